import * as Plot from '@observablehq/plot';
import { max, rollup, sum } from 'd3';
import { counted } from '../../src/domain/words.js';
import { questionOf } from '../data/answers.js';
import type { Basis } from '../data/basis.js';
import type { ForecastRow, StatsReply } from '../data/replies.js';
import { byId, element } from '../dom.js';
import { count } from '../measures.js';
import { hull, windowOf, type Range } from '../time/calendar.js';
import { LINE, TIP, timeChart, type Point } from '../time/chart.js';
import { rangeWords, stepWords } from '../time/words.js';

export const intervalWords = (row: ForecastRow): string =>
  `${count(row.ridesLow)} to ${count(row.ridesHigh)}`;

/**
 * Asks for a place's rides in the time `before` its forecast. What it gives draws them as a line, which goes on
 * as dashes within the band of their interval.
 */
export async function forecastChart(basis: Basis, rows: ForecastRow[], before: number): Promise<() => void> {
  const { answers, view, calendar } = basis;
  const earlier = calendar.endingAt(windowOf(rows[0]).from, before);
  const question = { ...questionOf(earlier, { place: view.place }), columns: 'rides' };
  const history = rollup(
    (await answers.pages<StatsReply>('stats', question)).rows,
    (places) => sum(places, ({ rides }) => rides),
    (row) => windowOf(row).from,
  );
  const point = (span: Range, value: number, words: string): Point => ({
    time: calendar.wall((span.from + span.to) / 2),
    value,
    title: `${words}\n${rangeWords(span, calendar)}`,
  });
  const past = [];
  for (
    let span = calendar.windowAt(earlier.from);
    span.from < earlier.to;
    span = calendar.windowAt(span.to)
  ) {
    const rides = history.get(span.from) ?? 0;
    past.push({ ...point(span, rides, counted(rides, 'ride')), ridesLow: rides, ridesHigh: rides });
  }
  const coming = rows.map((row) => {
    const words = `About ${counted(Math.round(row.rides), 'ride')}, likely ${intervalWords(row)}`;
    return { ...row, ...point(windowOf(row), row.rides, words) };
  });
  const continued = [...past.slice(-1), ...coming];
  const all = [...past, ...coming];
  const start = calendar.wall(earlier.to);
  const band = { x: 'time', y1: 'ridesLow', y2: 'ridesHigh', fill: 'var(--accent)', fillOpacity: 0.18 };
  const chart = {
    height: 230,
    marginTop: 18,
    marginLeft: 46,
    y: { domain: [0, Math.max(3, max(all, ({ ridesHigh }) => ridesHigh) ?? 0)], nice: 3 },
    format: count,
    marks: [
      Plot.ruleX([start], { stroke: 'var(--edge)' }),
      Plot.text(['Forecast'], { x: () => start, frameAnchor: 'top', textAnchor: 'start', dy: -14 }),
      Plot.areaY(continued, band),
      Plot.line(past, LINE),
      Plot.line(continued, { ...LINE, strokeDasharray: '4 4' }),
      Plot.tip(all, Plot.pointerX(TIP)),
    ],
  };
  const extent = hull(earlier, windowOf(rows[rows.length - 1]));
  const title = `Rides every ${stepWords(calendar.windowMs)} in ${view.place ?? 'the whole city'}`;
  const holder = byId('forecast');
  return () => {
    holder.ariaLabel = `${title}, and their forecast. The table has the next figures.`;
    holder.replaceChildren(element('h3', '', title), timeChart(holder, extent, calendar, chart));
  };
}
