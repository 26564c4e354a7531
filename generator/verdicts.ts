import { createLocator } from '../src/domain/geo/create-locator.js';
import type { TimeZone } from '../src/domain/time/time-zone.js';
import { CORE_WORDS } from '../src/domain/trip/packed-fields.js';
import { pickupOf, revisionOf } from '../src/domain/trip/packed-trip.js';
import type { Rejection, TripKey } from '../src/domain/trip/records.js';
import { keyOfCab } from '../src/domain/trip/trip-key.js';
import { Batch } from '../src/records/batch.js';
import type { SourceRecord } from '../src/records/source-record.js';
import { Validator } from '../src/records/validate.js';

/** Whether a record can be read does not depend on where it is. */
const NOWHERE = createLocator([]);

export type Verdict =
  { reason?: undefined; key: TripKey; revision: number } | (Rejection & { key: TripKey | undefined });

/** What the app's validator will make of each record. */
export function verdictsOf(records: readonly SourceRecord[], zone: TimeZone): Verdict[] {
  const batch = Batch.of(records);
  const { keyed, byId, rejected } = new Validator(
    { zone, rideOffset: 'honor', locator: NOWHERE },
    CORE_WORDS,
  ).validate(batch);
  const verdicts = new Array<Verdict>(records.length);
  for (const each of rejected) verdicts[each.row] = each;
  for (const halves of [keyed, byId]) {
    const { words, width, rows, size } = halves;
    for (let index = 0, at = 0; index < size; index++, at += width) {
      const row = rows[index];
      const key = keyOfCab(batch.cabOf(row), pickupOf(words, at), halves === byId);
      verdicts[row] = { key, revision: revisionOf(words, at, records[row].side) };
    }
  }
  return verdicts;
}
