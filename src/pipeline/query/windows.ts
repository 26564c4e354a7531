import { ALL_TIME, formatTime, type Span } from '../../domain/time/time.js';
import type { WindowRow, WindowsReply } from './api/replies.js';
import { writeCursor } from './cursor.js';
import { PAGE_ROWS, type Question } from './question.js';
import { spanOf } from './range.js';
import { rollUp } from './roll-up.js';
import { select, type Selection } from './selection.js';
import { edgesOf, type WindowSource } from './window-source.js';

const stretchOf = (first: Span | undefined, last: Span | undefined): WindowsReply['stored'] =>
  first && last ? { from: formatTime(first.start), to: formatTime(last.end) } : null;

async function listRows(selection: Selection): Promise<Pick<WindowsReply, 'rows' | 'next'>> {
  const { question, span } = selection;
  const { limit = PAGE_ROWS.usual } = question;
  const rows: WindowRow[] = [];
  let next = '';
  for await (const window of rollUp(selection, limit, false)) {
    const { start, trips, state, revision, revised, isKept, endsPage } = window;
    if (isKept && rows.length === limit) return { rows, next };
    if (isKept) rows.push({ ...edgesOf(window), trips, state, revision, revised });
    if (endsPage || rows.length === limit) next = writeCursor(question, span, { start });
    if (endsPage) return { rows, next };
  }
  return { rows, next: null };
}

/** One page of windows, without their totals, and where the data lies. */
export async function windowsPage(source: WindowSource, question: Question): Promise<WindowsReply> {
  const selection = await select(source, question);
  const [page, oldest, newest, recent] = await Promise.all([
    listRows(selection),
    source.list(ALL_TIME, 1, 'oldest'),
    source.list(ALL_TIME, 1, 'newest'),
    spanOf(source, {}),
  ]);
  return {
    ...page,
    stored: stretchOf(oldest.at(0), newest.at(0)),
    recent: stretchOf(recent, recent),
    windowSeconds: source.windowing.seconds,
    timeZone: source.windowing.zone.name,
  };
}
