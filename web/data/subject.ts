import { flatRollup, pairs, range as upTo, sum } from 'd3';
import { sampleOf } from '../measures.js';
import { DAY, holds, hull, lengthOf } from '../time/calendar.js';
import { MAX_WINDOWS, type Bar } from '../time/ranges.js';
import { cycleOf } from '../time/week.js';
import { codesWords } from '../view/codes.js';
import { formatSpan } from '../view/view.js';
import { questionOf } from './answers.js';
import type { Basis } from './basis.js';
import type { RankingRow, RoutesReply, StatsReply, StatsRow } from './replies.js';

type Routes = Pick<RoutesReply, 'rows' | 'exact' | 'openWindows'>;

/** A place, with its history and its routes. */
export interface Subject {
  name: string;
  row: RankingRow | undefined;
  step: number;
  history: StatsRow[];
  /** To every destination, commonest first. */
  routes: Routes;
}

/** How many destinations are drawn on the map, and listed until the reader asks for all. */
export const TOP_DESTINATIONS = 6;

const HISTORY_POINTS = { least: 6, most: 96 };
/** More than any boundaries have names. */
const ALL_ROUTES = 20_000;

/** The API reads the routes of only so many windows at once, so a longer range is asked for in parts. */
async function loadRoutes(pickup: string, { answers, range, view }: Basis, bars: Bar[]): Promise<Routes> {
  const within = bars.filter((bar) => holds(range, bar));
  const cuts = upTo(MAX_WINDOWS, within.length, MAX_WINDOWS).map((at) => within[at].from);
  const parts = await Promise.all(
    pairs([range.from, ...cuts, range.to]).map(([from, to]) =>
      answers.json<RoutesReply>('routes', { ...questionOf({ from, to }, view, pickup), limit: ALL_ROUTES }),
    ),
  );
  const sums = flatRollup(
    parts.flatMap(({ rows }) => rows),
    (rows) => sum(rows, ({ rides }) => rides),
    ({ dropoff }) => dropoff,
  );
  return {
    rows: sums.map(([dropoff, rides]) => ({ pickup, dropoff, rides })).sort((a, b) => b.rides - a.rides),
    exact: parts.every(({ exact }) => exact),
    openWindows: sum(parts, ({ openWindows }) => openWindows),
  };
}

/** `bars` are the windows of the timeline. */
export async function loadSubject(name: string, basis: Basis, bars: Bar[]): Promise<Subject> {
  const { answers, calendar, range, ranking, view } = basis;
  // A vendor's figures come from single trips, of which the timeline's extent may hold too many.
  const extent = codesWords(view) ? range : basis.extent;
  const row = ranking.rows.find(({ neighborhood }) => neighborhood === name);
  // A point should stand on a few dozen rides, or the line shows nothing but luck.
  const steady = (lengthOf(range) * 30) / Math.max(row ? sampleOf(row, view.measure).rides : 0, 1);
  const [shortest, longest] = [HISTORY_POINTS.most, HISTORY_POINTS.least].map((n) => lengthOf(extent) / n);
  // The API rolls up only so many windows into one, and a range that reaches a stray year would ask for more.
  const most = Math.min(MAX_WINDOWS, Math.ceil((365 * DAY) / calendar.windowMs)) * calendar.windowMs;
  // Each step holds the filter's days and hours once or more, so that steps are alike.
  const step = Math.min(calendar.stepFor(Math.max(cycleOf(view), shortest, Math.min(steady, longest))), most);
  const steps = hull(calendar.windowAt(extent.from, step), calendar.windowAt(extent.to - 1, step));
  const question = { ...questionOf(steps, view, name), window: formatSpan(step), tz: calendar.stepZone };
  const [history, routes] = await Promise.all([
    answers.pages<StatsReply>('stats', question),
    loadRoutes(name, basis, bars),
  ]);
  return { name, row, step, history: history.rows, routes };
}
