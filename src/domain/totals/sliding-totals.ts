import { addValues, type TripValues } from './medians.js';
import { REFUNDS_SLOT, SLOTS } from './sums.js';
import { Totals, zeroTotals } from './totals.js';

/** A sum that parts enter and leave. Its sums are whole numbers, so taking a part out again is exact. */
export class SlidingTotals {
  private readonly known = zeroTotals().sums;
  /** For each slot, how many of the parts do not know it. */
  private readonly lacking = zeroTotals().sums;
  private readonly values = new Set<TripValues>();

  add({ sums, values }: Totals, sign: 1 | -1): void {
    if (values && sign > 0) this.values.add(values);
    else if (values) this.values.delete(values);
    for (let slot = 0; slot < SLOTS; slot++) {
      if (slot >= sums.length || Number.isNaN(sums[slot])) this.lacking[slot] += sign;
      else this.known[slot] += sign * sums[slot];
    }
  }

  get trips(): number {
    return this.known[0] + this.known[REFUNDS_SLOT];
  }

  get totals(): Totals {
    const totals = new Totals(this.known.map((sum, slot) => (this.lacking[slot] > 0 ? NaN : sum)));
    for (const values of this.values) addValues((totals.values ??= {}), values);
    return totals;
  }
}
