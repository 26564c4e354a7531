import type { Basis } from '../data/basis.js';
import { holds, hull, lengthOf, overlaps, type Calendar, type Range } from './calendar.js';
import { MAX_WINDOWS } from './ranges.js';

/** So that a lone window is a bar and not a slab. */
const LEAST_WINDOWS = 6;
const USUAL_WINDOWS = 48;
const ZOOM = 4;

/** The length of a timeline that shows more time, or undefined when there is no more to show. */
export function widerLength({ range, extent, data, calendar }: Basis): number | undefined {
  const length = Math.min(lengthOf(extent) * ZOOM, MAX_WINDOWS * calendar.windowMs);
  return holds(extent, hull(range, data.main)) || length <= lengthOf(extent) ? undefined : length;
}

/** The length of a timeline that shows less, or undefined when the range already fills it. */
export function closerLength({ range, extent, calendar }: Basis): number | undefined {
  const length = Math.max(lengthOf(extent) / ZOOM, lengthOf(range), 2 * LEAST_WINDOWS * calendar.windowMs);
  return length <= lengthOf(extent) - calendar.windowMs ? length : undefined;
}

/** The stretch of time that the timeline shows. It holds still while the range moves within it. */
export class Extent {
  private length: number | undefined;
  private last: { extent: Range; data: Range } | undefined;

  /** It reaches beyond the data only as far as the range does. `wanted` is the length that the reader chose. */
  around(range: Range, data: Range, calendar: Calendar, wanted?: number): Range {
    if (wanted !== this.length) this.last = undefined;
    this.length = wanted;
    const { windowMs } = calendar;
    const most = MAX_WINDOWS * windowMs;
    const length = Math.min(this.length ?? Math.max(ZOOM * lengthOf(range), USUAL_WINDOWS * windowMs), most);
    const bounds = hull(range, data);
    const to = Math.min(bounds.to, Math.max(range.to + (length - lengthOf(range)) / 2, bounds.from + length));
    const fresh = hull(range, calendar.snap({ from: Math.max(bounds.from, to - length), to }));
    const least = calendar.snap({ from: fresh.to - LEAST_WINDOWS * windowMs, to: fresh.to });
    const extent = this.kept(range, data, length, most) ?? hull(fresh, least);
    this.last = { extent, data };
    return extent;
  }

  private kept(range: Range, data: Range, length: number, most: number): Range | undefined {
    if (!this.last) return undefined;
    const { extent, data: before } = this.last;
    // A timeline that was stretched to a stray date would leave the data as a sliver.
    const stretched = lengthOf(extent) > most || !overlaps(extent, data);
    if (stretched || !holds(extent, range)) return undefined;
    // One that showed an end of the data takes in the windows that come at that end.
    const showedFirst = extent.from <= before.from;
    const showedLast = extent.to >= before.to;
    const grown = {
      from: showedFirst ? Math.min(extent.from, Math.max(data.from, extent.to - length)) : extent.from,
      to: showedLast ? Math.max(extent.to, data.to) : extent.to,
    };
    return lengthOf(grown) <= most ? grown : extent;
  }
}
