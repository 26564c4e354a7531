import { hourOfWeek } from '../../domain/time/calendar.js';
import { formatDuration, formatTime, type Span, type EpochSecond } from '../../domain/time/time.js';
import {
  addByPlace,
  totalOf,
  addTotals,
  totalsAt,
  type Totals,
  type TotalsByPlace,
} from '../../domain/totals/totals.js';
import type { RankingReply } from './api/replies.js';
import { placesOf } from './groups/names.js';
import { ParameterError, type Question } from './question.js';
import { checkRange } from './range.js';
import { readWindows } from './scan.js';
import { endOf, totalsBy, limitsOf, type WindowEntry, type WindowSource } from './window-source.js';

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
  { closedOnly = false, isEarlier = false, most = limitsOf(source).summed } = {},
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

export type RangeSum = Listed & { byPlace: TotalsByPlace; total: Totals };

/**
 * The totals of each place over a span, from the sums of groups of windows where the source has them. With `byHour`,
 * they are instead those of each hour of the week, in the question's places.
 */
export async function sumRange(
  source: WindowSource,
  span: Span | undefined,
  question: Question,
  { isEarlier = false, byHour = false } = {},
): Promise<RangeSum> {
  const by = endOf(question);
  const { zone } = source.windowing;
  const places = byHour ? placesOf(question.neighborhood, source.names) : undefined;
  // The question's own range has been checked, so only one that was moved back can split a window.
  if (span) await checkRange(source, span, ['compare', 'compare']);
  const listed = await listRange(source, span, { closedOnly: by === 'dropoff', isEarlier });
  const byPlace: TotalsByPlace = new Map();
  const add = (part: TotalsByPlace, start: EpochSecond): void =>
    byHour
      ? addTotals(totalsAt(byPlace, hourOfWeek(start, zone)), totalOf(part, places))
      : addByPlace(byPlace, part);
  const settled = listed.entries.map((entry) => entry.settled).filter((entry) => entry !== undefined);
  await source.sum?.(
    settled,
    { by, hoursOn: byHour || question.hours !== undefined ? zone : undefined },
    add,
  );
  const unsummed = listed.entries.filter((entry) => !(source.sum && entry.settled));
  for await (const views of readWindows(source, unsummed, by === 'dropoff'))
    for (const view of views) add(totalsBy(view, by), view.start);
  return { byPlace, total: totalOf(byPlace), ...listed };
}
