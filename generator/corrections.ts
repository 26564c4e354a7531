// Revisions and voids for drills. They leave the statistics as they were, so `replay` still gives the answer.
import { digestText } from '../src/domain/binary/digest.js';
import type { TimeZone } from '../src/domain/time/time-zone.js';
import { formatKey } from '../src/domain/trip/trip-key.js';
import type { FareRecord, RideRecord, SourceRecord } from '../src/records/source-record.js';
import { verdictsOf, type Verdict } from './verdicts.js';

/** Each share is of the trips, from 0 to 1. */
export interface Corrections {
  seed: number;
  /** Trips that are sent with wrong values, and then as they are, at one revision higher. */
  revised: number;
  /** Trips that are also sent under another medallion, and voided there. */
  voided: number;
}

type Readable = RideRecord | FareRecord;

const withFields = (record: Readable, fields: RideRecord['fields'] & FareRecord['fields']): Readable => ({
  ...record,
  fields: { ...record.fields, ...fields },
});

/** Greater than most, so that only a revision can put them right. */
const WRONG = { ride: { tripDistanceInMiles: '99.99' }, fare: { tipAmount: '99.99' } };

/** A trip is chosen by its key, so every version of it is treated alike, and their order stays. */
function corrected(
  record: SourceRecord,
  { seed, revised, voided }: Corrections,
  verdict: Verdict,
): SourceRecord[] {
  if (!record.fields || verdict.reason) return [record];
  const { key, revision } = verdict;
  const digest = digestText(`${seed},${formatKey(key)}`);
  const [isRevised, isCopied] = [revised, voided].map(
    (share, index) => parseInt(digest.slice(index * 8, index * 8 + 8), 16) < share * 2 ** 32,
  );
  if (!isRevised && !isCopied) return [record];
  const next = String(Math.min(revision + 1, Number.MAX_SAFE_INTEGER));
  const versions = isRevised
    ? [
        withFields(record, { ...WRONG[record.side], revision: '', void: '' }),
        withFields(record, { revision: next }),
      ]
    : [record];
  if (!isCopied) return versions;
  const medallion = `${key.medallion}-VOIDED`;
  const copy = withFields(record, key.byId ? { medallion, tripId: medallion } : { medallion });
  return [...versions, copy, withFields(copy, { revision: next, void: 'true' })];
}

export async function* withCorrections(
  batches: AsyncIterable<SourceRecord[]> | Iterable<SourceRecord[]>,
  corrections: Corrections,
  zone: TimeZone,
): AsyncGenerator<SourceRecord[]> {
  for await (const batch of batches) {
    const verdicts = verdictsOf(batch, zone);
    yield batch.flatMap((record, index) => corrected(record, corrections, verdicts[index]));
  }
}
