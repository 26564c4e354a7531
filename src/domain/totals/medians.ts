import type { MeasureName } from './measures.js';

/** For each median, the value of every trip behind it. Totals that are added share these lists, and copy none. */
export type TripValues = Partial<Record<MeasureName, number[][]>>;

export function addValues(sum: TripValues, part: TripValues): void {
  for (const name of Object.keys(part) as MeasureName[])
    for (const list of part[name] ?? []) (sum[name] ??= []).push(list);
}

/** Of an even count, it is the mean of the middle two. Of none, it is NaN. */
export function middleOf(lists: readonly number[][] = []): number {
  const values = new Float64Array(lists.reduce((count, { length }) => count + length, 0));
  let at = 0;
  for (const list of lists) {
    values.set(list, at);
    at += list.length;
  }
  values.sort();
  return (values[(at - 1) >> 1] + values[at >> 1]) / 2;
}
