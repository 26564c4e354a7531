import { NORMAL_95 } from '../totals/formulas.js';
import type { MeasureName } from '../totals/measures.js';
import { slotsFor } from '../totals/sums.js';
import { addTotals, measureOf, zeroTotals, type Totals, type TotalsByPlace } from '../totals/totals.js';
import type { Place } from '../trip/records.js';

export const WATCHED = ['rides', 'averageFare', 'tipPerMile'] as const;
export type Watched = (typeof WATCHED)[number];

/** What a window's figures are made from. */
export const WATCHED_MEASURES: MeasureName[] = [...WATCHED, 'tipPerMileHigh'];
export const WATCHED_SLOTS = slotsFor(WATCHED_MEASURES);

/** Stands for all places together. */
export const CITY: Place = -1;

/** `tipVariance` is that of one trip's tip per mile, as a share of the square of the value. */
const COLUMNS = { rides: 0, averageFare: 1, tipPerMile: 2, tipVariance: 3 } as const;
const WIDTH = 4;

/** What is watched in one window, for the city and each place, in far less room than its totals take. */
export class Figures {
  static readonly EMPTY = new Figures(new Map());
  static bytesFor = (places: number): number => (places + 1) * WIDTH * 8;

  /** No place after this one had a ride. */
  readonly lastPlace: Place = CITY;
  private readonly numbers: Float64Array;

  /** With `ridesOnly` it is made far sooner, and its other columns are 0. */
  constructor(pickups: TotalsByPlace, ridesOnly = false) {
    for (const place of pickups.keys()) this.lastPlace = Math.max(this.lastPlace, place);
    this.numbers = new Float64Array((this.lastPlace + 2) * WIDTH);
    if (ridesOnly) {
      for (const [place, { rides }] of pickups) {
        this.numbers[(place + 1) * WIDTH] = rides;
        this.numbers[0] += rides;
      }
      return;
    }
    const city = zeroTotals(WATCHED_SLOTS);
    for (const [place, totals] of pickups) {
      this.put(place, totals);
      addTotals(city, totals);
    }
    this.put(CITY, city);
  }

  rides(place: Place): number {
    const at = (place + 1) * WIDTH;
    return at < this.numbers.length ? this.numbers[at] : 0;
  }

  /** NaN where the window's trips cannot give it. */
  of(place: Place, column: keyof typeof COLUMNS): number {
    if (this.rides(place) === 0) return column === 'rides' ? 0 : NaN;
    return this.numbers[(place + 1) * WIDTH + COLUMNS[column]];
  }

  private put(place: Place, totals: Totals): void {
    const at = (place + 1) * WIDTH;
    const perMile = measureOf(totals, 'tipPerMile') ?? NaN;
    const error = ((measureOf(totals, 'tipPerMileHigh') ?? NaN) - perMile) / NORMAL_95;
    this.numbers[at + COLUMNS.rides] = totals.rides;
    this.numbers[at + COLUMNS.averageFare] = measureOf(totals, 'averageFare') ?? NaN;
    this.numbers[at + COLUMNS.tipPerMile] = perMile;
    this.numbers[at + COLUMNS.tipVariance] = totals.rides * (error / perMile) ** 2;
  }
}
