import { randomUUID } from 'node:crypto';
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeJson, encodeJson } from '../domain/binary/bytes.js';
import { digestText } from '../domain/binary/digest.js';
import { isDataDir } from './data-folder/note.js';
import type { Uses } from '../pipeline/ports/parts.js';

/** `seen` holds the folders met so far, since a link to one could lead in a circle. */
function folderSignature(folder: string, seen: Set<string>): unknown[] {
  const real = realpathSync(folder);
  if (seen.has(real)) return [];
  seen.add(real);
  return readdirSync(folder)
    .filter((name) => !name.startsWith('.'))
    .flatMap((name) => {
      const path = join(folder, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      if (stats?.isFile()) return [signatureOf(path)];
      // A data folder within this one changes with every run.
      return stats?.isDirectory() && !isDataDir(path) ? folderSignature(path, seen) : [];
    });
}

/** A pipe is never the same twice. */
function signatureOf(path: string): unknown {
  const stats = path === '-' ? undefined : statSync(path, { throwIfNoEntry: false });
  if (stats?.isFile()) return [realpathSync(path), stats.size, stats.mtimeMs];
  return stats?.isDirectory() ? folderSignature(path, new Set()) : randomUUID();
}

/**
 * The enqueued time to give a feed's events. The same files, read in the same way, get the time of
 * their first feed: they are then a redelivery, and the accounting stands. Others are a hub made anew.
 */
export async function enqueuedTimeOf(
  { state, clock }: Uses<'clock' | 'state'>,
  paths: readonly string[],
  how: unknown,
): Promise<number> {
  const key = { partition: 'local-feeds', row: digestText(JSON.stringify([paths.map(signatureOf), how])) };
  const stored = await state.get(key);
  if (stored)
    return decodeJson<{ version: 1; enqueuedMs: number }>(stored.data, 'the note of a feed', ['enqueuedMs'])
      .enqueuedMs;
  const note = { version: 1, enqueuedMs: clock.nowMs() };
  await state.overwrite(key, encodeJson(note));
  return note.enqueuedMs;
}

/** Stored while the sample is all that was fed, and has not reached its end. */
const UNFINISHED_SAMPLE = { partition: 'local-feeds', row: 'unfinished-sample' };

export const isSampleUnfinished = async ({ state }: Uses<'state'>): Promise<boolean> =>
  (await state.get(UNFINISHED_SAMPLE)) !== undefined;

export async function setSampleUnfinished({ state }: Uses<'state'>, unfinished: boolean): Promise<void> {
  if (unfinished) await state.overwrite(UNFINISHED_SAMPLE, encodeJson({ version: 1 }));
  else await state.remove(UNFINISHED_SAMPLE);
}
