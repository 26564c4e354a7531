import { packedKey, type Arrival, type Incoming } from '../../../domain/cells/merge.js';
import { giveRevision, type GivenRevision } from '../../../domain/trip/edits.js';
import { hasVoidHalf, packVoids, revisionOf } from '../../../domain/trip/packed-trip.js';
import { SIDES, type Side, type TripKey } from '../../../domain/trip/records.js';
import { formatKey, NO_PICKUP } from '../../../domain/trip/trip-key.js';
import { mapFew } from '../../concurrency.js';
import { findTrip } from '../../status/waiting.js';
import { storedManifest } from '../guards.js';
import { Loader, type LoadParts } from './load.js';
import { standingKey } from '../../../domain/cells/entries.js';
import { ALL_TIME } from '../../../domain/time/time.js';

export interface Voided {
  key: string;
  /** An `unseen` trip had no stored half, and is void all the same. A `superseded` one has a higher revision. */
  state: 'voided' | 'already' | 'unseen' | 'superseded' | 'pruned';
  /** The higher revision of the two voids. */
  revision: number;
}

function voidOf(side: Side, key: TripKey): Arrival {
  const half = packedKey(key);
  packVoids([side], half.words, 0);
  return half;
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
    const trip = before[index];
    const halves = SIDES.map((side) => voidOf(side, standingKey(key, trip) ?? key));
    const revisions = SIDES.map((side, at) => {
      const half = halves[at];
      giveRevision(side, half, given === 'next' && !trip ? nowMs : given, trip);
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
  function stateOf(key: TripKey, was: Incoming | undefined, is: Incoming | undefined): Voided['state'] {
    const pickup = standingKey(key, is)?.pickup ?? -Infinity;
    if (!is || (pickup !== NO_PICKUP && pickup < (prunedBefore ?? ALL_TIME.start))) return 'pruned';
    if (!hasVoidHalf(is.words, 0)) return 'superseded';
    return !was ? 'unseen' : hasVoidHalf(was.words, 0) ? 'already' : 'voided';
  }
  return keys.map((key, index) => ({
    key: formatKey(key),
    state: stateOf(key, before[index], after[index]),
    revision: voids[index].revision,
  }));
}
