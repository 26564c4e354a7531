import type { Arrival } from '../../../domain/cells/merge.js';
import { Texts } from '../../../domain/trip/texts.js';
import { giveRevision, type GivenRevision } from '../../../domain/trip/edits.js';
import { hasVoidHalf, packKey, packVoids, revisionOf, WORDS } from '../../../domain/trip/packed-trip.js';
import { SIDES, type Side, type TripKey } from '../../../domain/trip/records.js';
import { formatKey, MAX_CAB_BYTES, writeCab } from '../../../domain/trip/trip-key.js';
import { mapFew } from '../../concurrency.js';
import { findTrip } from '../../status/waiting.js';
import { storedManifest } from '../guards.js';
import { Loader, type LoadParts } from './load.js';

export interface Voided {
  key: string;
  /** An `unseen` trip had no stored half, and is void all the same. A `superseded` one has a higher revision. */
  state: 'voided' | 'already' | 'unseen' | 'superseded' | 'pruned';
  /** The higher revision of the two voids. */
  revision: number;
}

function voidOf(side: Side, key: TripKey): Arrival {
  const room = new Uint8Array(MAX_CAB_BYTES);
  const cab = room.slice(0, writeCab(key, room, 0));
  const words = new Int32Array(WORDS);
  packKey(cab, 0, cab.length, key.pickup, words, 0);
  packVoids([side], words, 0);
  return { cab, words, at: 0, texts: new Texts() };
}

/**
 * Voids both halves of each trip, publishes their windows, and tells what became of each. A trip that has not
 * come yet has no version to follow, so `next` gives it the time.
 */
export async function voidTrips(
  parts: LoadParts,
  keys: readonly TripKey[],
  given: GivenRevision,
): Promise<Voided[]> {
  const loader = await Loader.open(parts);
  const before = await mapFew(keys, (key) => findTrip(parts, key));
  const nowMs = parts.clock.nowMs();
  const voids = keys.map((key, index) => {
    const words = before[index];
    const halves = SIDES.map((side) => voidOf(side, key));
    const revisions = SIDES.map((side, at) => {
      const half = halves[at];
      giveRevision(
        side,
        half,
        given === 'next' && !words ? nowMs : given,
        words && { ...half, words, at: 0 },
      );
      return revisionOf(half.words, half.at, side);
    });
    return { halves, revision: Math.max(...revisions) };
  });
  await loader.store(
    voids.flatMap(({ halves }) => halves),
    Infinity,
  );
  await loader.finish();
  const after = await mapFew(keys, (key) => findTrip(parts, key));
  const { prunedBefore } = await storedManifest(parts);
  function stateOf(key: TripKey, was: Int32Array | undefined, is: Int32Array | undefined): Voided['state'] {
    if (!is || key.pickup < (prunedBefore ?? -Infinity)) return 'pruned';
    if (!hasVoidHalf(is, 0)) return 'superseded';
    return !was ? 'unseen' : hasVoidHalf(was, 0) ? 'already' : 'voided';
  }
  return keys.map((key, index) => ({
    key: formatKey(key),
    state: stateOf(key, before[index], after[index]),
    revision: voids[index].revision,
  }));
}
