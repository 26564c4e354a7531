import { formatDuration, formatTime, type Span } from '../../domain/time/time.js';
import {
  addByPlace,
  totalOf,
  type End,
  type Totals,
  type TotalsByPlace,
} from '../../domain/totals/totals.js';
import type { RankingReply } from './api/replies.js';
import { ParameterError, type Question } from './question.js';
import { checkRange } from './range.js';
import { readWindows } from './scan.js';
import { endOf, totalsBy, type WindowEntry, type WindowSource } from './window-source.js';

export type Coverage = Pick<RankingReply, 'from' | 'to' | 'windows' | 'openWindows'>;

interface Listed {
  entries: WindowEntry[];
  coverage: Coverage;
  /** The start of the first open window, or `Infinity`. */
  openFrom: number;
}

/** The stored windows to sum for a span, oldest first. Only closed ones have drop-offs and routes. */
export async function listRange(
  source: WindowSource,
  span: Span | undefined,
  most: number,
  { closedOnly = false, isEarlier = false } = {},
): Promise<Listed> {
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

export type RangeSum = Listed & { byPlace: TotalsByPlace; total: Totals };

/** The totals of each place over a span. */
export async function sumRange(
  source: WindowSource,
  span: Span | undefined,
  question: Question,
  most: number,
  isEarlier = false,
): Promise<RangeSum> {
  const by = endOf(question);
  // The question's own range has been checked, so only one that was moved back can split a window.
  if (span) await checkRange(source, span, ['compare', 'compare']);
  const listed = await listRange(source, span, most, { closedOnly: by === 'dropoff', isEarlier });
  const byPlace: TotalsByPlace = new Map();
  await sumGroups(source, listed.entries, { by, byHour: question.hours !== undefined }, (totals) =>
    addByPlace(byPlace, totals),
  );
  return { byPlace, total: totalOf(byPlace), ...listed };
}
