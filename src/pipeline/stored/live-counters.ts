import { FormatError, StoreError } from '../../domain/errors.js';
import type { Folded } from '../../domain/totals/fold.js';
import type { Side } from '../../domain/trip/records.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import { addByPlace, emptyWindow } from '../../domain/totals/totals.js';
import { addCounts } from '../../domain/totals/counts.js';
import { decodeLive, encodeLive, type PickupTotals } from '../../domain/totals/window-codec.js';
import { foldPage, describePage, slicesOver, type StoredPage } from './cells.js';
import { mapFew } from '../concurrency.js';
import type { Manifest } from './manifest.js';
import type { Uses } from '../ports/parts.js';
import type { LiveRow } from '../ports/results-store.js';
import { pinnedManifest } from './results-pin.js';
import { joinSpans, overlapsAny } from '../../domain/time/spans.js';

type LiveCountersParts = Uses<
  'clock' | 'closedCache' | 'liveBreaker' | 'locator' | 'pins' | 'results' | 'settings' | 'telemetry' | 'warn'
>;

/** After a failure the results are left alone for this long, so that an outage does not slow each batch. */
const REST_MS = 5_000;
/** A process asks whether a window is closed at most this often, and not with each batch. */
const CLOSED_CACHE_MS = 300_000;

/** Live counters are provisional: when the results are down this gives undefined, and ingestion goes on. */
async function unlessDown<T>(
  parts: Uses<'clock' | 'liveBreaker' | 'telemetry' | 'warn'>,
  work: () => Promise<T>,
): Promise<T | undefined> {
  const { liveBreaker, clock } = parts;
  if (clock.nowMs() < (liveBreaker.retryAtMs ?? -Infinity)) return undefined;
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    liveBreaker.retryAtMs = clock.nowMs() + REST_MS;
    parts.telemetry.record('livefailures', 1);
    parts.warn(`Live counters are behind, and ingestion goes on: ${error.message}`);
    return undefined;
  }
}

/** Whether the results take counters of these cells. Throws a `SettingError` if they have another window. */
export const takesLiveCounters = async (parts: LiveCountersParts, manifest: Manifest): Promise<boolean> =>
  (await unlessDown(parts, () => pinnedManifest(parts, manifest))) === manifest.id;

/** A live row, with the starts of the windows that it counts. */
export interface PageCounters {
  row: LiveRow;
  starts: EpochSecond[];
}

/** Each side has a row of its own, so the two writers of a page cannot put an older count over a newer. */
export function countersOf(
  parts: Uses<'clock' | 'settings' | 'windowing'>,
  side: Side,
  { slice, shard, number, page }: StoredPage,
): PageCounters {
  const windows: Folded = new Map();
  foldPage(parts, page, windows, false);
  const updatedAtMs = parts.clock.nowMs();
  const row = {
    slice,
    shard,
    page: number,
    side,
    version: page.version,
    updatedAtMs,
    data: encodeLive(windows),
  };
  return { row, starts: [...windows.keys()] };
}

const openRow = (row: LiveRow): Map<EpochSecond, PickupTotals> =>
  decodeLive(row.data, `the live row of ${describePage({ ...row, number: row.page })}`);

/** Which of these windows have a row. A reader takes such a window from its row, and never from counters. */
async function closedAmong(
  { results }: Uses<'results'>,
  starts: readonly EpochSecond[],
): Promise<Set<EpochSecond>> {
  if (starts.length === 0) return new Set();
  const rows = await results.readWindows(
    [...new Set(starts)].sort((a, b) => a - b),
    false,
  );
  return new Set(rows.map(({ start }) => start));
}

/** Leaves out the rows that count only closed windows. One that closed a moment ago may still get a row. */
export async function writeLiveCounters(
  parts: LiveCountersParts,
  pages: readonly PageCounters[],
): Promise<void> {
  if (pages.length === 0) return;
  const { closedCache, clock, results } = parts;
  await unlessDown(parts, async () => {
    if (clock.nowMs() >= closedCache.untilMs) {
      closedCache.untilMs = clock.nowMs() + CLOSED_CACHE_MS;
      closedCache.isClosed = new Map();
    }
    const { isClosed } = closedCache;
    const unknown = pages.flatMap(({ starts }) => starts).filter((start) => !isClosed.has(start));
    const closed = await closedAmong(parts, unknown).catch((error: unknown) => {
      // A damaged row is the timer's to report, and must not stop a trigger.
      if (!(error instanceof FormatError)) throw error;
    });
    for (const start of unknown) isClosed.set(start, closed?.has(start) ?? false);
    const wanted = pages.filter(({ starts }) => !starts.every((start) => isClosed.get(start)));
    if (wanted.length > 0) await results.putLive(wanted.map(({ row }) => row));
  });
}

async function readLiveRows(
  { results, settings }: Uses<'results' | 'settings'>,
  spans: readonly Span[],
): Promise<LiveRow[]> {
  const { sliceSeconds } = settings;
  const runs = joinSpans(
    spans.map((span) => slicesOver(span, sliceSeconds)),
    sliceSeconds,
  );
  return (await mapFew(runs, (run) => results.readLive(run))).flat();
}

/**
 * Removes the rows over some spans that count only closed windows. `closed` are known to be so. A failure
 * is only warned of, since a row that stays changes no figure.
 */
export async function removeLiveCounters(
  parts: Uses<'results' | 'settings' | 'warn'>,
  spans: readonly Span[],
  closed: readonly Span[],
): Promise<void> {
  const { sliceSeconds } = parts.settings;
  const stretches = joinSpans(closed);
  // Whatever a row of such a slice comes to count is closed too, so it needs no condition, which is slow.
  const isAllClosed = ({ start, end }: Span): boolean =>
    start % sliceSeconds === 0 &&
    end % sliceSeconds === 0 &&
    stretches.some((each) => each.start <= start && end <= each.end);
  try {
    await mapFew(joinSpans(spans.filter(isAllClosed)), (slices) => parts.results.removeLive(slices));
    const pages = (
      await readLiveRows(
        parts,
        spans.filter((span) => !isAllClosed(span)),
      )
    ).map((row) => ({
      row,
      starts: [...openRow(row).keys()],
    }));
    const known = new Set(closed.map(({ start }) => start));
    const others = pages.flatMap(({ starts }) => starts).filter((start) => !known.has(start));
    for (const start of await closedAmong(parts, others)) known.add(start);
    const spent = pages.filter(({ starts }) => starts.every((start) => known.has(start)));
    if (spent.length > 0) await parts.results.removeLiveRows(spent.map(({ row }) => row));
  } catch (error) {
    if (!(error instanceof StoreError || error instanceof FormatError)) throw error;
    parts.warn(`Live counters of closed windows were left for a prune to remove: ${error.message}`);
  }
}

/** Orders the rows of one page. Of two at one version, the later may have been counted by newer rules. */
export const oldestFirst = (a: LiveRow, b: LiveRow): number =>
  a.version - b.version || a.updatedAtMs - b.updatedAtMs;

export interface LiveTotals extends PickupTotals {
  updatedAtMs: number;
}

/** The sums of the newest counters of each page, for the windows in some stretches that have any. */
export async function readLiveCounters(
  parts: Uses<'results' | 'settings'>,
  stretches: readonly Span[],
): Promise<Map<EpochSecond, LiveTotals>> {
  const rows = (await readLiveRows(parts, stretches)).sort(oldestFirst);
  const newest = new Map(rows.map((row) => [`${row.slice}/${row.shard}/${row.page}`, row]));
  const isWanted = overlapsAny(stretches);
  const sums = new Map<EpochSecond, LiveTotals>();
  for (const row of newest.values()) {
    for (const [start, part] of openRow(row)) {
      if (!isWanted({ start, end: start + 1 })) continue;
      const sum = sums.get(start) ?? { ...emptyWindow(), updatedAtMs: 0 };
      addCounts(sum, part);
      addByPlace(sum.pickups, part.pickups);
      sum.updatedAtMs = Math.max(sum.updatedAtMs, row.updatedAtMs);
      sums.set(start, sum);
    }
  }
  return sums;
}
