import type { TripInput } from '../../../trip-files/trips.js';
import type { SourceRecord } from '../../../records/source-record.js';

/** The start of an input, read before any of it is sent. */
export interface Look {
  records: SourceRecord[];
  /** How much of the input they are, from 0 to 1. 0 for a pipe that has more. */
  share: number;
  /** The whole input, from its first record. */
  batches: AsyncIterable<readonly SourceRecord[]>;
}

/** Reads whole batches until it has so many records, or the input ends. */
export async function lookAhead(input: TripInput, least: number): Promise<Look> {
  const rest = input.records()[Symbol.asyncIterator]();
  const first: SourceRecord[][] = [];
  let count = 0;
  let ended = false;
  while (count < least && !ended) {
    const next = await rest.next();
    if (next.done) ended = true;
    else count += first[first.push(next.value) - 1].length;
  }
  async function* batches(): AsyncGenerator<SourceRecord[]> {
    yield* first.splice(0);
    for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
  }
  return { records: first.flat(), share: ended ? 1 : input.progress(), batches: batches() };
}
