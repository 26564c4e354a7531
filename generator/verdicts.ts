import { UNKNOWN, type Locator } from '../src/domain/geo/locator.js';
import type { TimeZone } from '../src/domain/time/time-zone.js';
import { CORE_WORDS } from '../src/domain/trip/packed-fields.js';
import { pickupOf, revisionOf } from '../src/domain/trip/packed-trip.js';
import type { Rejection, TripKey } from '../src/domain/trip/records.js';
import { keyOfCab } from '../src/domain/trip/trip-key.js';
import { Batch } from '../src/records/batch.js';
import type { SourceRecord } from '../src/records/source-record.js';
import { Validator } from '../src/records/validate.js';

/** Whether a record can be read does not depend on where it is. */
const NOWHERE: Locator = {
  names: [UNKNOWN],
  unknown: 0,
  fingerprint: '',
  hasIds: false,
  locate: () => 0,
  locateId: () => 0,
};

export type Verdict =
  { reason?: undefined; key: TripKey; revision: number } | (Rejection & { key: TripKey | undefined });

/** What the app's validator will make of each record. */
export function verdictsOf(records: readonly SourceRecord[], zone: TimeZone): Verdict[] {
  const batch = Batch.of(records);
  const { keyed, rejected } = new Validator(
    { zone, rideOffset: 'honor', locator: NOWHERE },
    CORE_WORDS,
  ).validate(batch);
  const verdicts = new Array<Verdict>(records.length);
  for (const each of rejected) verdicts[each.row] = each;
  for (let index = 0, at = 0; index < keyed.size; index++, at += CORE_WORDS) {
    const row = keyed.rows[index];
    const key = keyOfCab(batch.cabOf(row), pickupOf(keyed.words, at));
    verdicts[row] = { key, revision: revisionOf(keyed.words, at, records[row].side) };
  }
  return verdicts;
}
