import { WEEKS, type Finding } from '../../../domain/unusual/detect.js';
import { WATCHED } from '../../../domain/unusual/figures.js';
import type { UnusualReply, UnusualRow } from '../api/replies.js';
import { writeCursor } from '../cursor.js';
import { PAGE_ROWS, type Question } from '../question.js';
import { select, type RowKey } from '../selection.js';
import { weekTestOf } from '../week-filter.js';
import { limitsOf, type WindowSource } from '../window-source.js';
import { detectInWindows, reachOf } from './detections.js';
import { latestUnusual, rowOf } from './latest.js';

/** A cursor has one number for a row's place in its window. */
const orderOf = ({ place, measure }: Finding): number =>
  (place + 1) * WATCHED.length + WATCHED.indexOf(measure);

export function historyNote(lacking: number, windows: number): string | null {
  if (lacking === 0) return null;
  const which =
    lacking === windows
      ? ''
      : ` for ${lacking.toLocaleString('en-US')} of ${windows.toLocaleString('en-US')} windows`;
  return `Too little history${which}: it takes ${WEEKS.least} earlier weeks to know what is usual. Until then only a gross change in fares or tips is flagged.`;
}

/** One page of what is far from usual in the closed windows of a range. */
export async function unusualPage(source: WindowSource, question: Question): Promise<UnusualReply> {
  const { limit = PAGE_ROWS.usual } = question;
  const [selection, reach] = await Promise.all([select(source, question), reachOf(source)]);
  const { places, after } = selection;
  const keeps = weekTestOf(question, source.windowing);
  const span = { start: after?.start ?? selection.span.start, end: selection.span.end };
  const most = limitsOf(source).windows;
  const beyond = (await source.list(span, most + 1, 'oldest')).at(most);

  const rows: UnusualRow[] = [];
  let windows = 0;
  let tooLittleHistory = 0;
  let next: RowKey | undefined = beyond && { start: beyond.start };
  const detections = detectInWindows(source, { ...span, end: beyond?.start ?? span.end }, reach, 'oldest');
  page: for await (const window of detections) {
    if (!keeps(window.start)) continue;
    windows++;
    if (window.weeks < WEEKS.least) tooLittleHistory++;
    for (const finding of window.findings) {
      if (places?.includes(finding.place) === false) continue;
      if (window.start === after?.start && orderOf(finding) <= (after.place ?? -1)) continue;
      if (rows.length === limit) {
        next = { start: window.start, place: orderOf(finding) - 1 };
        break page;
      }
      rows.push(rowOf(window, finding, source.names));
    }
  }
  return {
    rows,
    next: next ? writeCursor(question, selection.span, next) : null,
    windows,
    tooLittleHistory,
    note: historyNote(tooLittleHistory, windows),
    latest: await latestUnusual(source, reach, { places }),
  };
}
