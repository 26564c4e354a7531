import { sampleRecords } from '../generator/sample/sample.js';
import { toWire } from '../generator/wire-message.js';
import type { FareRecord, RideRecord } from '../src/records/source-record.js';
import { partitionOf } from '../src/domain/cells/shard.js';
import { formatTime, type EpochSecond } from '../src/domain/time/time.js';
import { TimeZone } from '../src/domain/time/time-zone.js';
import { SIDES, type Side } from '../src/domain/trip/records.js';

export interface Sent {
  side: Side;
  body: Buffer;
  partition: number;
}

const POOL_TRIPS = 5_000;
const FIRST_ID = 2_013_000_001;
const VENDOR = 'VTS';

/** These stand in a body where each copy gets a number and a pickup of its own. */
const BLANK = { number: '9999999999', date: '1999-09-09', time: '09:09:09' };

/** With a trip id, the meter states the pickup time, and the payment system knows only the id. */
function blankBody(record: RideRecord | FareRecord, medallion: string, tripIds: boolean): Buffer {
  const { side, fields } = record;
  const pickupTime = `${BLANK.date}T${BLANK.time}`;
  if (!tripIds) {
    const key = { medallion, hackLicense: BLANK.number, vendorId: VENDOR, pickupTime };
    return toWire({ ...record, fields: { ...fields, ...key } }, TimeZone.UTC).body;
  }
  const noKey = { medallion: undefined, hackLicense: undefined, vendorId: undefined, dropoffTime: undefined };
  const key = { trip_id: `T${BLANK.number}`, pickupTime: side === 'ride' ? pickupTime : undefined };
  return Buffer.from(JSON.stringify({ ...fields, ...noKey, ...key }));
}

/** Fills in copies of a body. To encode each message anew would take longer than the triggers do to store it. */
function copier(blank: Buffer): (number: string, pickupTime: string) => Buffer {
  const numberAt = blank.indexOf(BLANK.number);
  const dateAt = blank.indexOf(BLANK.date);
  const separator = blank[dateAt + BLANK.date.length];
  return (number, pickupTime) => {
    const body = Buffer.from(blank);
    body.write(number, numberAt, 'latin1');
    if (dateAt < 0) return body;
    body.write(pickupTime, dateAt, 'latin1');
    body[dateAt + BLANK.date.length] = separator;
    return body;
  };
}

/**
 * The sample's trips, over and over, ending at a steady rate. Each keeps its length, places and
 * amounts, and both halves are sent at drop-off. The function gives the events of the next second.
 */
export function steadyTraffic(
  eventsPerSecond: number,
  partitions: number,
  tripIds = false,
): (now: EpochSecond) => Sent[] {
  const records = [...sampleRecords({ trips: POOL_TRIPS, clean: true })];
  const fares = records.filter((each): each is FareRecord => each.side === 'fare');
  const pool = records
    .filter((each): each is RideRecord => each.side === 'ride')
    .map((ride, at) => {
      const medallion = String(FIRST_ID + at);
      return {
        medallion,
        seconds: Number(ride.fields.tripTimeInSeconds),
        ride: copier(blankBody(ride, medallion, tripIds)),
        fare: copier(blankBody(fares[at], medallion, tripIds)),
      };
    });
  const pickupTimes = new Map<EpochSecond, string>();
  let sent = 0;
  let due = 0;
  return (now) => {
    const events: Sent[] = [];
    for (due += eventsPerSecond / 2; sent + 1 <= due; sent++) {
      // A stride, because neighbors in the sample share an hour of the day, and so a speed.
      const trip = pool[(sent * 1_999) % POOL_TRIPS];
      const number = String(FIRST_ID + sent);
      const partition = partitionOf(`${trip.medallion}_${number}_${VENDOR}`, partitions);
      const pickup = now - trip.seconds;
      const pickupTime = pickupTimes.get(pickup) ?? formatTime(pickup).slice(0, -1);
      pickupTimes.set(pickup, pickupTime);
      for (const side of SIDES) events.push({ side, body: trip[side](number, pickupTime), partition });
    }
    return events;
  };
}
