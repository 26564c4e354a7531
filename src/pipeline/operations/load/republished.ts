// A row with no medallion is keyed by its values, so a file that is published again with changed rows would
// count each of those twice.
import { pickupOf, sideOf } from '../../../domain/trip/packed-trip.js';
import type { EntityKey } from '../../ports/entity-store.js';
import { readManifest } from '../../stored/manifest.js';
import type { LoadParts, Staged } from './load.js';
import { findStored } from '../../stored/stored-trips.js';

/** How many of a file's rows the cells have, and how many they lack. */
export interface Overlap {
  file: number;
  stored: number;
  added: number;
}

/** A load that died has left its files partly stored too. This note tells the two apart. */
const noteKey = ({ digest = 'any' }: Staged): EntityKey => ({ partition: 'loading', row: digest });

/** The first of the `keyless` files of which most rows are stored and some are not, unless a load of them died. */
export async function findRepublished(
  parts: LoadParts,
  staged: Staged,
  keyless: ReadonlySet<number>,
  onProgress: (fraction: number) => void = () => undefined,
): Promise<Overlap | undefined> {
  const manifest = await readManifest(parts);
  if (!manifest || keyless.size === 0 || (await parts.state.get(noteKey(staged)))) return undefined;
  const prunedBefore = manifest.prunedBefore ?? -Infinity;
  const files = new Map([...keyless].map((file) => [file, { file, stored: 0, added: 0 }]));
  for (const { arrivals, fraction } of staged.batches()) {
    const rides = arrivals.filter(
      ({ words, at, file = -1 }) =>
        keyless.has(file) && sideOf(words, at) === 'ride' && pickupOf(words, at) >= prunedBefore,
    );
    for (const [index, stored] of (await findStored(parts, rides)).entries()) {
      const counts = files.get(rides[index].file ?? -1);
      if (counts) counts[stored ? 'stored' : 'added']++;
    }
    onProgress(fraction);
  }
  return [...files.values()].find(({ stored, added }) => added > 0 && stored >= added);
}

/** Keeps the note of a load for as long as that is unfinished. */
export async function whileLoading<T>(
  { state }: LoadParts,
  staged: Staged,
  work: () => Promise<T>,
): Promise<T> {
  await state.overwrite(noteKey(staged), Uint8Array.of(1));
  const result = await work();
  await state.remove(noteKey(staged));
  return result;
}
