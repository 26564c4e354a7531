import { group, sum } from 'd3';
import { counted } from '../../src/domain/words.js';
import type { Basis } from '../data/basis.js';
import type { ForecastReply, ForecastRow } from '../data/replies.js';
import { element } from '../dom.js';
import { UNKNOWN, count } from '../measures.js';
import { DAY, HOUR, hull, windowOf, type Range } from '../time/calendar.js';
import { clockOf, rangeWords, tickWords } from '../time/words.js';
import { choose } from '../view/view-state.js';
import { formatSpan } from '../view/view.js';
import { forecastChart, intervalWords } from './forecast-chart.js';
import { action, listOf, type Cell, type Detail, type Line } from './list.js';
import { weeksWords } from './unusual.js';

/** The forecast begins an hour or two before the data ends, so it must reach some hours whatever the window. */
const AHEAD = { usual: DAY, least: 4 * HOUR, most: 7 * DAY, leastWindows: 8, mostWindows: 96 };
const COLUMNS = 4;
/** A place that expects fewer rides than this in all the columns is not listed. */
const LEAST_RIDES = 0.5;

/** A place's next windows, in runs of an hour or more. The windows that the data has already passed are left out. */
function columnsOf(rows: readonly ForecastRow[], { data, calendar }: Basis): ForecastRow[][] {
  const now = data.ended ? data.main.to : data.main.to - 1;
  const coming = rows.filter((row) => windowOf(row).to > now);
  const step = calendar.stepFor(HOUR);
  const startOf = (row: ForecastRow): number => calendar.barAt(windowOf(row).from, step).from;
  const runs = group(coming.length > 0 ? coming : rows, startOf);
  return [...runs.values()].slice(0, COLUMNS);
}

const ridesOf = (rows: readonly ForecastRow[]): number => sum(rows, ({ rides }) => rides);
const rangeOf = (rows: readonly ForecastRow[]): Range => rows.map(windowOf).reduce(hull);

/** Intervals do not add up, so only a single window shows one. */
const cellsOf = (run: ForecastRow[]): Cell[] => [
  count(ridesOf(run)),
  element('span', 'aside', run.length === 1 ? intervalWords(run[0]) : ''),
];

/** Lists where the rides will be, busiest first, beside a chart of the chosen place or of the city. */
export async function forecastPanel(basis: Basis): Promise<Detail> {
  const { answers, view, calendar } = basis;
  const fitting = Math.min(AHEAD.usual, AHEAD.mostWindows * calendar.windowMs);
  const ahead = Math.min(AHEAD.most, Math.max(AHEAD.least, AHEAD.leastWindows * calendar.windowMs, fitting));
  const { rows, weeks, note } = await answers.json<ForecastReply>('forecast', { ahead: formatSpan(ahead) });
  if (rows.length === 0)
    return { title: 'Too little history for a forecast', note: weeksWords(weeks), list: [] };
  const charted = rows.filter(({ neighborhood }) => neighborhood === (view.place ?? null));
  const [city, ...others] = [...group(rows, ({ neighborhood }) => neighborhood)].map(([name, own]) => {
    const columns = columnsOf(own, basis);
    return { name: name ?? undefined, columns, rides: ridesOf(columns.flat()) };
  });
  const places = others
    .filter(({ name, rides }) => name === view.place || (rides >= LEAST_RIDES && name !== UNKNOWN))
    .sort((a, b) => b.rides - a.rides);
  const lines = [city, ...places].map(({ name, columns }): Line => ({
    cells: [action(name ?? 'The whole city', () => choose({ place: name })), ...columns.flatMap(cellsOf)],
    mark: name === view.place && 'chosen',
  }));
  const headings = city.columns.flatMap((run) => {
    const wall = calendar.wall(rangeOf(run).from);
    return [
      calendar.windowMs > 12 * HOUR ? tickWords(new Date(wall)) : clockOf(wall),
      element('span', 'unseen', '90% interval'),
    ];
  });
  const when = rangeWords(rangeOf(city.columns.flat()), calendar);
  const subject = places.find(({ name }) => name === view.place) ?? city;
  const busiest = subject === city && places.length > 0 ? `, the most in ${places[0].name}` : '';
  return {
    title: `Expect about ${counted(Math.round(subject.rides), 'ride')}${view.place ? ` in ${view.place}` : ''} ${when}${busiest}`,
    note: `The band and the gray figures are the 90% interval. The forecast goes by earlier weeks and the last hours, and knows of no holiday or weather to come. ${note ?? ''}`,
    list: listOf(['Picked up in', ...headings], lines),
    draw: charted.length > 0 ? await forecastChart(basis, charted, 2 * ahead) : undefined,
  };
}
