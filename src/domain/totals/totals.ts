import type { Place } from '../trip/records.js';
import { halvesOf, zeroCounts, type Counts } from './counts.js';
import { MEASURES, type MeasureName, type Measures } from './measures.js';
import { LIMB, MEASURE_NAMES, REFUNDS_SLOT, SLOTS, SUMS_OF, TOP_LIMB, ALL_MEASURE_NAMES } from './sums.js';

/** For each median, the value of every trip behind it. Totals that are added share these lists, and copy none. */
export type TripValues = Partial<Record<MeasureName, number[][]>>;

export function addValues(sum: TripValues, part: TripValues): void {
  for (const name of Object.keys(part) as MeasureName[])
    for (const list of part[name] ?? []) (sum[name] ??= []).push(list);
}

/** Of an even count, it is the mean of the middle two. Of none, it is NaN. */
function middleOf(lists: readonly number[][] = []): number {
  const values = new Float64Array(lists.reduce((count, { length }) => count + length, 0));
  let at = 0;
  for (const list of lists) {
    values.set(list, at);
    at += list.length;
  }
  values.sort();
  return (values[(at - 1) >> 1] + values[at >> 1]) / 2;
}

/** Exact sums over trips. Averages and ratios are derived from these only when they are shown. */
export class Totals {
  /** Only a fold that was asked for medians gives these. They are never stored. */
  declare values?: TripValues;

  /** By the slots of `sums.ts`. A sum is unknown where it is NaN or the list has ended. */
  constructor(readonly sums: number[]) {}

  get rides(): number {
    return this.sums[0];
  }

  /** Rides and refunds. A place with none has no row. */
  get trips(): number {
    return this.rides + (this.sums[REFUNDS_SLOT] || 0);
  }

  get hasEverySum(): boolean {
    return this.sums.length === SLOTS && !this.sums.includes(NaN);
  }
}

export type TotalsByPlace = Map<Place, Totals>;

/** The end of a trip that it counts for. */
export type End = 'pickup' | 'dropoff';

/** Rides for each `routeOf(pickup, dropoff)`. */
export type Routes = Map<number, number>;

/** What only a fold of the cells gives: live counters leave it out. */
export interface Details {
  dropoffs: TotalsByPlace;
  routes: Routes;
  /** The rarest routes were left out, to fit the stored row. */
  routesCut: boolean;
}

/** How far the merges of a window had come when it was folded. */
export interface Progress extends Counts {
  /** The sum over its halves of twice the revision, plus one for a void. No merge lowers it. */
  revisions: bigint;
}

export interface WindowTotals extends Progress, Details {
  pickups: TotalsByPlace;
}

/** Below 0 when `a` lacks a half or a revision that `b` has. Equal progress may still differ in its values. */
export const compareProgress = (a: Progress, b: Progress): number =>
  halvesOf(a) - halvesOf(b) || Math.sign(Number(a.revisions - b.revisions));

export const routeOf = (pickup: Place, dropoff: Place): number => pickup * 65_536 + dropoff;
export const routeEnds = (route: number): [pickup: Place, dropoff: Place] => [route >>> 16, route & 0xffff];

// Every list of sums is cut from one that has held a fraction, so the engine stores them all alike.
const ZEROS = Array.from({ length: SLOTS }, () => 0.5).fill(0);

export const zeroTotals = (slots = SLOTS): Totals => new Totals(ZEROS.slice(0, slots));

export const emptyWindow = (): WindowTotals => ({
  ...zeroCounts(),
  revisions: 0n,
  pickups: new Map(),
  dropoffs: new Map(),
  routes: new Map(),
  routesCut: false,
});

/** A sum that either lacks is unknown. */
export function addTotals(sum: Totals, part: Totals): void {
  const { sums } = sum;
  if (part.values) addValues((sum.values ??= {}), part.values);
  if (part.sums.length < sums.length) sums.length = part.sums.length;
  for (let slot = 0; slot < sums.length; slot++) sums[slot] += part.sums[slot];
}

/** The totals of a place, put there at zero if it has none yet. */
export function totalsAt(byPlace: TotalsByPlace, place: Place, slots = SLOTS): Totals {
  let totals = byPlace.get(place);
  if (!totals) byPlace.set(place, (totals = zeroTotals(slots)));
  return totals;
}

export function addByPlace(sum: TotalsByPlace, part: TotalsByPlace): void {
  for (const [place, totals] of part) addTotals(totalsAt(sum, place), totals);
}

/** The sum over some places, or over all. */
export function totalOf(byPlace: TotalsByPlace, places: Iterable<Place> = byPlace.keys()): Totals {
  const total = zeroTotals();
  for (const place of places) if (byPlace.has(place)) addTotals(total, byPlace.get(place) as Totals);
  return total;
}

/** Whether they agree in every sum that both know. */
export const sameTotals = (a: Totals, b: Totals): boolean =>
  a.sums.every((sum, slot) => sum === b.sums[slot] || Number.isNaN(sum + b.sums[slot]));

const values = new Float64Array(Math.max(...MEASURE_NAMES.map((name) => SUMS_OF[name].length)));

/** Gives the function that works a measure out, with its sums looked up once for many totals. */
export function gaugeOf(name: MeasureName): (totals: Totals) => number | null {
  const { formula } = MEASURES[name];
  const needed = SUMS_OF[name];
  return (totals) => {
    if (formula.kind === 'median') {
      values[0] = middleOf(totals.values?.[name]);
      return Number.isNaN(values[0]) ? null : formula.value(values);
    }
    const { sums } = totals;
    for (let at = 0; at < needed.length; at++) {
      const { slot, parts } = needed[at];
      let value = slot >= sums.length ? NaN : sums[slot];
      if (parts > 1) value += sums[slot + 1] * LIMB;
      if (parts > 2) value += sums[slot + 2] * TOP_LIMB;
      if (Number.isNaN(value)) return null;
      values[at] = value;
    }
    return formula.value(values);
  };
}

const GAUGES = Object.fromEntries(ALL_MEASURE_NAMES.map((name) => [name, gaugeOf(name)]));

export const measureOf = <Name extends MeasureName>(totals: Totals, name: Name): Measures[Name] =>
  GAUGES[name](totals) as Measures[Name];

/** An object with these measures, all null. Copies of it are much quicker to fill than empty objects. */
export const blankMeasures = (names: readonly MeasureName[]): Measures =>
  JSON.parse(`{${names.map((name) => `"${name}":null`).join()}}`) as Measures;

export function fillMeasures<Row extends Measures>(
  row: Row,
  totals: Totals,
  names: readonly MeasureName[],
): Row {
  for (const name of names) (row as Record<MeasureName, unknown>)[name] = measureOf(totals, name);
  return row;
}

const BLANK = blankMeasures(MEASURE_NAMES);

/** By default, every measure that sums give. */
export const measuresOf = (totals: Totals, names?: readonly MeasureName[]): Measures =>
  fillMeasures(names ? blankMeasures(names) : { ...BLANK }, totals, names ?? MEASURE_NAMES);
