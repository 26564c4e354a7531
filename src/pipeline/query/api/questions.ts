// Every kind of question. The API, `replay`, `query` and the report all ask through this table.
import { withCursor } from '../cursor.js';
import { forecast } from '../forecast.js';
import { weekProfile } from '../profile.js';
import { PAGE_ROWS, type Question } from '../question.js';
import { rank } from '../ranking.js';
import { commonestRoutes } from '../routes.js';
import { statsPage } from '../stats.js';
import { tripsPage } from '../trips/list-trips.js';
import { tripSortOf } from '../trips/trip-columns.js';
import { unusualPage } from '../unusual/unusual.js';
import { seenIn, type WindowSource } from '../window-source.js';
import { windowsPage } from '../windows.js';
import * as csv from './csv.js';
import { parseRequest, REQUESTS } from './requests.js';

/** What every reply has. One with no `next` has all its rows. */
export interface Page<Row = object> {
  rows: Row[];
  next?: string | null;
  /** Of a list of trips whose range is partly pruned. */
  prunedBefore?: string | null;
  /** Says that there is too little history for some rows. */
  note?: string | null;
  tz?: string;
  label?: string;
}

interface Entry {
  answer(source: WindowSource, question: Question): Promise<Page>;
  /** The columns of its CSV. */
  columns?(question: Question): readonly csv.Column<never>[];
}

const QUESTIONS = {
  stats: { answer: statsPage, columns: csv.statsColumns },
  windows: { answer: windowsPage },
  ranking: { answer: rank, columns: csv.rankingColumns },
  profile: { answer: weekProfile, columns: csv.profileColumns },
  routes: { answer: commonestRoutes, columns: () => csv.ROUTE_COLUMNS },
  trips: { answer: tripsPage, columns: () => csv.TRIP_CSV },
  unusual: { answer: unusualPage, columns: () => csv.UNUSUAL_COLUMNS },
  forecast: { answer: forecast, columns: () => csv.FORECAST_COLUMNS },
} satisfies Record<string, Entry>;

export type Kind = keyof typeof QUESTIONS;

export const entryOf = (kind: Kind): Entry => QUESTIONS[kind];

/** The question of a request, with what its cursor holds. */
export function parseQuestion(kind: Kind, query: URLSearchParams): Question {
  const given = parseRequest(kind, query);
  return given.cursor === undefined ? given : parseRequest(kind, withCursor(query));
}

/** One page of an answer. */
export async function ask(stored: WindowSource, kind: Kind, question: Question): Promise<Page> {
  const source = seenIn(stored, question.tz);
  const page = await entryOf(kind).answer(source, question);
  return { ...page, tz: source.windowing.zone.label, label: source.label };
}

/** The rows that a reader of a whole answer asks for at once. */
export function rowsAtOnce(kind: Kind, { sort }: Question, sortedRows: number): number {
  if (!('cursor' in REQUESTS[kind])) return Infinity;
  return kind === 'trips' && tripSortOf(sort) !== 'pickupTime' ? sortedRows : PAGE_ROWS.most;
}

/** Every page of an answer, up to the question's `limit`. */
export async function* pagesOf<Reply extends Page>(
  pageOf: (question: Question) => Promise<Reply>,
  question: Question,
  pageRows: number,
): AsyncGenerator<Reply> {
  let { cursor, limit: left = Infinity } = question;
  do {
    const page = await pageOf({ ...question, cursor, limit: Math.min(left, pageRows) });
    yield page;
    left -= page.rows.length;
    cursor = page.next ?? undefined;
  } while (cursor !== undefined && left > 0);
}
