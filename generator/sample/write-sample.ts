import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { SIDES, type Side } from '../../src/domain/trip/records.js';
import { Draft } from '../../src/files/draft.js';
import { holdsOtherKind, type FileKind } from '../../src/files/file-kind.js';
import { isSynthetic } from './fleet.js';
import { SAMPLE_FILES } from './foil-rows.js';
import { sampleRecords, type SampleOptions } from './sample.js';

const ROWS_PER_TURN = 400;

export const samplePath = (folder: string, side: Side): string => join(folder, SAMPLE_FILES[side].name);

/** Real trips have these very names, and may have been added to a sample, so both ends of the file are looked at. */
const SAMPLE_FILE: FileKind = {
  name: 'a sample',
  recognizes: (head, tail) =>
    [head.toString().split('\n').at(1), tail.toString().trimEnd().split('\n').at(-1)].every(isSynthetic),
};

/** The files that `writeSample` would replace and that are not an earlier sample. */
export const foreignFiles = (folder: string): string[] =>
  SIDES.map((side) => samplePath(folder, side)).filter((path) => holdsOtherKind(path, SAMPLE_FILE));

/**
 * Writes the two files and returns how many rows each has. They get their names only once they are
 * whole; when `signal` aborts or a write fails, nothing is left.
 */
export async function writeSample(
  folder: string,
  options: SampleOptions,
  { onProgress, signal }: { onProgress?: (fraction: number) => void; signal?: AbortSignal } = {},
): Promise<Record<Side, number>> {
  const drafts: Partial<Record<Side, Draft>> = {};
  const rows = { ride: 0, fare: 0 };
  await mkdir(folder, { recursive: true });
  try {
    for (const side of SIDES)
      (drafts[side] = new Draft(samplePath(folder, side))).write(`${SAMPLE_FILES[side].header}\n`);
    for (const { side, text } of sampleRecords(options)) {
      drafts[side]?.write(`${text}\n`);
      if (++rows[side] % ROWS_PER_TURN > 0) continue;
      await setImmediate();
      signal?.throwIfAborted();
      onProgress?.(rows.ride / options.trips);
    }
    for (const side of SIDES) drafts[side]?.commit();
    return rows;
  } finally {
    for (const side of SIDES) drafts[side]?.discard();
  }
}
