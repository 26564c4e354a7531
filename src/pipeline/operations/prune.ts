import { TipstreamError } from '../../domain/errors.js';
import type { Folded } from '../../domain/totals/fold.js';
import { halfLetter } from '../../domain/dead-letters/letters.js';
import { waitingHalves } from '../../domain/cells/page.js';
import { ALL_TIME, type EpochSecond, type Span } from '../../domain/time/time.js';
import { addCounts, zeroCounts, type Counts } from '../../domain/totals/counts.js';
import { decodePickups } from '../../domain/totals/window-codec.js';
import { foldPage, pageRange, scanPages, type StoredPage } from '../stored/cells.js';
import { describeWindow, readRows, readRowsAfterLoss } from '../stored/windows.js';
import { mapFew, untilWon } from '../concurrency.js';
import { storeLetters } from '../stored/dead-letters.js';
import { foldWindows, isEmptyFold, type Fold } from '../stored/fold-windows.js';
import { updateManifest, type Manifest } from '../stored/manifest.js';
import { clearMarker, readMarkers } from '../stored/markers.js';
import type { Pages, Uses } from '../ports/parts.js';
import type { WindowRow } from '../ports/results-store.js';
import { copyRows, compareFold, replaceRow } from '../close/publish.js';
import { pinnedManifest } from '../stored/results-pin.js';
import { checkMayPublish, storedManifest } from './guards.js';
import { storedSlices } from '../stored/slices.js';
import { overlapsAny } from '../../domain/time/spans.js';

type PruneParts = Uses<
  | Pages
  | 'clock'
  | 'deadLetters'
  | 'pins'
  | 'results'
  | 'settings'
  | 'takeoverCheck'
  | 'telemetry'
  | 'windowing'
>;

/** What a prune removes: the windows that it makes final with their counts, and the pages that it deletes. */
export interface Pruned extends Counts {
  /** A window's edge, and never before that of an earlier prune. */
  before: EpochSecond;
  windows: number;
  pages: number;
}

const nothingBefore = (before: EpochSecond): Pruned => ({
  before,
  windows: 0,
  pages: 0,
  ...zeroCounts(),
});

const edgeOf = ({ windowing }: Uses<'windowing'>, manifest: Manifest, time: EpochSecond): EpochSecond =>
  Math.max(windowing.at(time).start, manifest.prunedBefore ?? -Infinity);

async function checkedManifest(parts: PruneParts): Promise<Manifest> {
  const manifest = await storedManifest(parts);
  if ((await pinnedManifest(parts)) === undefined) {
    throw new TipstreamError(
      "the results tables have never been written to, so the app's own would miss their last totals. " +
        'Check CASSANDRA_KEYSPACE and RESULTS_PREFIX',
    );
  }
  await checkMayPublish(parts);
  return manifest;
}

/** What `prune` would do now. Writes nothing. */
export async function planPrune(
  parts: PruneParts,
  time: EpochSecond,
  onProgress: (through: EpochSecond) => void = () => undefined,
): Promise<Pruned> {
  const manifest = await checkedManifest(parts);
  const plan = nothingBefore(edgeOf(parts, manifest, time));
  const windows = new Set<EpochSecond>();
  for await (const { slice, page } of scanPages(parts, {
    start: ALL_TIME.start,
    end: plan.before,
  })) {
    if (slice + parts.settings.sliceSeconds <= plan.before) plan.pages++;
    onProgress(slice);
    const folded: Folded = new Map();
    foldPage(parts, page, folded, false);
    for (const [start, counts] of folded) {
      if (start >= plan.before || start < (manifest.prunedThrough ?? -Infinity)) continue;
      windows.add(start);
      addCounts(plan, counts);
    }
  }
  return { ...plan, windows: windows.size };
}

async function replaceWithFinal(
  parts: Uses<'clock' | 'results' | 'telemetry'>,
  stored: WindowRow | undefined,
  fold: Fold,
): Promise<WindowRow | undefined> {
  if (!stored || compareFold(stored, fold) !== 'lost') return replaceRow(parts, stored, fold, true);
  // The cells are older than the row, as after a restore, and a pruned window never shrinks.
  const row = { ...stored, final: true, version: stored.version + 1 };
  return (await parts.results.replaceWindow(row)) ? row : undefined;
}

/** Dead-letters the windows' waiting halves, then publishes and copies a final row for each that has records. */
async function finalize(
  parts: PruneParts,
  stretches: readonly Span[],
  { prunedThrough }: Manifest,
  done: Pruned,
): Promise<void> {
  const finals: WindowRow[] = [];
  let left = [...stretches];
  await untilWon(parts.clock, 'a window', async (isRetry) => {
    const isLeft = overlapsAny(left);
    const keepWaiting = ({ page }: StoredPage): Promise<void> =>
      storeLetters(
        parts,
        waitingHalves(page)
          .filter(({ key }) => isLeft(parts.windowing.at(key.pickup)))
          .map((half) => halfLetter(half, 'pruned', parts.locator.names)),
      );
    const rows = await (isRetry ? readRowsAfterLoss : readRows)(parts, left);
    const folds = await foldWindows(parts, left, { including: rows.keys(), onPage: keepWaiting });
    left = [];
    await mapFew(folds, async (fold) => {
      const stored = rows.get(fold.start);
      // What an earlier prune left of a window, in a slice that it shared with the next, is not the whole.
      if (!stored && (isEmptyFold(fold) || fold.end <= (prunedThrough ?? -Infinity))) return;
      const row = stored?.final ? stored : await replaceWithFinal(parts, stored, fold);
      if (!row) return void left.push(fold);
      finals.push(row);
      if (row === stored) return;
      done.windows++;
      addCounts(done, decodePickups(row.totals, describeWindow(row)));
    });
    return left.length === 0 || undefined;
  });
  await copyRows(parts, finals);
}

/**
 * Removes the cells before the window that holds `time`, and keeps their totals as final rows. It is
 * safe beside triggers, timers and other prunes, and finishes whatever an interrupted one left.
 */
export async function prune(
  parts: PruneParts,
  time: EpochSecond,
  onProgress: (through: EpochSecond) => void = () => undefined,
): Promise<Pruned> {
  const { cells, results } = parts;
  await checkedManifest(parts);
  const raised = await updateManifest(parts, (manifest) => ({
    ...manifest,
    prunedBefore: edgeOf(parts, manifest, time),
  }));
  const done = nothingBefore(edgeOf(parts, raised, time));
  const span = { start: ALL_TIME.start, end: done.before };

  let next = span.start;
  for await (const slices of storedSlices(parts, span)) {
    const stretches = parts.windowing.cover(slices, { start: next, end: span.end });
    await finalize(parts, stretches, raised, done);
    next = stretches.at(-1)?.end ?? next;
    // A slice that reaches past the edge is still needed by the window there.
    await mapFew(
      slices.filter(({ end }) => end <= span.end),
      async (slice) => {
        await results.removeLive(slice);
        const removed = await mapFew(await cells.keys(pageRange(slice)), (key) => cells.remove(key));
        done.pages += removed.length;
      },
    );
    onProgress(slices[slices.length - 1].end);
  }

  const markers = await readMarkers(parts, span);
  await mapFew(
    markers.filter(({ end }) => end <= span.end),
    (marker) => clearMarker(parts, marker),
  );
  await updateManifest(parts, (manifest) => ({
    ...manifest,
    prunedThrough: Math.max(done.before, manifest.prunedThrough ?? -Infinity),
  }));
  return done;
}
