// The kinds of formula that a measure can have. Each names the sums that it needs.
import type { NamesOfType } from '../trip/fields.js';

/** `earnings` are fare plus tip. A refund has no miles and no passengers. */
export type Quantity = 'fare' | 'tip' | 'miles' | 'earnings' | NamesOfType<'whole' | 'hundredths'>;

/**
 * What a trip is or is not. A `refund` has a fare below 0. A `card` trip was paid by card and is rated: it has a
 * fare above 0 and at least 0.10 miles. A `timed` trip has a fare above 0 and lasted from a minute to six hours.
 */
export type Condition = 'refund' | 'card' | 'timed' | `has ${NamesOfType<'whole' | 'hundredths'>}`;

const SHORTEST_TIMED = 60;
const LONGEST_TIMED = 6 * 3600;

/** In hundredths of a mile. A shorter distance is a meter that did not run. */
const SHORTEST_RATED = 10;

/** The fold sums by these two, and the page marks listed trips by them. */
export const isRated = (fareCents: number, centimiles: number): boolean =>
  fareCents > 0 && centimiles >= SHORTEST_RATED;

export const isTimed = (fareCents: number, seconds: number): boolean =>
  fareCents > 0 && seconds >= SHORTEST_TIMED && seconds <= LONGEST_TIMED;

/**
 * The sum, over trips, of a product of up to three factors. A condition is 1 or 0, money is in cents, miles
 * are in hundredths, and an absent value is 0. So `['tip', 'card']` adds card tips. `[]` counts rides, which are
 * the trips that are not refunds.
 */
export type Sum = readonly (Quantity | Condition)[];

export interface Formula {
  kind: 'count' | 'total' | 'ratio' | 'median';
  decimals: 0 | 2 | 4;
  sums: readonly Sum[];
  /** Given the values of `sums`, in their order. A median is given the middle one of its trips' values. */
  value(sums: ArrayLike<number>): number | null;
}

/** Four decimals, as C, Python and SQL engines print them. Never minus zero. */
export function toFourDecimals(value: number): number {
  const scaled = value * 10_000;
  // `toFixed` is slow. The product's own rounding can land it on a half, but never carries it past one.
  const rounded = Math.round(scaled);
  if (rounded - scaled !== 0.5) return rounded / 10_000 + 0;
  // Only an odd number of 32nds lies exactly halfway. They take the even digit then, and `toFixed` does not.
  const isTie = Math.abs(value * 32) % 2 === 1;
  return (isTie ? Math.round(value * 5000) / 5000 : Number(value.toFixed(4))) + 0;
}

export const count = (...where: Condition[]): Formula => ({
  kind: 'count',
  decimals: 0,
  sums: [where],
  value: (sums) => sums[0],
});

/** A sum in whole units, or with two decimals. Of a field that may be absent, it is null when no trip has it. */
export function total(quantity: Quantity, decimals: 0 | 2, ...where: Condition[]): Formula {
  const always = quantity === 'fare' || quantity === 'tip' || quantity === 'miles' || quantity === 'earnings';
  const scale = 10 ** decimals;
  return {
    kind: 'total',
    decimals,
    sums: always
      ? [[quantity, ...where]]
      : [
          [quantity, ...where],
          [`has ${quantity}`, ...where],
        ],
    value: (sums) => (always || sums[1] > 0 ? sums[0] / scale : null),
  };
}

/** A total in another unit, to the same decimals. */
export function scaled(formula: Formula, times: number): Formula {
  const scale = 10 ** formula.decimals;
  return {
    ...formula,
    value(sums) {
      const value = formula.value(sums);
      return value === null ? null : Math.round(value * times * scale) / scale;
    },
  };
}

/** `times` some sums, over `per` times another. It is null when that other is zero. */
export function ratio(dividends: readonly Sum[], divisor: Sum, { times = 1, per = 1 } = {}): Formula {
  return {
    kind: 'ratio',
    decimals: 4,
    sums: [divisor, ...dividends],
    value(sums) {
      let dividend = 0;
      for (let at = 1; at <= dividends.length; at++) dividend += sums[at];
      return sums[0] === 0 ? null : toFourDecimals((dividend * times) / (sums[0] * per));
    },
  };
}

/**
 * The middle value, over trips, of a quantity or of one quantity over another, divided by `per`. Its sums are not read:
 * a trip's term of the first says whether it takes part, and its terms of the others are its value.
 */
export const median = (
  quantities: readonly [Quantity] | readonly [top: Quantity, bottom: Quantity],
  where: readonly Condition[] = [],
  per = 1,
): Formula => ({
  kind: 'median',
  decimals: 4,
  sums: [where, ...quantities.map((quantity) => [quantity, ...where])],
  value: (middle) => toFourDecimals(middle[0] / per),
});

export const LEAST_FOR_INTERVAL = 10;
export const NORMAL_95 = 1.96;

/**
 * One end of an approximate 95% interval of `times` one quantity over another, by the delta method for a ratio of
 * two sums.
 */
export function intervalEnd(
  end: -1 | 1,
  [top, bottom]: readonly [Quantity, Quantity],
  where: readonly Condition[] = [],
  times = 1,
): Formula {
  const products: Sum[] = [[], [top], [bottom], [top, top], [top, bottom], [bottom, bottom]];
  return {
    kind: 'ratio',
    decimals: 4,
    sums: products.map((product) => [...product, ...where]),
    value(sums) {
      const trips = sums[0];
      const divisor = sums[2];
      if (trips < LEAST_FOR_INTERVAL || divisor === 0) return null;
      const rate = sums[1] / divisor;
      const squares = Math.max(0, sums[3] - 2 * rate * sums[4] + rate * rate * sums[5]);
      const bound = rate + (end * NORMAL_95 * Math.sqrt((trips / (trips - 1)) * squares)) / divisor;
      return toFourDecimals(times * bound);
    },
  };
}
