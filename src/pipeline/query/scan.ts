import { dateOf } from '../../domain/time/calendar.js';
import { chunksOf, joinSpans } from '../../domain/time/spans.js';
import { ALL_TIME, DAY, type Span } from '../../domain/time/time.js';
import { coveredStretches, type DateTally } from '../../domain/totals/coverage.js';
import type { Place } from '../../domain/trip/records.js';
import { CAPS } from '../caps.js';
import { windowsAtOnce } from '../stored/windows.js';
import type { WindowEntry, WindowSource, WindowView } from './window-source.js';

/** Bounds the decoded windows that are in memory at once. */
const MOST_READ = { totals: 1_000, details: 100 };

/** The stored windows of a span, oldest first, in batches that grow from the number expected. */
export async function* listWindows(
  source: WindowSource,
  span: Span,
  expected = CAPS.windowsListed,
): AsyncGenerator<WindowEntry[]> {
  let { start } = span;
  for (let size = expected; start < span.end; size *= 2) {
    size = Math.min(size, CAPS.windowsListed);
    const entries = await source.list({ start, end: span.end }, size, 'oldest');
    if (entries.length > 0) yield entries;
    if (entries.length < size) return;
    start = entries[entries.length - 1].end;
  }
}

/** Every stored window of a span, oldest first. */
export async function allWindows(source: WindowSource, span: Span): Promise<WindowEntry[]> {
  const all: WindowEntry[] = [];
  for await (const entries of listWindows(source, span)) all.push(...entries);
  return all;
}

export async function* readWindows(
  source: WindowSource,
  entries: readonly WindowEntry[],
  withDetails: boolean,
  only?: readonly Place[],
): AsyncGenerator<WindowView[]> {
  const size = windowsAtOnce(source, withDetails ? MOST_READ.details : MOST_READ.totals);
  for (const some of chunksOf(entries, size)) yield await source.read(some, withDetails, only);
}

async function tallyDates(source: WindowSource, span: Span): Promise<DateTally[]> {
  const { zone } = source.windowing;
  const dates: DateTally[] = [];
  for (const { start, end, trips } of await allWindows(source, span)) {
    let date = dates.at(-1);
    if (!date || start >= date.end) {
      const midnight = dateOf(start, zone) * DAY;
      const whole = { start: zone.instantOf(midnight), end: Math.max(end, zone.instantOf(midnight + DAY)) };
      dates.push((date = { ...whole, trips: 0, active: { start, end } }));
    }
    date.trips += trips;
    date.active.end = end;
  }
  return dates;
}

/** The dates around a span show whether the data goes on past its ends. */
const SURROUNDINGS = 3 * DAY;

/** The time that the data covers in and around some spans, oldest first. It reads no totals. */
export async function coveredTime(
  source: WindowSource,
  spans: readonly Span[],
  bridged = 0,
): Promise<Span[]> {
  const around = spans.map(({ start, end }) => ({
    start: Math.max(start - SURROUNDINGS, ALL_TIME.start),
    end: Math.min(end + SURROUNDINGS, ALL_TIME.end),
  }));
  return coveredStretches(
    await Promise.all(joinSpans(around).map((span) => tallyDates(source, span))),
    bridged,
  );
}
