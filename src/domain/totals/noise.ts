// What is beyond noise: a change between two stretches of time, and a lead in a ranking. The API, the
// terminal and the page all judge by these functions.
import { NORMAL_95 } from './formulas.js';
import type { MeasureName, Measures } from './measures.js';

/** The measures that have an interval, and its ends. */
export const INTERVALS = {
  tipPerMile: ['tipPerMileLow', 'tipPerMileHigh'],
  cardTipPerMile: ['cardTipPerMileLow', 'cardTipPerMileHigh'],
  tipPerKm: ['tipPerKmLow', 'tipPerKmHigh'],
  cardTipPerKm: ['cardTipPerKmLow', 'cardTipPerKmHigh'],
  earningsPerHour: ['earningsPerHourLow', 'earningsPerHourHigh'],
} as const satisfies Partial<Record<MeasureName, readonly [MeasureName, MeasureName]>>;

export type MeasureWithInterval = keyof typeof INTERVALS;

export const hasInterval = (name: string): name is MeasureWithInterval => Object.hasOwn(INTERVALS, name);

/** A measure's interval as people are shown it. The formula can pass 0, where tips and earnings stop. */
export function intervalOf(row: Measures, name: MeasureName): [low: number, high: number] | undefined {
  const [low, high] = hasInterval(name) ? INTERVALS[name].map((end) => row[end]) : [null, null];
  return low === null || high === null ? undefined : [(row[name] ?? 0) < 0 ? low : Math.max(0, low), high];
}

/** `level` is within noise. Null is for too few trips to tell. */
export type Change = 'up' | 'down' | 'level' | null;

/** At two standard errors, a dozen of 250 neighborhoods would stand out by chance. At three, about one does. */
const STANDARD_ERRORS = 3;

const changeBeyond = (difference: number, error: number): Change =>
  Math.abs(difference) <= STANDARD_ERRORS * error ? 'level' : difference > 0 ? 'up' : 'down';

/** Takes each side's standard error from its interval. */
export function changeInRatio(
  name: MeasureWithInterval,
  now: Partial<Measures>,
  before: Partial<Measures>,
): Change {
  const [low, high] = INTERVALS[name];
  const errorOf = (row: Partial<Measures>): number =>
    ((row[high] ?? NaN) - (row[low] ?? NaN)) / (2 * NORMAL_95);
  const difference = (now[name] ?? NaN) - (before[name] ?? NaN);
  const error = Math.hypot(errorOf(now), errorOf(before));
  return Number.isNaN(difference + error) ? null : changeBeyond(difference, error);
}

/** Takes rides to come at random, at a steady rate. `share` is the later stretch's part of the time of both. */
export function changeInCount(now: number, before: number, share = 0.5): Change {
  const both = now + before;
  return changeBeyond(now - both * share, Math.sqrt(both * share * (1 - share)));
}

/** A return to usual, as after a holiday, is no change. So the latest value must pass every earlier one. */
export function beyondUsual(change: Change, [latest, ...earlier]: readonly (number | null)[]): Change {
  if (change === null || latest === null) return change;
  const sign = change === 'up' ? 1 : -1;
  return earlier.every((value) => value === null || sign * (latest - value) > 0) ? change : 'level';
}

/** One of its first three members names it. */
export interface Contender {
  neighborhood: string;
  vendor?: string;
  payment?: string;
  value: number;
  low: number | null;
  high: number | null;
}

export interface Verdict {
  leader: string | null;
  level: Contender[];
  surest: Contender | null;
}

/**
 * Judges ranked neighborhoods, given best first. The surest has the best worst case. Any whose interval
 * reaches that could be the best, and the first leads only if it alone does, and a rival has an interval too.
 */
export function verdictOf(ranked: readonly Contender[], order: 'asc' | 'desc'): Verdict {
  const [sign, worst, best] =
    order === 'desc' ? ([1, 'low', 'high'] as const) : ([-1, 'high', 'low'] as const);
  let surest: Contender | null = null;
  let bar: number = -Infinity;
  for (const each of ranked) {
    const end = each[worst];
    if (end !== null && sign * end > bar) {
      surest = each;
      bar = sign * end;
    }
  }
  const level = ranked.filter((each) => sign * (each[best] ?? each.value) >= bar);
  if (surest && level.length > 1) return { leader: null, level, surest };
  if (!surest || ranked.filter(({ low }) => low !== null).length < 2)
    return { leader: null, level: [], surest: null };
  return { leader: surest.vendor ?? surest.payment ?? surest.neighborhood, level: [], surest };
}
