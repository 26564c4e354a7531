// Trips are ordered by what they show, so a cursor needs no key of a trip. Trips that show the same are
// interchangeable, and a cursor counts those that were already given.
import { compareCodePoints } from '../../../domain/geo/locator.js';
import { pickupOf } from '../../../domain/trip/packed-trip.js';
import type { Packed } from '../../../domain/trip/versions.js';
import { sortValueOf, valuesOf, type TripColumn, type TripSort, type Value } from './trip-columns.js';

/** The value that a trip is sorted by, and those of its columns, which settle ties from the first to the last. */
export type Entry = readonly [sorted: Value, values: readonly Value[]];

/** The last trip that was given, and how many like it were. */
export type Mark = readonly [last: Entry, alike: number];

/** An absent value comes last in either direction. */
function compareValues(a: Value, b: Value, direction = 1): number {
  if (a === b) return 0;
  if (a === null || b === null) return a === null ? 1 : -1;
  return direction * (typeof a === 'string' ? compareCodePoints(a, String(b)) : a - Number(b));
}

export function compareRows(a: readonly Value[], b: readonly Value[]): number {
  let order = 0;
  for (let at = 0; order === 0 && at < a.length; at++) order = compareValues(a[at], b[at]);
  return order;
}

/** Finds the first `limit` trips after a mark, among any number, in memory that follows the limit. */
export class FirstTrips {
  private entries: Entry[] = [];
  /** No trip that comes after this one can be among the first. */
  private worst: Entry | undefined;
  private alikeToSkip: number;
  private readonly sortValue: TripColumn['read'];
  private readonly direction: number;

  constructor(
    readonly sort: TripSort,
    readonly order: 'asc' | 'desc',
    private readonly limit: number,
    private readonly after: Mark | undefined,
  ) {
    this.sortValue = sortValueOf(sort);
    this.direction = order === 'asc' ? 1 : -1;
    this.alikeToSkip = after?.[1] ?? 0;
  }

  /** Whether a trip beyond the limit has been seen. */
  get overflows(): boolean {
    return this.worst !== undefined || this.entries.length > this.limit;
  }

  see(trips: Packed, at: number): void {
    const { after, worst } = this;
    const sorted = this.sortValue(trips, at);
    const pickup = pickupOf(trips.words, at);
    if (worst && this.compareStart(sorted, pickup, worst) > 0) return;
    const fromMark = after ? this.compareStart(sorted, pickup, after[0]) : 1;
    if (fromMark < 0) return;
    const entry: Entry = [sorted, valuesOf(trips, at)];
    if (after && fromMark === 0) {
      const order = this.compare(entry, after[0]);
      if (order < 0 || (order === 0 && this.alikeToSkip-- > 0)) return;
    }
    if (this.entries.push(entry) > 2 * this.limit) this.trim();
  }

  /** The first trips in their order, and the mark to go on from. */
  finish(): { entries: Entry[]; mark: Mark | undefined } {
    this.trim();
    const { entries, after } = this;
    const last = entries.at(-1);
    if (!last) return { entries, mark: after };
    const here = entries.length - 1 - entries.findLastIndex((entry) => this.compare(entry, last) !== 0);
    const before = after && this.compare(after[0], last) === 0 ? after[1] : 0;
    return { entries, mark: [last, before + here] };
  }

  private trim(): void {
    this.entries.sort((a, b) => this.compare(a, b));
    if (this.entries.length <= this.limit) return;
    this.entries.length = this.limit;
    this.worst = this.entries[this.limit - 1];
  }

  /** Compares by the sorted value and the pickup time alone, which spares reading most trips' columns. */
  private compareStart(sorted: Value, pickup: number, other: Entry): number {
    return compareValues(sorted, other[0], this.direction) || pickup - (other[1][0] as number);
  }

  private compare(a: Entry, b: Entry): number {
    return compareValues(a[0], b[0], this.direction) || compareRows(a[1], b[1]);
  }
}
