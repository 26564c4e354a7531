import { scaleUtc } from 'd3';
import type { Calendar, Range } from './calendar.js';
import { tickWords } from './words.js';

export interface Tick {
  wall: Date;
  /** Labels near an end of the axis turn inward. */
  anchor: 'start' | 'middle' | 'end';
}

/** Generous, since the reader's font is not known. */
const LETTER_PIXELS = 6.6;
const GAP_PIXELS = 10;

/** As many round times as can be labelled along an axis with no two labels touching. */
export function ticksOf(extent: Range, calendar: Calendar, width: number): Tick[] {
  const x = scaleUtc([calendar.wall(extent.from), calendar.wall(extent.to)], [0, width]);
  for (let count = Math.max(4, Math.floor(width / 120)); ; count--) {
    const ticks = x.ticks(count).map((wall) => {
      const at = x(wall);
      const length = tickWords(wall).length * LETTER_PIXELS;
      const anchor: Tick['anchor'] = at < length / 2 ? 'start' : at > width - length / 2 ? 'end' : 'middle';
      const left = at - length * { start: 0, middle: 0.5, end: 1 }[anchor];
      return { wall, anchor, left, right: left + length };
    });
    if (count === 1 || ticks.every(({ left }, i) => i === 0 || left - ticks[i - 1].right >= GAP_PIXELS))
      return ticks;
  }
}
