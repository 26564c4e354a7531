// The synthetic sample in the layout of TLC's yellow files: one row for a trip, zone ids, and no medallion.
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Dice } from '../../generator/sample/dice.js';
import { sampleRecords } from '../../generator/sample/sample.js';
import { readBuiltIn } from '../../src/adapters/boundaries/built-in.js';
import { createLocator } from '../../src/domain/geo/create-locator.js';
import type { FareFields, RideFields } from '../../src/domain/trip/records.js';
import { madeOnce, sampleOf } from './input.js';
import { writeParquet } from '../peers.js';

const HEADER =
  'VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,passenger_count,trip_distance,RatecodeID,store_and_fwd_flag,PULocationID,DOLocationID,payment_type,fare_amount,extra,mta_tax,tip_amount,tolls_amount,improvement_surcharge,total_amount,congestion_surcharge,Airport_fee';

/** Three million trips then take 31 days. */
const TRIPS_PER_HOUR = 3_000_000 / (31 * 24);

const UNKNOWN_ZONE = '264';
const CARD = 1;
const CASH = 2;
const DISPUTE = 4;
const NOT_TOLD = 0;

/** Real files have refunds, and rows with empty cells, so a reader that is slow on those is slow here too. */
const REFUND_SHARE = 0.01;
const SPARSE_SHARE = 0.05;

/** The sample's trips gather at a few spots. This share begins in any zone, so that every hour has many. */
const ANYWHERE_SHARE = 0.015;

const ROWS_PER_WRITE = 2000;

function* tlcText(trips: number): Generator<string> {
  const zones = readBuiltIn('tlc-zones').map((zone) => ({ ...zone, name: zone.id ?? UNKNOWN_ZONE }));
  const locator = createLocator(zones);
  const dice = new Dice(1);
  function zoneAt(lon: string | undefined, lat: string | undefined): string {
    if (dice.chance(ANYWHERE_SHARE)) return zones[dice.below(zones.length)].name;
    const place = locator.locate(Number(lon), Number(lat));
    return place === locator.unknown ? UNKNOWN_ZONE : locator.names[place];
  }
  function rowOf(ride: RideFields, fare: FareFields): string {
    const isRefund = dice.chance(REFUND_SHARE);
    const isSparse = dice.chance(SPARSE_SHARE);
    const told = (value: string | undefined): string | undefined => (isSparse ? '' : value);
    const amount = (value: string | undefined): number => (isRefund ? -1 : 1) * Number(value);
    return [
      ride.vendorId === 'CMT' ? 1 : 2,
      ride.pickupTime,
      ride.dropoffTime,
      told(ride.passengerCount),
      Number(ride.tripDistanceInMiles),
      told(ride.rateCode),
      told(ride.storeAndForwardFlag),
      zoneAt(ride.pickupLon, ride.pickupLat),
      zoneAt(ride.dropoffLon, ride.dropoffLat),
      isSparse ? NOT_TOLD : isRefund ? DISPUTE : fare.paymentType === 'CRD' ? CARD : CASH,
      ...[fare.fareAmount, fare.surcharge, fare.mtaTax, fare.tipAmount, fare.tollsAmount].map(amount),
      '0.0',
      amount(fare.totalAmount),
      told('0.0'),
      told('0.0'),
    ].join();
  }
  let rows: string[] = [HEADER];
  let ride: RideFields = {};
  // A clean sample gives each fare right after its ride.
  for (const record of sampleRecords({ ...sampleOf(trips), tripsPerHour: TRIPS_PER_HOUR })) {
    if (record.side === 'ride') ride = record.fields ?? {};
    else rows.push(rowOf(ride, record.fields ?? {}));
    if (rows.length < ROWS_PER_WRITE) continue;
    yield `${rows.join('\n')}\n`;
    rows = [];
  }
  yield rows.map((row) => `${row}\n`).join('');
}

/** The same rows in both formats. */
export async function tlcFiles(trips: number): Promise<Record<'csv' | 'parquet', string>> {
  const pathsIn = (folder: string): Record<'csv' | 'parquet', string> => ({
    csv: join(folder, 'yellow_tripdata.csv'),
    parquet: join(folder, 'yellow_tripdata.parquet'),
  });
  return pathsIn(
    await madeOnce(`tlc-${trips}`, async (folder) => {
      const { csv, parquet } = pathsIn(folder);
      await pipeline(tlcText(trips), createWriteStream(csv));
      await writeParquet(csv, parquet);
    }),
  );
}
