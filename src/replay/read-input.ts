import { availableParallelism } from 'node:os';
import type { TripFile, TripInput } from '../trip-files/trips.js';
import type { NeighborhoodFeature } from '../domain/geo/shapes.js';
import { readFast, type FastFile, type FastOptions } from './fast-file.js';
import { Packers } from './packers.js';
import { suitsFastPath } from './fast-rows.js';
import type { Sink } from './sink.js';

export interface Tuning extends Omit<FastOptions, 'advance' | 'numbering'> {
  workers: number;
}

/** A thread takes longer to start than it saves on less input than this. */
const BYTES_PER_WORKER = 16 * 1024 * 1024;

/** This thread reads and merges every block, and cannot keep more workers than this busy. */
const MOST_WORKERS = 4;

export const BLOCK_BYTES = 1024 * 1024;
export const GENERAL_ROWS = 50;

export const usefulWorkers = (bytes: number): number =>
  Math.min(availableParallelism() - 1, MOST_WORKERS, Math.floor(bytes / BYTES_PER_WORKER));

/**
 * Reads all of the input into a sink. `onProgress` is told the fraction that is done. No result
 * depends on `tuning`, which tests use to reach every path with small files.
 */
export async function readInput(
  sink: Sink,
  input: TripInput,
  features: NeighborhoodFeature[],
  onProgress: (fraction: number) => void,
  tuning: Partial<Tuning> = {},
): Promise<void> {
  // Several pipes may have one writer, and must then be read in step.
  const inStep = input.files.filter(({ storedBytes }) => storedBytes === 0).length > 1;
  const isFast = (file: TripFile): file is FastFile =>
    !inStep && !!file.delimited && !!file.batchesFrom && suitsFastPath(file.delimited.layout);
  const sizeOf = (files: TripFile[]): number => files.reduce((sum, { storedBytes }) => sum + storedBytes, 0);
  const fast = input.files.filter(isFast);
  let fastBytes = 0;
  const report = (): void => onProgress(input.progress() + fastBytes / (sizeOf(input.files) || Infinity));

  for (const general of fast.length === 0 ? [input] : input.files.filter((file) => !isFast(file))) {
    for await (const records of general.batches()) {
      sink.add(records);
      report();
    }
  }

  const {
    workers = usefulWorkers(sizeOf(fast)),
    blockBytes = BLOCK_BYTES,
    generalRows = GENERAL_ROWS,
  } = tuning;
  const packers = new Packers(workers, sink.rules, features);
  const advance = (bytes: number): void => {
    fastBytes += bytes;
    report();
  };
  try {
    for (const file of fast) {
      sink.beginFile?.(file.name);
      await readFast(sink, file, packers, { blockBytes, generalRows, advance });
    }
  } finally {
    await packers.close();
  }
}
