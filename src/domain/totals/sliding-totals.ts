import type { Place } from '../trip/records.js';
import { SLOTS } from './sums.js';
import { addValues, Totals, zeroTotals, type TripValues, type TotalsByPlace } from './totals.js';

/** `lacking` has, for each slot, how many of the parts do not know it. */
type Sliding = { known: Totals; lacking: number[]; values: Set<TripValues> };

/** Sums by place that parts enter and leave. They are whole numbers, so taking a part out again is exact. */
export class SlidingTotals {
  private readonly byPlace = new Map<Place, Sliding>();

  constructor(private readonly only?: readonly Place[]) {}

  add(part: TotalsByPlace, sign: 1 | -1): void {
    for (const place of this.only ?? part.keys()) {
      const { sums, values } = part.get(place) ?? {};
      if (!sums) continue;
      const own = this.byPlace.get(place) ?? {
        known: zeroTotals(),
        lacking: zeroTotals().sums,
        values: new Set(),
      };
      if (values) own.values[sign > 0 ? 'add' : 'delete'](values);
      for (let slot = 0; slot < SLOTS; slot++) {
        if (slot >= sums.length || Number.isNaN(sums[slot])) own.lacking[slot] += sign;
        else own.known.sums[slot] += sign * sums[slot];
      }
      if (own.known.trips === 0) this.byPlace.delete(place);
      else this.byPlace.set(place, own);
    }
  }

  get totals(): TotalsByPlace {
    const byPlace: TotalsByPlace = new Map();
    for (const [place, { known, lacking, values }] of this.byPlace) {
      const totals = new Totals(known.sums.map((sum, slot) => (lacking[slot] > 0 ? NaN : sum)));
      for (const each of values) addValues((totals.values ??= {}), each);
      byPlace.set(place, totals);
    }
    return byPlace;
  }
}
