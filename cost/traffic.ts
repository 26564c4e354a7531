import { sampleRecords } from '../generator/sample/sample.js';
import { toWire, type WireMessage } from '../generator/wire-message.js';
import type { FareRecord, RideRecord } from '../src/records/source-record.js';
import { partitionOf } from '../src/domain/cells/shard.js';
import { formatTime, type EpochSecond } from '../src/domain/time/time.js';
import { TimeZone } from '../src/domain/time/time-zone.js';

export interface Sent extends WireMessage {
  partition: number;
}

const POOL_TRIPS = 5_000;
const FIRST_ID = 2_013_000_001;

/** The meter states the pickup time, and the payment system knows only the id. */
function bodyWithId({ side, fields }: RideRecord | FareRecord, id: number, pickupTime: string): Buffer {
  const noKey = { medallion: undefined, hackLicense: undefined, vendorId: undefined, dropoffTime: undefined };
  const key = { trip_id: `T${FIRST_ID + id}`, pickupTime: side === 'ride' ? pickupTime : undefined };
  return Buffer.from(JSON.stringify({ ...fields, ...noKey, ...key }));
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
  const rides = records.filter((each): each is RideRecord => each.side === 'ride');
  const fares = records.filter((each): each is FareRecord => each.side === 'fare');
  let [sent, due] = [0, 0];
  return (now) => {
    const events: Sent[] = [];
    for (due += eventsPerSecond / 2; sent + 1 <= due; sent++) {
      // A stride, because neighbors in the sample share an hour of the day, and so a speed.
      const at = (sent * 1_999) % POOL_TRIPS;
      const [ride, fare] = [rides[at], fares[at]];
      const cab = { medallion: String(FIRST_ID + at), hackLicense: String(FIRST_ID + sent), vendorId: 'VTS' };
      const partition = partitionOf(Object.values(cab).join('_'), partitions);
      const key = {
        ...cab,
        pickupTime: formatTime(now - Number(ride.fields.tripTimeInSeconds)).slice(0, -1),
      };
      for (const record of [ride, fare]) {
        const message = toWire({ ...record, fields: { ...record.fields, ...key } }, TimeZone.UTC);
        events.push({
          ...message,
          ...(tripIds && { body: bodyWithId(record, sent, key.pickupTime) }),
          partition,
        });
      }
    }
    return events;
  };
}
