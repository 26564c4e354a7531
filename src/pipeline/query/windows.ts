import { ALL_TIME, formatTime, type Span } from '../../domain/time/time.js';
import type { WindowSource } from './window-source.js';
import { AnswerWindows } from './answer-windows.js';
import { PAGE_ROWS, REQUEST_LIMITS, type Limits, type Question } from './question.js';
import { spanOf } from './range.js';
import type { WindowRow, WindowsReply } from './api/replies.js';
import { rollUp } from './roll-up.js';
import { listWindows } from './scan.js';
import { cursorOf, select, type Selection } from './selection.js';

const stretchOf = (first: Span | undefined, last: Span | undefined): WindowsReply['stored'] =>
  first && last ? { from: formatTime(first.start), to: formatTime(last.end) } : null;

async function listRows(
  selection: Selection,
  limit: number,
  limits: Limits,
): Promise<Pick<WindowsReply, 'rows' | 'next'>> {
  const { source, grid, after } = selection;
  const span = after ? { start: after.start + 1, end: selection.span.end } : selection.span;
  const entries = listWindows(
    source,
    span,
    Math.ceil((limit * grid.hop + grid.seconds) / grid.stored.seconds),
  );
  const rows: WindowRow[] = [];
  let windowsSeen = 0;
  let next = '';
  for await (const window of rollUp(entries, { ...selection, span })) {
    const { start, end, trips, state, revision, revised } = window;
    if ((selection.question.state ?? state) === state) {
      if (rows.length === limit) return { rows, next };
      rows.push({
        windowStart: formatTime(start),
        windowEnd: formatTime(end),
        trips,
        state,
        revision,
        revised,
      });
    }
    const spent = Math.max(++windowsSeen, window.partsSeen) > limits.windows;
    if (spent || rows.length === limit) next = cursorOf(selection, { start, place: source.names.length });
    if (spent) return { rows, next };
  }
  return { rows, next: null };
}

/** One page of windows, without their totals, and where the data lies. */
export async function windowsPage(
  source: WindowSource,
  question: Question,
  limits = REQUEST_LIMITS,
): Promise<WindowsReply> {
  const selection = await select(source, question, limits);
  const [page, oldest, newest, recent] = await Promise.all([
    listRows(selection, question.limit ?? PAGE_ROWS.usual, limits),
    source.list(ALL_TIME, 1, 'oldest'),
    source.list(ALL_TIME, 1, 'newest'),
    spanOf(source, {}, new AnswerWindows(source.windowing)),
  ]);
  return {
    ...page,
    stored: stretchOf(oldest.at(0), newest.at(0)),
    recent: stretchOf(recent, recent),
    windowSeconds: source.windowing.seconds,
    timeZone: source.windowing.zone.name,
  };
}
