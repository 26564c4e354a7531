import { formatDuration, formatTime, type Span } from '../../domain/time/time.js';
import {
  addByPlace,
  addTotals,
  zeroTotals,
  type End,
  type Totals,
  type TotalsByPlace,
} from '../../domain/totals/totals.js';
import { endOf, totalsBy, type WindowEntry, type WindowSource } from './window-source.js';
import { answerWindowsOf } from './answer-windows.js';
import { NO_LIMITS, ParameterError, type Question } from './question.js';
import { checkRange, spanOf } from './range.js';
import type { RankingReply } from './api/replies.js';
import { readWindows } from './scan.js';

export type Coverage = Pick<RankingReply, 'from' | 'to' | 'windows' | 'openWindows'>;

/** The range of a question that has one answer for all of it. In a replay, `last` counts windows of `window`. */
export const rangeOf = (source: WindowSource, question: Question): Promise<Span | undefined> =>
  spanOf(source, question, answerWindowsOf(question, source.windowing, NO_LIMITS));

/** The stored windows to sum for a span, oldest first. Only closed ones have drop-offs and routes. */
export async function listRange(
  source: WindowSource,
  span: Span | undefined,
  { closedOnly, most, isEarlier = false }: { closedOnly: boolean; most: number; isEarlier?: boolean },
): Promise<{ entries: WindowEntry[]; coverage: Coverage; openFrom: number }> {
  const listed = span ? await source.list(span, most + 1, 'oldest') : [];
  if (listed.length > most) {
    const limit = `${most.toLocaleString('en-US')} stored windows of ${formatDuration(source.windowing.seconds)}`;
    const problem = `the range holds more than ${limit}; one that ends by ${formatTime(listed[most].start)} fits`;
    throw new ParameterError('to', problem);
  }
  const closed = listed.filter((entry) => entry.state === 'closed');
  const entries = closedOnly ? closed : listed;
  await source.admit?.(entries, isEarlier);
  const last = entries.at(-1);
  const coverage = {
    from: last ? formatTime(entries[0].start) : null,
    to: last ? formatTime(last.end) : null,
    windows: entries.length,
    openWindows: listed.length - closed.length,
  };
  return { entries, coverage, openFrom: listed.find(({ state }) => state === 'open')?.start ?? Infinity };
}

/**
 * Hands the totals of some windows to `add`, a group at a time if the source keeps sums of groups. With `byHour`,
 * a group lies in one hour of the week. `start` is that of one of its windows.
 */
export async function sumGroups(
  source: WindowSource,
  entries: readonly WindowEntry[],
  { by, byHour }: { by: End; byHour: boolean },
  add: (totals: TotalsByPlace, start: number) => void,
): Promise<void> {
  const settled = entries.map((entry) => entry.settled).filter((entry) => entry !== undefined);
  await source.sum?.(settled, { by, hoursOn: byHour ? source.windowing.zone : undefined }, add);
  const unsummed = source.sum ? entries.filter((entry) => !entry.settled) : entries;
  for await (const views of readWindows(source, unsummed, by === 'dropoff')) {
    for (const view of views) add(totalsBy(view, by), view.start);
  }
}

export interface RangeSum {
  byPlace: TotalsByPlace;
  total: Totals;
  entries: WindowEntry[];
  coverage: Coverage;
  /** The start of the first open window, or `Infinity`. */
  openFrom: number;
}

/** The totals of each place over a span. */
export async function sumRange(
  source: WindowSource,
  span: Span | undefined,
  question: Question,
  { most, isEarlier }: { most: number; isEarlier: boolean },
): Promise<RangeSum> {
  const by = endOf(question);
  // The question's own range has been checked, so only one that was moved back can split a window.
  if (span) await checkRange(source, span, ['compare', 'compare']);
  const listed = await listRange(source, span, { closedOnly: by === 'dropoff', most, isEarlier });
  const byPlace: TotalsByPlace = new Map();
  await sumGroups(source, listed.entries, { by, byHour: question.hours !== undefined }, (totals) =>
    addByPlace(byPlace, totals),
  );
  const total = zeroTotals();
  for (const totals of byPlace.values()) addTotals(total, totals);
  return { byPlace, total, ...listed };
}
