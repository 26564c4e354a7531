import * as Plot from '@observablehq/plot';
import type { Calendar, Range } from './calendar.js';
import { ticksOf } from './ticks.js';
import { tickWords } from './words.js';

interface Chart extends Plot.PlotOptions {
  marginLeft: number;
  format: (value: number) => string;
  /** What lies under the grid. */
  backdrop?: Plot.Markish;
}

/** `time` is on the wall clock, and `title` is what the pointer shows. */
export type Point = { time: number; value: number | null; title: string };

export const POSITION = { x: 'time', y: 'value' };
export const LINE = { ...POSITION, stroke: 'var(--accent)', strokeWidth: 2 };
export const TIP = { ...POSITION, title: 'title', fill: 'var(--paper)', stroke: 'var(--rule)' };

const MARGINS = { marginRight: 8, marginBottom: 24 };

/** Marks over a stretch of time, with a grid and both axes, as wide as their holder. */
export function timeChart(holder: HTMLElement, extent: Range, calendar: Calendar, chart: Chart): Element {
  const width = Math.max(holder.clientWidth, 200);
  const ticks = ticksOf(extent, calendar, width - chart.marginLeft - MARGINS.marginRight);
  const svg = Plot.plot({
    ...chart,
    ...MARGINS,
    width,
    x: { type: 'utc', domain: [calendar.wall(extent.from), calendar.wall(extent.to)] },
    marks: [
      chart.backdrop,
      Plot.gridY({ ticks: 3, stroke: 'var(--rule)', strokeOpacity: 1 }),
      Plot.axisY({ ticks: 3, tickSize: 0, label: null, tickFormat: chart.format }),
      (['start', 'middle', 'end'] as const).map((textAnchor) => {
        const walls = ticks.filter(({ anchor }) => anchor === textAnchor).map(({ wall }) => wall);
        return Plot.axisX(walls, { tickSize: 3, label: null, tickFormat: tickWords, textAnchor });
      }),
      chart.marks,
    ],
  });
  // The page's policy allows no style element. Plot's few rules are in styles/panels.css instead.
  svg.querySelector('style')?.remove();
  svg.ariaHidden = 'true';
  return svg;
}
