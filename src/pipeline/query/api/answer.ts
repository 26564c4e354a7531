import { mediansOf } from '../columns.js';
import { CSV_ROWS, ParameterError, SORTED_ROWS, type Question } from '../question.js';
import type { WindowSource } from '../window-source.js';
import { csvAnswer, type Answer, type OnPart } from './csv-answer.js';
import { csvHeader } from './csv.js';
import { JSON_TYPE, toJson } from './json.js';
import { ask, entryOf, pagesOf, parseQuestion, rowsAtOnce, type Kind } from './questions.js';
import type { Problem } from './replies.js';
import { REQUESTS } from './requests.js';
import { statsAnswer } from './stats-answer.js';

export type { Answer };

const TITLES = {
  400: 'Bad Request',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  413: 'Content Too Large',
  500: 'Internal Server Error',
  503: 'Service Unavailable',
};

export const jsonAnswer = (value: unknown): Answer => ({
  status: 200,
  contentType: JSON_TYPE,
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

async function answerQuestion(
  source: WindowSource,
  kind: Kind,
  question: Question,
  onPart?: OnPart,
): Promise<Answer> {
  const columns = question.format === 'csv' && entryOf(kind).columns?.(question);
  if (columns) {
    // A spreadsheet follows no link to a next page, so with no `limit` it gets the rows of every page.
    const pageRows = Math.min(rowsAtOnce(kind, question, SORTED_ROWS.csv), CSV_ROWS + 1);
    const pages = question.limit
      ? [await ask(source, kind, question)]
      : pagesOf((page) => ask(source, kind, page), question, pageRows);
    const csv = await csvAnswer(columns, pages);
    if (kind === 'forecast' && csv.note && csv.body === csvHeader(columns))
      throw new ParameterError('format', `a CSV of this forecast would have no rows. ${csv.note}`);
    return csv;
  }
  if (kind === 'stats') return statsAnswer(source, question, onPart);
  const { rows, ...page } = await ask(source, kind, question);
  return { ...jsonAnswer({ rows, ...page }), next: page.next, prunedBefore: page.prunedBefore };
}

/** A median keeps a number for each of millions of trips, so a process works on one such question at a time. */
let lastOfMedians: Promise<unknown> = Promise.resolve();

/** Answers a request as the API does, with no server. A wrong request is a 400; a failing source throws. */
export async function answer(
  source: WindowSource,
  kind: Kind,
  query: URLSearchParams,
  onPart?: OnPart,
): Promise<Answer> {
  try {
    const question = parseQuestion(kind, query);
    const work = (): Promise<Answer> => answerQuestion(source, kind, question, onPart);
    if (!('columns' in REQUESTS[kind]) || mediansOf(question).length === 0) return await work();
    const answered = lastOfMedians.then(work);
    lastOfMedians = answered.then(
      () => undefined,
      () => undefined,
    );
    return await answered;
  } catch (error) {
    if (error instanceof ParameterError) return badRequest(error);
    throw error;
  }
}
