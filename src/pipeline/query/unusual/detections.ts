import { HOUR } from '../../../domain/time/calendar.js';
import { chunksOf, overlapsAny } from '../../../domain/time/spans.js';
import { ALL_TIME, DAY, type EpochSecond, type Span } from '../../../domain/time/time.js';
import type { Windowing } from '../../../domain/time/windowing.js';
import { tripsIn } from '../../../domain/totals/counts.js';
import { detect, WEEKS, type Evidence, type Finding } from '../../../domain/unusual/detect.js';
import type { WindowEntry, WindowSource } from '../window-source.js';
import { figuresOfWeeks, figuresReader, History, isEntry, type Past } from './history.js';

/** A window is taken to have its longest trips once the data has come this far past its end. */
export const SETTLING_SECONDS = HOUR;

const WINDOWS_FOR_CLOCK = 200;
/** These share nearly all of their earlier windows, and a search that ends early has read few in vain. */
const WINDOWS_AT_ONCE = 24;
const MOST_REMEMBERED = 5_000;

export interface Detection extends Span {
  /** The earlier weeks that have this time of the week. */
  weeks: number;
  findings: readonly Finding[];
}

/** How far the data has come, and which stretches have records that are not yet in their windows. */
export interface Reach {
  time: EpochSecond;
  isPending: (window: Span) => boolean;
  /** The end of the newest window that may be judged, stray future ones aside. */
  end: EpochSecond;
  /** The watermark has passed windows that the timer has yet to close. */
  hasBacklog: boolean;
}

/** The time by which all had begun but a tenth of a window's worth of trips, so strays do not move it. */
function clockOf(newestFirst: readonly WindowEntry[]): EpochSecond {
  let left = tripsIn(newestFirst) / newestFirst.length / 10;
  for (const { start, end, trips } of newestFirst) {
    if (trips > left) return Math.floor(end - ((end - start) * left) / trips);
    left -= trips;
  }
  return ALL_TIME.start;
}

/** Windows also close when the hubs fall idle or a file ends, which says nothing of how whole they are. */
export async function reachOf(source: WindowSource): Promise<Reach> {
  const { passed, highestClock, pending = [] } = await source.horizon(true);
  const newest = await source.list(ALL_TIME, WINDOWS_FOR_CLOCK, 'newest');
  const closed = newest.filter(({ state }) => state === 'closed');
  const time = Math.max(clockOf(closed), passed === Infinity ? (highestClock ?? -Infinity) : passed);
  const end = Math.max(time, closed.find(({ start }) => start <= time + HOUR)?.end ?? time);
  const hasBacklog = newest.some((entry) => entry.state === 'open' && entry.end <= passed);
  return { time, isPending: overlapsAny(pending), end, hasBacklog };
}

function repeatsAnHour({ start, end }: Span, { zone, seconds }: Windowing): boolean {
  return seconds < DAY && zone.offsetAt(start - HOUR) > zone.offsetAt(end + HOUR - 1);
}

function progressOf(window: Span, { time, isPending }: Reach): Evidence['progress'] {
  if (window.end + SETTLING_SECONDS <= time && !isPending(window)) return 'settled';
  return window.end <= time ? 'ended' : 'begun';
}

/** Judges the closed windows of a span, those with no rides too, from one end of it. */
export async function* detectInWindows(
  source: WindowSource,
  span: Span,
  reach: Reach,
  from: 'oldest' | 'newest',
): AsyncGenerator<Detection> {
  const history = await History.of(source, span);
  const closed = history.entries.filter(
    ({ start, end, state }) => start >= span.start && end <= span.end && state === 'closed',
  );
  const silent = history
    .silentIn({ start: span.start, end: Math.min(span.end, reach.time) })
    .filter((window) => !reach.isPending(window));
  const windows = [...closed, ...silent].sort((a, b) => (a.start - b.start) * (from === 'oldest' ? 1 : -1));
  const read = figuresReader(source);

  for (const chunk of chunksOf(windows, WINDOWS_AT_ONCE)) {
    const cases = chunk.map((window) => {
      const now: Past = 'trips' in window ? (window as WindowEntry) : 'empty';
      const weeks = history.weeksOf(window);
      const day = weeks.length < WEEKS.least ? history.dayBefore(window) : [];
      const pasts = [now, ...weeks.flat(), ...day];
      const progress = progressOf(window, reach);
      // It changes whenever the findings could: a window's revision rises with each change of a total.
      const signature = `${progress} ${pasts.map((past) => (isEntry(past) ? past.revision : past?.[0])).join()}`;
      const kept = source.keptFindings?.get(window.start);
      const hasBasis = weeks.length >= WEEKS.least || day.length > 0;
      const known = kept?.signature === signature ? kept.findings : hasBasis ? undefined : [];
      return { window, now, weeks, day, pasts, progress, signature, known };
    });
    const figuresOf = await read(cases.flatMap(({ pasts, known }) => (known ? [] : pasts)));

    for (const { window, now, weeks, day, progress, signature, known } of cases) {
      const findings =
        known ??
        detect({
          now: figuresOf(now),
          weeks: figuresOfWeeks(weeks, figuresOf),
          day: day.map(figuresOf),
          progress,
          repeatsAnHour: repeatsAnHour(window, source.windowing),
        });
      if (source.keptFindings && source.keptFindings.size >= MOST_REMEMBERED) source.keptFindings.clear();
      source.keptFindings?.set(window.start, { signature, findings });
      yield { start: window.start, end: window.end, weeks: weeks.length, findings };
    }
  }
}
