import type { Span } from '../../domain/time/time.js';
import type { Place } from '../../domain/trip/records.js';
import type { Horizon, WindowSource } from './window-source.js';
import { answerWindowsOf, type AnswerWindows } from './answer-windows.js';
import { isRowKey, readCursor, writeCursor, type RowKey } from './cursor.js';
import { rowsWanted } from './groups/grouping.js';
import type { Limits, Question } from './question.js';
import { namedSpan, spanOf } from './range.js';
import { filtered, weekFilterOf, type WeekFilter } from './week-filter.js';

/** The windows and places that a question with pages asks for. */
export interface Selection {
  question: Question;
  /** Has only the windows that pass the filter. */
  source: WindowSource;
  grid: AnswerWindows;
  span: Span;
  filter: WeekFilter;
  places: Place[] | undefined;
  after: RowKey | undefined;
  horizon: Horizon;
}

export const NOTHING: Span = { start: 0, end: 0 };
const UNWATCHED: Horizon = { passed: -Infinity, highestClock: undefined };

export const cursorOf = ({ question, span }: Selection, after: RowKey): string =>
  writeCursor(question, span, after);

export async function select(whole: WindowSource, question: Question, limits: Limits): Promise<Selection> {
  const grid = answerWindowsOf(question, whole.windowing, limits);
  const places = rowsWanted(question, whole.names);
  const filter = weekFilterOf(question);
  const source = filtered(whole, filter);
  const pinned = question.cursor ? readCursor<RowKey>(question.cursor, isRowKey) : undefined;
  const knowsSpan = pinned ?? namedSpan(question, grid.stored.zone);
  const horizon = knowsSpan && !grid.rollsUp ? UNWATCHED : await source.horizon(grid.rollsUp);
  const span = pinned?.span ?? (await spanOf(source, question, grid, horizon)) ?? NOTHING;
  return { question, source, grid, span, filter, places, after: pinned?.after, horizon };
}
