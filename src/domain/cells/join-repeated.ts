// When the clocks go back, a time with no offset is keyed by its first pass, and its partner may state the second.
// Keys stay as they are. The halves meet whenever trips are read, so the result depends only on what is stored.
import type { RepeatedHour } from '../time/repeated-hour.js';
import { BITS, HAS_BOTH, HIGH_SECOND_SHIFT, pickupOf, SECOND } from '../trip/packed-trip.js';
import { TripSet } from './trip-set.js';

const sidesOf = ({ words, width }: TripSet, index: number): number => words[index * width + BITS] & HAS_BOTH;

/** Finds the half of the same cab, and of the other side, that is alone at another time. */
function lonePartner(
  sets: readonly TripSet[],
  key: Int32Array,
  sides: number,
): [TripSet, number] | undefined {
  for (const set of sets) {
    const index = set.find(key, 0);
    if (index >= 0) return sidesOf(set, index) === (HAS_BOTH ^ sides) ? [set, index] : undefined;
  }
  return undefined;
}

/**
 * Gives each half that is alone in the second pass the opposite half that is alone in the first, in place.
 * Returns, for each set that gave up halves, their indexes. `without` takes them out.
 */
export function joinRepeated(
  sets: readonly TripSet[],
  { change, end }: RepeatedHour,
): Map<TripSet, Set<number>> {
  const given = new Map<TripSet, Set<number>>();
  for (const set of sets) {
    for (let index = 0; index < set.size; index++) {
      const at = index * set.width;
      const pickup = pickupOf(set.words, at);
      if (pickup < change || pickup >= end || sidesOf(set, index) === HAS_BOTH) continue;
      const earlier = pickup - (end - change);
      const key = set.words.slice(at, at + BITS + 1);
      key[SECOND] = earlier;
      key[BITS] = Math.floor(earlier / 2 ** 32) << HIGH_SECOND_SHIFT;
      const partner = lonePartner(sets, key, sidesOf(set, index));
      if (!partner) continue;
      const [from, own] = partner;
      set.merge(index, from, own * from.width, () => undefined);
      given.set(from, (given.get(from) ?? new Set<number>()).add(own));
    }
  }
  return given;
}

export function without(set: TripSet, indexes: ReadonlySet<number>): TripSet {
  const rest = new TripSet(undefined, undefined, set.width);
  for (let index = 0; index < set.size; index++) if (!indexes.has(index)) rest.add(set, index * set.width);
  return rest;
}
