import { createHash } from 'node:crypto';
import { chunksOf, joinSpans, overlap, overlapsAny } from '../../../domain/time/spans.js';
import { ALL_TIME, DAY, formatTime, type Span } from '../../../domain/time/time.js';
import { SMOKE_FROM } from '../../../domain/time/instants.js';
import { CAPS } from '../../caps.js';
import type { WindowEntry, WindowSource, WindowView } from '../../query/window-source.js';
import { readManifest } from '../../stored/manifest.js';
import { learnCalendar } from '../../stored/results-pin.js';
import { storedWindows, type StoredWindowsParts } from '../../query/stored-windows.js';

/** A change of columns raises this, so that every date is written again. */
export const EXPORT_FORMAT = 3;

/** The closed windows that start on one date in the pipeline's time zone. */
export interface ExportedDate {
  /** `2013-01-01` */
  date: string;
  /** Changes whenever any of the date's rows does. */
  signature: string;
  windows: readonly WindowView[];
  names: readonly string[];
}

/** Keeps one file a date. A failed call throws a `StoreError`. */
export interface ExportStore {
  /** The signature of each date's file. */
  signatures(): Promise<Map<string, string>>;
  /** Replaces the file and its signature as one, so a stale write that lands late is noticed by the next run. */
  put(date: ExportedDate): Promise<void>;
  /** The windows that a date's file has rows of. */
  windowsOf(date: string): Promise<Span[]>;
  remove(date: string): Promise<void>;
}

export interface ExportOptions {
  /** Every date that overlaps it is exported whole. */
  span?: Partial<Span>;
  /** The most dates to write, oldest first. */
  mostDates?: number;
  /** Writes dates that have not changed, too. */
  force?: boolean;
  /** Reads one window of a date, not all, to see that it has not changed. That keeps a timer's work small. */
  quick?: boolean;
  onWritten?: (date: string, rows: number) => void;
  onRemoved?: (date: string) => void;
  /** Results that were made after a prune lack the windows before this time. A file that has some of those is kept. */
  prunedBefore?: number | null;
  onKept?: (date: string) => void;
}

export interface ExportOutcome {
  written: number;
  unchanged: number;
  /** `mostDates` was reached with dates still to write. */
  more: boolean;
}

/** A file's windows end no later than this after its date begins, in any time zone. */
const LONGEST_FILE = 33 * DAY;

function digestOf<T>(items: readonly T[], partsOf: (item: T) => unknown): string {
  const hash = createHash('sha256');
  for (const item of items) hash.update(JSON.stringify(partsOf(item)));
  return hash.digest('hex').slice(0, 32);
}

/**
 * The first part of a signature, which needs only the listing and one window. Revisions start again in results
 * that were made anew, as by a restore, so it also has the time at which the date's last window was written.
 */
function listedPart(entries: readonly WindowEntry[], last: WindowView | undefined): string {
  const digest = digestOf(entries, ({ start, end, revision, trips }) => [start, end, revision, trips]);
  return `${EXPORT_FORMAT}-${digest}-${last?.updatedAtMs}-`;
}

const signatureOf = (windows: readonly WindowView[], names: readonly string[]): string =>
  listedPart(windows, windows.at(-1)) +
  digestOf(windows, ({ pickups }) => [...pickups].map(([place, totals]) => [names[place], totals]));

async function* closedByDate(
  source: WindowSource,
  span: Partial<Span>,
): AsyncGenerator<[string, WindowEntry[]]> {
  const { zone, seconds } = source.windowing;
  const dateOf = (time: number): string => formatTime(time + zone.offsetAt(time)).split('T')[0];
  const { start = ALL_TIME.start, end = ALL_TIME.end } = span;
  const first = start === ALL_TIME.start ? '' : dateOf(start);
  const last = dateOf(Math.min(end, SMOKE_FROM - 2 * DAY) - 1);
  const rest = {
    start: Math.max(ALL_TIME.start, start - 2 * DAY),
    end: Math.min(end + seconds + 2 * DAY, SMOKE_FROM),
  };
  // Clocks that go back across midnight return to a date, so a date is held until two later ones have begun.
  const held = new Map<string, WindowEntry[]>();
  while (rest.start < rest.end) {
    // A date whose trips are all void gets a file with no rows, in the place of the one that had them.
    const entries = await source.list({ ...rest }, CAPS.windowsListedForExport, 'oldest', true);
    for (const entry of entries) {
      const date = dateOf(entry.start);
      if (entry.state !== 'closed' || date < first || date > last) continue;
      const windows = held.get(date) ?? [];
      windows.push(entry);
      held.set(date, windows);
      if (held.size < 3) continue;
      const [oldest] = held;
      held.delete(oldest[0]);
      yield oldest;
    }
    rest.start = entries.length < CAPS.windowsListedForExport ? rest.end : entries[entries.length - 1].end;
  }
  yield* held;
}

async function readClosed(source: WindowSource, entries: readonly WindowEntry[]): Promise<WindowView[]> {
  const windows: WindowView[] = [];
  for (const some of chunksOf(entries, CAPS.windowsReadForExport))
    windows.push(...(await source.read(some, false)));
  return windows.filter(({ state }) => state === 'closed');
}

/**
 * Removes the files of `dates` whose trips are also in the `exported` stretches, as after a change of the
 * window's length. A file that overlaps none is kept: it may be all that is left of its trips.
 */
async function removeOverlapped(
  store: ExportStore,
  dates: Iterable<string>,
  exported: readonly Span[],
  onRemoved: ExportOptions['onRemoved'],
): Promise<void> {
  const isExported = (span: Span): boolean => exported.some((each) => overlap(each, span));
  for (const date of dates) {
    const midnight = Date.parse(date) / 1000;
    if (!isExported({ start: midnight - DAY, end: midnight + LONGEST_FILE })) continue;
    if (!joinSpans(await store.windowsOf(date)).some(isExported)) continue;
    await store.remove(date);
    onRemoved?.(date);
  }
}

/** Writes each date whose rows differ from its file's, one date at a time. No trip is left in two files. */
export async function exportWindows(
  source: WindowSource,
  store: ExportStore,
  options: ExportOptions = {},
): Promise<ExportOutcome> {
  const { span = {}, mostDates = Infinity, force, quick, prunedBefore } = options;
  const unvisited = await store.signatures();
  const outcome = { written: 0, unchanged: 0, more: false };
  const exported: Span[] = [];
  const { names } = source;

  /** What the date's file should hold, unless it holds that already. */
  async function changed(date: string, entries: WindowEntry[]): Promise<ExportedDate | undefined> {
    const stored = force ? undefined : unvisited.get(date);
    if (quick && stored?.startsWith(listedPart(entries, (await readClosed(source, entries.slice(-1))).at(0))))
      return undefined;
    const windows = await readClosed(source, entries);
    // It is signed as read, not as listed, so a read that lagged behind the list is written again next time.
    const signature = signatureOf(windows, names);
    if (signature === stored) return undefined;
    if (stored === undefined || !(await holdsMore(date, entries))) return { date, signature, windows, names };
    options.onKept?.(date);
    return undefined;
  }

  /** Results that were made between two prunes have only some of the pruned windows. */
  async function holdsMore(date: string, entries: readonly WindowEntry[]): Promise<boolean> {
    const edge = prunedBefore ?? -Infinity;
    if (Date.parse(date) / 1000 - DAY >= edge) return false;
    const isListed = overlapsAny(entries);
    return (await store.windowsOf(date)).some((window) => window.start < edge && !isListed(window));
  }

  for await (const [date, entries] of closedByDate(source, span)) {
    const file = await changed(date, entries);
    outcome.more = file !== undefined && outcome.written >= mostDates;
    if (outcome.more) break;
    if (file) {
      await store.put(file);
      const rows = file.windows.reduce((sum, { pickups }) => sum + pickups.size, 0);
      options.onWritten?.(date, rows);
    }
    outcome[file ? 'written' : 'unchanged'] += 1;
    unvisited.delete(date);
    for (const stretch of joinSpans(entries)) exported.push(stretch);
  }
  await removeOverlapped(store, unvisited.keys(), exported, options.onRemoved);
  return outcome;
}

export async function exportStoredWindows(
  parts: StoredWindowsParts,
  store: ExportStore,
  options: ExportOptions = {},
): Promise<ExportOutcome> {
  await learnCalendar(parts);
  const prunedBefore = (await readManifest(parts))?.prunedBefore;
  return exportWindows(storedWindows(parts), store, { ...options, prunedBefore });
}
