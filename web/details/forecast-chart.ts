import * as Plot from '@observablehq/plot';
import { max } from 'd3';
import type { Outlook } from '../data/outlook.js';
import type { ForecastRow } from '../data/replies.js';
import { count, counted } from '../measures.js';
import type { Calendar, Range } from '../time/calendar.js';
import { timeAxis } from '../time/ticks.js';
import { rangeWords } from '../time/words.js';

const MARGINS = { marginTop: 18, marginLeft: 46, marginRight: 8, marginBottom: 24 };

export const windowOf = (row: ForecastRow): Range => ({
  from: Date.parse(row.windowStart),
  to: Date.parse(row.windowEnd),
});

export const intervalWords = (row: ForecastRow): string =>
  `${count(row.ridesLow)} to ${count(row.ridesHigh)}`;

/** A place's rides as a line, which goes on as dashes within the band of their interval. */
export function forecastChart(
  history: Outlook['history'],
  rows: readonly ForecastRow[],
  calendar: Calendar,
  room: number,
): Element {
  const width = Math.max(room, 200);
  const at = (time: number): Date => new Date(calendar.wall(time));
  const point = (span: Range, words: string): { time: Date; title: string } => ({
    time: at((span.from + span.to) / 2),
    title: `${words}\n${rangeWords(span, calendar)}`,
  });
  const past = history.map(({ rides, ...span }) => ({
    ...point(span, counted(rides, 'ride')),
    ...{ rides, ridesLow: rides, ridesHigh: rides },
  }));
  const coming = rows.map((row) => ({
    ...row,
    ...point(windowOf(row), `About ${counted(Math.round(row.rides), 'ride')}, likely ${intervalWords(row)}`),
  }));
  const continued = [...past.slice(-1), ...coming];
  const all = [...past, ...coming];
  const start = at(windowOf(rows[0]).from);
  const extent = { from: history[0].from, to: windowOf(rows[rows.length - 1]).to };
  const position = { x: 'time', y: 'rides' };
  const line = { ...position, stroke: 'var(--accent)', strokeWidth: 2 };
  const svg = Plot.plot({
    width,
    height: 230,
    ...MARGINS,
    x: { type: 'utc', domain: [at(extent.from), at(extent.to)] },
    y: { domain: [0, Math.max(3, max(all, ({ ridesHigh }) => ridesHigh) ?? 0)], nice: 3 },
    marks: [
      Plot.gridY({ ticks: 3, stroke: 'var(--rule)', strokeOpacity: 1 }),
      Plot.axisY({ ticks: 3, tickSize: 0, label: null, tickFormat: count }),
      timeAxis(extent, calendar, width - MARGINS.marginLeft - MARGINS.marginRight),
      Plot.ruleX([start], { stroke: 'var(--edge)' }),
      Plot.text(['Forecast'], { x: () => start, frameAnchor: 'top', textAnchor: 'start', dy: -14 }),
      Plot.areaY(continued, {
        x: 'time',
        y1: 'ridesLow',
        y2: 'ridesHigh',
        fill: 'var(--accent)',
        fillOpacity: 0.18,
      }),
      Plot.line(past, line),
      Plot.line(continued, { ...line, strokeDasharray: '4 4' }),
      Plot.tip(
        all,
        Plot.pointerX({ ...position, title: 'title', fill: 'var(--paper)', stroke: 'var(--rule)' }),
      ),
    ],
  });
  // The page's policy allows no style element.
  svg.querySelector('style')?.remove();
  svg.setAttribute('aria-hidden', 'true');
  return svg;
}
