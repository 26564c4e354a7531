import { DAY, formatTime, type EpochSecond } from '../src/domain/time/time.js';
import type { TimeZone } from '../src/domain/time/time-zone.js';
import type { FareRecord, RideRecord, SourceRecord } from '../src/records/source-record.js';

/** A silence this long is taken for the distance to a stray date, and is not waited out. */
export const LONGEST_SILENCE = DAY;

/** When a taxi would report the trip: at its drop-off or, for a fare or a ride with none, at its pickup. */
export function reportTime(record: RideRecord | FareRecord, zone: TimeZone): EpochSecond | undefined {
  const pickup = zone.parse(record.fields.pickupTime ?? '');
  const dropoff = record.side === 'ride' ? zone.parse(record.fields.dropoffTime ?? '') : undefined;
  if (pickup === undefined || dropoff === undefined) return pickup;
  return dropoff >= pickup && dropoff - pickup <= LONGEST_SILENCE ? dropoff : pickup;
}

/** The earliest drop-off among the records, but for strays that lie more than a day before the rest. */
export function firstDropoff(records: readonly SourceRecord[], zone: TimeZone): EpochSecond | undefined {
  const side = records.some((record) => record.side === 'ride' && record.fields) ? 'ride' : 'fare';
  const times = records
    .map((record) => (record.side === side && record.fields ? reportTime(record, zone) : undefined))
    .filter((time) => time !== undefined)
    .sort((a, b) => a - b);
  let first = Math.floor(times.length / 2);
  while (first > 0 && times[first] - times[first - 1] <= LONGEST_SILENCE) first--;
  return times.at(first);
}

/** The record with its times moved on, as clock readings in the zone, since a fare carries no offset. */
export function shifted<Read extends RideRecord | FareRecord>(
  record: Read,
  seconds: number,
  zone: TimeZone,
): Read {
  const move = (text: string | undefined): string | undefined => {
    const time = zone.parse(text ?? '');
    if (time === undefined) return text;
    return formatTime(time + seconds + zone.offsetAt(time + seconds)).slice(0, -1);
  };
  const dropoff = record.side === 'ride' && { dropoffTime: move(record.fields.dropoffTime) };
  return { ...record, fields: { ...record.fields, pickupTime: move(record.fields.pickupTime), ...dropoff } };
}
