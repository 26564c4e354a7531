import { formatPeriod } from '../../domain/time/calendar.js';
import type { Span } from '../../domain/time/time.js';
import type { Horizon, WindowSource } from './window-source.js';
import { answerWindowsOf, type AnswerWindows } from './answer-windows.js';
import { withZone } from './calendar-view.js';
import { pickedMeasures } from './columns.js';
import { readCursor, writeCursor, wrongCursor, type Cursor, type RowKey } from './cursor.js';
import { placesOf } from './names.js';
import { ParameterError, type Limits, type Question } from './question.js';
import { namedSpan, spanOf } from './range.js';
import { filtered, weekFilterOf } from './week-filter.js';

/** The rows that a question asks for, in a form that a cursor can pin. */
export interface Selection extends Omit<Cursor, 'after'> {
  /** Has only the windows that pass the filter. */
  source: WindowSource;
  grid: AnswerWindows;
  after: RowKey | undefined;
  horizon: Horizon;
}

const NOTHING: Span = { start: 0, end: 0 };
const UNWATCHED: Horizon = { passed: -Infinity, highestClock: undefined };

export const cursorOf = (selection: Selection, after: RowKey): string =>
  withZone(writeCursor({ ...selection, after }), selection.source);

function lengthsOf({ period, seconds, hop }: Cursor['grid'], { windowing }: WindowSource): Question {
  if (period) return { window: formatPeriod(period) };
  return seconds === windowing.seconds ? {} : { window: `${seconds}s`, hop: `${hop}s` };
}

/** A cursor holds its whole question. Parameters beside it may repeat that question, but not change its rows. */
function resume(
  source: WindowSource,
  question: Question,
  cursor: string,
  limits: Limits,
): Omit<Selection, 'horizon' | 'source'> {
  const pinned = readCursor(cursor);
  const lengths = lengthsOf(pinned.grid, source);
  if (pinned.places?.some((place) => place >= source.names.length)) throw wrongCursor();
  try {
    answerWindowsOf(lengths, source.windowing, limits);
  } catch {
    throw wrongCursor();
  }
  const asked = question.window ? question : { ...lengths, hop: question.hop ?? lengths.hop };
  const grid = answerWindowsOf(asked, source.windowing, limits);
  const span = namedSpan(question, grid.stored.zone);
  const places = placesOf(question.neighborhood, source.names);
  const filter = weekFilterOf(question);
  const changed = Object.entries({
    window: grid.seconds !== pinned.grid.seconds || grid.period !== pinned.grid.period,
    hop: grid.hop !== pinned.grid.hop,
    from: question.from !== undefined && span?.start !== pinned.span.start,
    to: question.to !== undefined && span?.end !== pinned.span.end,
    days: question.days !== undefined && filter.days !== pinned.filter.days,
    hours: question.hours !== undefined && filter.hours !== pinned.filter.hours,
    neighborhood: places !== undefined && places.join() !== pinned.places?.join(),
    state: question.state !== undefined && question.state !== pinned.state,
  }).find(([, differs]) => differs);
  if (changed) throw new ParameterError('cursor', `it belongs to a request with another \`${changed[0]}\``);
  return { ...pinned, grid, measures: pickedMeasures(question.columns) ?? pinned.measures };
}

export async function select(whole: WindowSource, question: Question, limits: Limits): Promise<Selection> {
  if (question.cursor !== undefined) {
    const pinned = resume(whole, question, question.cursor, limits);
    const source = filtered(whole, pinned.filter);
    return { ...pinned, source, horizon: pinned.grid.rollsUp ? await source.horizon(true) : UNWATCHED };
  }
  const grid = answerWindowsOf(question, whole.windowing, limits);
  const places = placesOf(question.neighborhood, whole.names);
  const measures = pickedMeasures(question.columns);
  const filter = weekFilterOf(question);
  const source = filtered(whole, filter);
  const horizon =
    namedSpan(question, grid.stored.zone) && !grid.rollsUp ? UNWATCHED : await source.horizon(grid.rollsUp);
  const span = (await spanOf(source, question, grid, horizon)) ?? NOTHING;
  return { source, grid, span, filter, places, measures, state: question.state, after: undefined, horizon };
}

/** The part of the range that earlier pages have not finished. */
export function remainingSpan({ span, after }: Selection, placeCount: number): Span {
  if (!after) return span;
  return { start: after.start + (after.place + 1 >= placeCount ? 1 : 0), end: span.end };
}
