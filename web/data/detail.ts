// The answers behind the panel that the reader has opened, if any.
import { utcMonth } from 'd3';
import { totalOf, type Compared } from '../changes.js';
import { MEASURE_NAMES } from '../../src/domain/totals/sums.js';
import { local, type MeasureName } from '../measures.js';
import { DAY, MINUTE, holds, hull, type Calendar, type Range } from '../time/calendar.js';
import { filterOf, weeksAround } from '../time/week.js';
import { CODES, NO_CODES, codesOf, type Code } from '../view/codes.js';
import { closedPart } from '../view/view-range.js';
import type { Order, TripSort } from '../view/view.js';
import { rangeParameters, type Answers } from './answers.js';
import { ApiError, type Parameters } from './api.js';
import { loadOutlook, type Outlook } from './outlook.js';
import type { ProfileReply, RankingReply, TripsReply, UnusualReply } from './replies.js';
import type { Basis } from './basis.js';

export interface Month extends Range {
  /** Undefined when it has no rides. */
  figures: Compared | undefined;
  /** Whether closed windows cover all of it. */
  whole: boolean;
  /** Whether they cover all of the month before too, so that their totals are alike. */
  even: boolean;
}

export type Groups = Record<Code, RankingReply>;

export const groupMedians = (): MeasureName[] =>
  (['medianFare', 'medianSeconds', 'medianCardTipPerMile'] as const).map(local);

export type Detail =
  | { panel: 'week'; range: Range; profile: ProfileReply }
  | { panel: 'months'; months: Month[] }
  | { panel: 'groups'; groups: Groups }
  | { panel: 'trips'; trips: TripsReply; question: Parameters }
  | { panel: 'unusual'; range: Range; place: string | undefined; unusual: UnusualReply }
  | ({ panel: 'forecast' } & Outlook)
  | { panel: 'fault'; error: ApiError };

const MOST_MONTHS = 12;
const LISTED_TRIPS = 100;

/** The calendar month that holds a time. */
function monthAt(time: number, calendar: Calendar): Range {
  const first = utcMonth.floor(new Date(calendar.wall(time)));
  return { from: calendar.instant(+first), to: calendar.instant(+utcMonth.offset(first)) };
}

async function loadWeek(answers: Answers, { view, calendar, data, range }: Basis): Promise<Detail> {
  const weeks = weeksAround(range, closedPart(data.main, data) ?? data.main, calendar);
  const closed = closedPart(weeks, data) ?? weeks;
  const question = { ...rangeParameters(closed), ...codesOf(view), neighborhood: view.place };
  return { panel: 'week', range: closed, profile: await answers.json('profile', question) };
}

async function loadMonths(answers: Answers, { view, calendar, data }: Basis): Promise<Detail> {
  const months: Month[] = [];
  const main = closedPart(data.main, data) ?? data.main;
  // A day's first and last hours may well have no ride.
  const covered = {
    from: calendar.windowAt(main.from, DAY).from,
    to: Math.min(calendar.windowAt(main.to - 1, DAY).to, data.openFrom),
  };
  for (let to = main.to; to > main.from && months.length < MOST_MONTHS; to = months[0].from) {
    const month = monthAt(to - 1, calendar);
    const ranking = await answers.json<RankingReply>('ranking', {
      ...rangeParameters(calendar.snap(closedPart(month, data) ?? month)),
      ...filterOf(view),
      neighborhood: view.place,
      compare: '1mo',
      limit: 1,
    });
    const figures = view.place === undefined ? totalOf(ranking) : ranking.rows.at(0);
    const even = holds(covered, { ...month, from: monthAt(month.from - 1, calendar).from });
    months.unshift({ ...month, figures, whole: holds(covered, month), even });
  }
  return { panel: 'months', months };
}

/** A chosen vendor or payment type is left aside, so that the others stay in the list. */
async function loadGroups(answers: Answers, { view, range }: Basis): Promise<Detail> {
  const question = {
    ...rangeParameters(range),
    ...filterOf({ ...view, ...NO_CODES }),
    neighborhood: view.place,
    compare: view.compare,
    sort: 'rides',
    columns: [...MEASURE_NAMES, ...groupMedians()].join(),
  };
  // One is asked after the other, since each makes the app hold the values of every trip.
  const groups: Partial<Groups> = {};
  for (const by of CODES) groups[by] = await answers.json<RankingReply>('ranking', { ...question, by });
  return { panel: 'groups', groups: groups as Groups };
}

/** A range with too many trips to sort is listed by time. */
async function loadTrips(answers: Answers, { view, range }: Basis): Promise<Detail> {
  async function by(sort: TripSort, order: Order): Promise<Detail> {
    const question = { ...rangeParameters(range), ...filterOf(view), neighborhood: view.place, sort, order };
    const trips = await answers.json<TripsReply>('trips', { ...question, limit: LISTED_TRIPS });
    return { panel: 'trips', trips, question };
  }
  return by(view.sort ?? 'pickupTime', view.order ?? 'desc').catch((error: unknown) => {
    if (view.sort && error instanceof ApiError && error.status === 400) return by('pickupTime', 'desc');
    throw error;
  });
}

/** The finding that is being looked at narrows the page, but not the list that it was chosen from. */
async function loadUnusual(answers: Answers, { view, calendar, data, range }: Basis): Promise<Detail> {
  const weeks = weeksAround(range, data.main, calendar);
  const listed = view.findings ? hull(weeks, calendar.snap(view.findings)) : weeks;
  const place = view.findings ? undefined : view.place;
  const question = { ...rangeParameters(listed), neighborhood: place };
  return { panel: 'unusual', range: listed, place, unusual: await answers.pages('unusual', question) };
}

const loadForecast = async (answers: Answers, basis: Basis): Promise<Detail> => ({
  panel: 'forecast',
  ...(await loadOutlook(answers, basis)),
});

const LOADERS = {
  week: loadWeek,
  months: loadMonths,
  groups: loadGroups,
  trips: loadTrips,
  unusual: loadUnusual,
  forecast: loadForecast,
};

/** A costly panel is asked for again only when this changes. */
function keyOf({ view, range, ranking, data }: Basis): string | undefined {
  if (view.panel === 'trips' || view.panel === 'groups') return JSON.stringify([view, range, ranking.total]);
  if (view.panel !== 'forecast') return undefined;
  return JSON.stringify([view, data.all, data.openFrom, data.ended, Math.floor(Date.now() / MINUTE)]);
}

export class Details {
  private kept: { key: string; detail: Detail } | undefined;

  /** A panel that cannot be had says why in its own place, and the rest of the page goes on. */
  async load(answers: Answers, basis: Basis): Promise<Detail | undefined> {
    const { view } = basis;
    if (!view.panel) return undefined;
    const key = keyOf(basis);
    if (key && this.kept?.key === key) return this.kept.detail;
    try {
      const detail = await LOADERS[view.panel](answers, basis);
      if (key) this.kept = { key, detail };
      return detail;
    } catch (error) {
      if (error instanceof ApiError && error.status !== 0) return { panel: 'fault', error };
      throw error;
    }
  }
}
