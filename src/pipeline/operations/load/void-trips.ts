import { arrivalsOf } from '../../../domain/messages/arrivals.js';
import { hasVoidHalf } from '../../../domain/trip/packed-trip.js';
import { SIDES, voidOf, type TripKey } from '../../../domain/trip/records.js';
import { formatKey } from '../../../domain/trip/trip-key.js';
import { mapFew } from '../../concurrency.js';
import { findTrip } from '../../status/waiting.js';
import { storedManifest } from '../guards.js';
import { Loader, type LoadParts } from './load.js';

export interface Voided {
  key: string;
  /** An `unseen` trip had no stored half, and is void all the same. A `superseded` one has a higher revision. */
  state: 'voided' | 'already' | 'unseen' | 'superseded' | 'pruned';
}

/** Voids both halves of each trip, publishes their windows, and tells what became of each. */
export async function voidTrips(
  parts: LoadParts,
  keys: readonly TripKey[],
  revision: number,
): Promise<Voided[]> {
  const loader = await Loader.open(parts);
  const before = await mapFew(keys, (key) => findTrip(parts, key));
  await loader.store(
    arrivalsOf(keys.flatMap((key) => SIDES.map((side) => voidOf(side, key, revision)))),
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
  }));
}
