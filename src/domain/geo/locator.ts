import type { TimeZone } from '../time/time-zone.js';
import type { Place } from '../trip/records.js';

export const UNKNOWN = 'Unknown';

/** Cells hold a place in 16 bits, and a window's totals for every place must fit one stored row. */
export const MAX_NEIGHBORHOODS = 10_000;

/** Names the neighborhood of a point or a zone id. */
export interface Locator {
  /** Every neighborhood once, `Unknown` included, in code point order. A `Place` indexes this list. */
  readonly names: readonly string[];
  readonly unknown: Place;
  /** Changes with the shapes, names or ids that the boundaries were read from. */
  readonly fingerprint: string;
  /** Why no pipeline may begin with these boundaries. One that already has them goes on. */
  readonly refusal?: string;
  /** Whether the boundaries have an id field, without which `locateId` knows no zone. */
  readonly hasIds: boolean;
  /** The time zone of the place, if these are boundaries on the earth. */
  readonly timeZone?: () => Promise<TimeZone>;
  /** The currency of the place, which only built-in boundaries know. */
  readonly currency?: string;
  /** The first feature that contains the point, border included; `unknown` for none, or for NaN. */
  locate(lon: number, lat: number): Place;
  /** The first feature with this id (`7`, `7.0` and `007` are one id); `unknown` for none. */
  locateId(id: string): Place;
}

/** Code point order. The default sort compares UTF-16 units, which puts emoji before U+E000 to U+FFFF. */
export function compareCodePoints(a: string, b: string): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const difference = (a.codePointAt(i) ?? 0) - (b.codePointAt(i) ?? 0);
    if (difference !== 0) return difference;
  }
  return a.length - b.length;
}
