import { Batch } from '../../../records/batch.js';
import { FIELDS } from '../../../records/mapping/kinds.js';
import type { SourceRecord } from '../../../records/source-record.js';
import { inStep, type TripInput } from '../../../trip-files/trips.js';

/** Rides and fares take turns in parts of this many rows, so that trips join soon even at a slow pace. */
const PART_ROWS = 512;

export async function* asBatches(
  lists: AsyncIterable<SourceRecord[]> | Iterable<SourceRecord[]>,
): AsyncGenerator<Batch> {
  for await (const records of lists) yield Batch.of(records);
}

/** The rows of files on disk, in the same order each time. Files of rides and files of fares are read in step. */
export async function* fileBatches({ files }: TripInput): AsyncGenerator<Batch> {
  async function* lane(sides: string): AsyncGenerator<Batch> {
    for (const file of files.filter((each) => each.sides.join() === sides)) {
      for await (const batch of file.batches({ fields: FIELDS })) {
        for (let first = 0; first < batch.size; first += PART_ROWS)
          yield batch.part(first, Math.min(first + PART_ROWS, batch.size));
      }
    }
  }
  yield* lane('ride,fare');
  yield* inStep([lane('ride'), lane('fare')], ({ size }) => size);
}
