import { Batch } from '../../../records/batch.js';
import { FIELDS } from '../../../records/mapping/fields.js';
import type { SourceRecord } from '../../../records/source-record.js';
import { inStep, type TripInput } from '../../../trip-files/trips.js';

/** Rides and fares take turns of this many rows, so that trips join soon even at a slow pace. */
const TURN_ROWS = 512;

export async function* asBatches(
  lists: AsyncIterable<SourceRecord[]> | Iterable<SourceRecord[]>,
): AsyncGenerator<Batch> {
  for await (const records of lists) yield Batch.of(records);
}

/**
 * The rows of files on disk, with files of rides and files of fares read in step. A feed that is run again knows its
 * rows by their order, which therefore does not depend on where a reader cuts its batches.
 */
export async function* fileBatches({ files }: Pick<TripInput, 'files'>): AsyncGenerator<Batch> {
  async function* lane(sides: string): AsyncGenerator<{ part: Batch; endsTurn: boolean }> {
    let rows = 0;
    for (const file of files.filter((each) => each.sides.join() === sides)) {
      for await (const batch of file.batches({ fields: FIELDS })) {
        for (let first = 0, end; first < batch.size; first = end) {
          end = Math.min(batch.size, first + TURN_ROWS - (rows % TURN_ROWS));
          rows += end - first;
          yield { part: batch.part(first, end), endsTurn: rows % TURN_ROWS === 0 };
        }
      }
    }
  }
  for (const lanes of [[lane('ride,fare')], [lane('ride'), lane('fare')]])
    for await (const { part } of inStep(lanes, ({ endsTurn }) => Number(endsTurn))) yield part;
}
