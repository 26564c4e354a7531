// How far a figure is from usual, in standard deviations. Two kinds of noise add up: the chance of which
// trips were taken, which shrinks as they grow in number, and the drift from week to week, which does not.

/** The median of the values that are not NaN, or NaN if there are none. */
export function median(values: readonly number[]): number {
  const sorted: number[] = [];
  // These lists are short, and sorted millions of times.
  for (const value of values) {
    if (Number.isNaN(value)) continue;
    let at = sorted.length;
    for (; at > 0 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1];
    sorted[at] = value;
  }
  const middle = sorted.length >> 1;
  return sorted.length % 2 === 1 ? sorted[middle] : (sorted[middle - 1] + sorted[middle]) / 2;
}

/** The variance of the median of so many values, as a share of the variance of one. */
export const medianVariance = (count: number): number => Math.PI / 2 / count;

/** Of a count from a negative binomial. `drift` is a variance, as a share of the square of the mean. */
function deviance(count: number, mean: number, drift: number): number {
  const own = count === 0 ? 0 : count * Math.log(count / mean);
  return 2 * (own - (count + 1 / drift) * Math.log((1 + count * drift) / (1 + mean * drift)));
}

/**
 * Tests whether a count and the median of so many `weeks` can have one mean. The signed root of the
 * likelihood ratio's statistic stays near to normal even for a handful of rides.
 */
export function countScore(rides: number, usual: number, weeks: number, drift: number): number {
  // A median of 0 does not show that rides never happen.
  const before = Math.max(usual, 1);
  const weight = 1 / medianVariance(weeks);
  const mean = (rides + weight * before) / (1 + weight);
  const statistic = deviance(rides, mean, drift) + weight * deviance(before, mean, drift);
  return Math.sign(rides - before) * Math.sqrt(Math.max(0, statistic));
}

/**
 * A change as a share of the usual value, on a scale that evens out the skew of money: a logarithm upward, and
 * a root downward, where a window may well have no tips at all.
 */
export const relativeChange = (value: number, usual: number): number =>
  value > usual ? Math.log(value / usual) : 2 * (Math.sqrt(Math.max(0, value) / usual) - 1);
