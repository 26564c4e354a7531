import type { WindowSource } from '../window-source.js';
import {
  profileColumns,
  rankingColumns,
  ROUTE_COLUMNS,
  statsColumns,
  UNUSUAL_COLUMNS,
  type Column,
} from './csv.js';
import { csvAnswer, type PackedText, type Page } from './csv-answer.js';
import { seenIn } from '../calendar-view.js';
import { columnsOf } from '../cursor.js';
import { weekProfile } from '../profile.js';
import { CSV_ROWS, ParameterError, type Question } from '../question.js';
import { rank } from '../ranking.js';
import { rowsToJson, toJson } from './json.js';
import type { Problem } from './replies.js';
import {
  parseRequest,
  profileRequest,
  rankingRequest,
  routesRequest,
  statsRequest,
  unusualRequest,
  windowsRequest,
} from './requests.js';
import { commonestRoutes } from '../routes.js';
import { statsPage } from '../stats.js';
import { unusualPage } from '../unusual/unusual.js';
import { windowsPage } from '../windows.js';

export interface Answer {
  status: number;
  contentType: string;
  body: string;
  /** What follows the body of a long CSV. */
  rest?: PackedText[];
  /** The cursor of the next page. */
  next?: string | null;
  /** Of a list of trips whose range is partly pruned. */
  prunedBefore?: string | null;
}

export type QuestionRoute = 'stats' | 'windows' | 'ranking' | 'profile' | 'routes' | 'unusual';

const TITLES = {
  400: 'Bad Request',
  404: 'Not Found',
  405: 'Method Not Allowed',
  500: 'Internal Server Error',
  503: 'Service Unavailable',
};

export const jsonAnswer = (value: unknown): Answer => ({
  status: 200,
  contentType: 'application/json; charset=utf-8',
  body: toJson(value),
});

export function problemAnswer(
  status: keyof typeof TITLES,
  detail: string,
  more: Partial<Problem> = {},
): Answer {
  const problem: Problem = { type: 'about:blank', title: TITLES[status], status, detail, ...more };
  return { status, contentType: 'application/problem+json', body: toJson(problem) };
}

export const badRequest = ({ message, parameter, suggestions }: ParameterError): Answer =>
  problemAnswer(400, message, { parameter, suggestions });

async function compute(
  stored: WindowSource,
  route: QuestionRoute,
  query: URLSearchParams,
  label: string | undefined,
): Promise<Answer> {
  const source = seenIn(stored, {
    tz: query.get('tz') ?? undefined,
    cursor: query.get('cursor') ?? undefined,
  });
  const tz = source.windowing.zone.label;
  const json = (reply: Page<unknown>): Answer => ({
    ...jsonAnswer({ ...reply, tz, label }),
    next: reply.next,
  });
  /** A route with no pages gives all its rows as one. */
  async function written<Row>(
    question: Question & { format?: string },
    ask: (source: WindowSource, question: Question) => Promise<Page<Row>>,
    columns: readonly Column<Row>[],
    pageRows?: number,
  ): Promise<Answer> {
    if (question.format !== 'csv') return json(await ask(source, question));
    return csvAnswer(columns, question, (page) => ask(source, page), { pageRows });
  }
  switch (route) {
    case 'stats': {
      const question = parseRequest(statsRequest, query);
      if (question.format === 'csv') return written(question, statsPage, statsColumns(columnsOf(question)));
      const page = await statsPage(source, question);
      const { body, ...head } = json({ ...page, rows: [] });
      return { ...head, body: `{"rows":${rowsToJson(page.rows)}${body.slice('{"rows":[]'.length)}` };
    }
    case 'windows':
      return json(await windowsPage(source, parseRequest(windowsRequest, query)));
    case 'ranking': {
      const question = parseRequest(rankingRequest, query);
      return written(question, rank, rankingColumns(question), CSV_ROWS + 1);
    }
    case 'profile': {
      const question = parseRequest(profileRequest, query);
      return written(question, weekProfile, profileColumns(question.columns));
    }
    case 'unusual':
      return written(parseRequest(unusualRequest, query), unusualPage, UNUSUAL_COLUMNS);
    case 'routes':
      return written(parseRequest(routesRequest, query), commonestRoutes, ROUTE_COLUMNS, CSV_ROWS + 1);
  }
}

/** Answers a request as the API does, with no server. A wrong request is a 400; a failing source throws. */
export async function answer(
  source: WindowSource,
  route: QuestionRoute,
  query: URLSearchParams,
  label?: string,
): Promise<Answer> {
  try {
    return await compute(source, route, query, label);
  } catch (error) {
    if (error instanceof ParameterError) return badRequest(error);
    throw error;
  }
}
