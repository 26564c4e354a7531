import type { Span, EpochSecond } from '../../domain/time/time.js';
import type { Place } from '../../domain/trip/records.js';
import { answerWindowsOf, type AnswerWindows } from './answer-windows.js';
import { readCursor } from './cursor.js';
import { rowsWanted } from './groups/grouping.js';
import type { Question } from './question.js';
import { namedSpan, spanOf } from './range.js';
import { filtered } from './week-filter.js';
import { limitsOf, type Horizon, type WindowSource } from './window-source.js';

/** A row's key. Rows are in the order of their keys, so new data cannot shift a page's edge. */
export interface RowKey {
  start: EpochSecond;
  /** Findings go by this. */
  place?: number;
  /** Statistics go by this, since vendors are numbered anew for each page. Without it, the window is finished. */
  name?: string;
}

const isRowKey = ({ start, place = 0, name = '' }: RowKey): boolean =>
  Number.isInteger(start) && Number.isInteger(place) && typeof name === 'string';

/** The windows and places that a question with pages asks for. */
export interface Selection {
  question: Question;
  /** Has only the windows that `days` and `hours` keep. */
  source: WindowSource;
  grid: AnswerWindows;
  span: Span;
  places: Place[] | undefined;
  after: RowKey | undefined;
  /** It is read before any window is, or a roll-up could be called closed too early. */
  horizon: Horizon;
}

export const NOTHING: Span = { start: 0, end: 0 };
const UNWATCHED: Horizon = { passed: -Infinity, highestClock: undefined };

export async function select(whole: WindowSource, question: Question): Promise<Selection> {
  const grid = answerWindowsOf(question, whole.windowing, limitsOf(whole));
  const places = rowsWanted(question, whole.names);
  const source = filtered(whole, question);
  const pinned = question.cursor ? readCursor(question.cursor, isRowKey) : undefined;
  const knowsSpan = pinned ?? namedSpan(question, grid.stored.zone);
  const horizon = knowsSpan && !grid.rollsUp ? UNWATCHED : await source.horizon(grid.rollsUp);
  const span = pinned?.span ?? (await spanOf(source, question, grid, horizon)) ?? NOTHING;
  return { question, source, grid, span, places, after: pinned?.after, horizon };
}
