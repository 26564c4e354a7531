import { group, sum } from 'd3';
import { WEEKS } from '../../src/domain/unusual/detect.js';
import type { Outlook } from '../data/outlook.js';
import type { ForecastRow } from '../data/replies.js';
import type { Scene } from '../data/scene.js';
import { byId, element } from '../dom.js';
import { UNKNOWN, count, counted } from '../measures.js';
import { HOUR, hull, type Range } from '../time/calendar.js';
import { clockOf, rangeWords, stepWords, tickWords } from '../time/words.js';
import type { Choose } from '../view/view.js';
import { forecastChart, intervalWords, windowOf } from './forecast-chart.js';
import { action, drawList, type Cell, type Heading, type Line } from './list.js';

const COLUMNS = 4;
/** A place that expects fewer rides than this in all the columns is not listed. */
const LEAST_RIDES = 0.5;

/** A place's next windows, in runs of an hour or more. The windows that the data has already passed are left out. */
function columnsOf(rows: readonly ForecastRow[], { data, calendar }: Scene): ForecastRow[][] {
  const now = data.ended ? data.main.to : data.main.to - 1;
  const coming = rows.filter((row) => windowOf(row).to > now);
  const step = calendar.stepFor(HOUR);
  const runs = group(
    coming.length > 0 ? coming : rows,
    (row) => calendar.barAt(windowOf(row).from, step).from,
  );
  return [...runs.values()].slice(0, COLUMNS);
}

const ridesOf = (rows: readonly ForecastRow[]): number => sum(rows, ({ rides }) => rides);
const rangeOf = (rows: readonly ForecastRow[]): Range => rows.map(windowOf).reduce(hull);

/** Intervals do not add up, so only a single window shows one. */
const cellsOf = (run: ForecastRow[]): Cell[] => [
  count(ridesOf(run)),
  element('span', 'aside', run.length === 1 ? intervalWords(run[0]) : ''),
];

/** Draws the history and the forecast of the chosen place, or of the city. It must be drawn again for a new width. */
export function drawForecastChart({ view, calendar }: Scene, { forecast, history }: Outlook): void {
  const holder = byId('forecast');
  const rows = forecast.rows.filter(({ neighborhood }) => neighborhood === (view.place ?? null));
  holder.hidden = rows.length === 0;
  if (holder.hidden) return;
  const title = `Rides every ${stepWords(calendar.windowMs)} in ${view.place ?? 'the whole city'}`;
  holder.setAttribute('aria-label', `${title}, and their forecast. The table has the next figures.`);
  holder.replaceChildren(
    element('h3', '', title),
    forecastChart(history, rows, calendar, holder.clientWidth),
  );
}

/** Lists where the rides will be, busiest first. */
export function drawForecast(scene: Scene, { forecast }: Outlook, choose: Choose): Heading {
  const { view, calendar } = scene;
  const { rows, weeks, note } = forecast;
  if (rows.length === 0) {
    drawList([], [], [1]);
    return {
      title: 'Too little history for a forecast',
      note: `It takes ${WEEKS.least} earlier weeks, and there ${weeks === 1 ? 'is' : 'are'} ${weeks}.`,
    };
  }
  const [city, ...others] = [...group(rows, ({ neighborhood }) => neighborhood)].map(([name, own]) => {
    const columns = columnsOf(own, scene);
    return { name: name ?? undefined, columns, rides: ridesOf(columns.flat()) };
  });
  const places = others
    .filter(({ name, rides }) => name === view.place || (rides >= LEAST_RIDES && name !== UNKNOWN))
    .sort((a, b) => b.rides - a.rides);
  const lines = [city, ...places].map(({ name, columns }): Line => ({
    cells: [action(name ?? 'The whole city', () => choose({ place: name })), ...columns.flatMap(cellsOf)],
    mark: name === view.place ? 'chosen' : undefined,
  }));
  const headings = city.columns.flatMap((run) => {
    const wall = calendar.wall(rangeOf(run).from);
    return [
      calendar.windowMs > 12 * HOUR ? tickWords(new Date(wall)) : clockOf(wall),
      element('span', 'unseen', '90% interval'),
    ];
  });
  drawList(['Picked up in', ...headings], lines, [1]);

  const when = rangeWords(rangeOf(city.columns.flat()), calendar);
  const subject = places.find(({ name }) => name === view.place) ?? city;
  const busiest = subject === city && places.length > 0 ? `, the most in ${places[0].name}` : '';
  return {
    title: `Expect about ${counted(Math.round(subject.rides), 'ride')}${view.place ? ` in ${view.place}` : ''} ${when}${busiest}`,
    note: `The band and the gray figures are the 90% interval. The forecast goes by earlier weeks and the last hours, and knows of no holiday or weather to come. ${note ?? ''}`,
  };
}
