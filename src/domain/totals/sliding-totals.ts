import { REFUNDS_SLOT, SLOTS } from './sums.js';
import { Totals, zeroTotals } from './totals.js';

/** A sum that parts enter and leave. Its sums are whole numbers, so taking a part out again is exact. */
export class SlidingTotals {
  private readonly known = zeroTotals().sums;
  /** For each slot, how many of the parts do not know it. */
  private readonly lacking = zeroTotals().sums;

  add({ sums }: Totals, sign: 1 | -1): void {
    for (let slot = 0; slot < SLOTS; slot++) {
      if (slot >= sums.length || Number.isNaN(sums[slot])) this.lacking[slot] += sign;
      else this.known[slot] += sign * sums[slot];
    }
  }

  get trips(): number {
    return this.known[0] + this.known[REFUNDS_SLOT];
  }

  get totals(): Totals {
    return new Totals(this.known.map((sum, slot) => (this.lacking[slot] > 0 ? NaN : sum)));
  }
}
