import { Batch } from '../records/batch.js';
import type { Wanted } from '../trip-files/batches/wanted.js';
import type { TripFile, TripInput } from '../trip-files/trips.js';

/** What takes the batches of files: the join of a replay, or the staging of a load. It must not keep a batch. */
export interface Sink {
  add(batch: Batch, file: string): void;
}

/** Reads all of the input into a sink. `onProgress` is told the fraction that is done. */
export async function readInput(
  sink: Sink,
  input: TripInput,
  wantedOf: (file: TripFile) => Wanted,
  onProgress: (fraction: number) => void,
): Promise<void> {
  function take(batch: Batch, file: string): void {
    sink.add(batch, file);
    onProgress(input.progress());
  }
  // Several pipes may have one writer, and must then be read in step.
  if (input.files.filter(({ storedBytes }) => storedBytes === 0).length > 1) {
    for await (const records of input.records()) take(Batch.of(records), records[0].file);
    return;
  }
  for (const file of input.files)
    for await (const batch of file.batches(wantedOf(file))) take(batch, file.name);
}
