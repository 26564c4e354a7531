import { StoreError } from '../../domain/errors.js';
import type { Span } from '../../domain/time/time.js';
import { mapFew, untilWon } from '../concurrency.js';
import type { SourcesBySlice } from '../stored/folds/fold-slices.js';
import { foldWindows, isEmptyFold } from '../stored/folds/fold-windows.js';
import { readManifest, viewOf } from '../stored/manifest.js';
import { clearMarker, type Marker } from '../stored/markers.js';
import type { Pages, Parts, Uses } from '../ports/parts.js';
import type { WindowRow } from '../ports/results-store.js';
import { copyRows, compareFold, holdRow, replaceRow } from './publish.js';
import { describeWindow, readRows, readRowsAfterLoss } from '../stored/windows.js';
import { overlapsAny } from '../../domain/time/spans.js';
import { removeLiveCounters } from '../stored/live-counters.js';

type CloseWindowsParts = Uses<Pages | 'clock' | 'results' | 'settings' | 'telemetry' | 'warn' | 'windowing'>;

/** What may be closed: the windows that end by `passed`, of the cells that the results are pinned to. */
export interface Closing {
  passed: number;
  manifestId: string;
  /** The timer's, which comes back to the same windows. */
  cache?: Parts['foldedSlices'];
  /** The pages that a restore has just merged into the cells. */
  restored?: SourcesBySlice;
}

/**
 * In some stretches of whole windows, closes those that the watermark has passed, and revises those
 * already closed. Gives their rows, and the windows with records that stay open or are left to a prune.
 * Safe beside other timers.
 */
export async function publishWindows(
  parts: CloseWindowsParts,
  stretches: readonly Span[],
  { passed, manifestId, cache, restored }: Closing,
): Promise<{ closed: WindowRow[]; open: Span[]; ownsMarkers: boolean }> {
  const closed: WindowRow[] = [];
  const open: Span[] = [];
  let left = [...stretches];
  let ownsMarkers = true;

  await untilWon(parts.clock, 'a window', async (isRetry) => {
    // 3. Read the rows, and only then fold the cells.
    const rows = await (isRetry ? readRowsAfterLoss : readRows)(parts, left);
    const folds = await foldWindows(parts, left, { including: rows.keys(), cache, restored });
    // The manifest is read after the fold, so that it shows any loss or prune that the fold has met.
    const manifest = await readManifest(parts);
    if (manifest?.id !== manifestId) {
      throw new StoreError('the manifest went missing while windows were being folded');
    }
    ownsMarkers &&= manifest.sweep?.view === viewOf(parts);
    // 4. Replace each row whose fold is newer, and hold each whose cells were lost.
    left = [];
    await mapFew(folds, async (fold) => {
      const stored = rows.get(fold.start);
      if (fold.start < (manifest.prunedThrough ?? -Infinity) || (!stored && isEmptyFold(fold))) return;
      // Until its prune has finished, a window's marker may be all that leads a reader to it.
      const awaitsPrune = fold.start < (manifest.prunedBefore ?? -Infinity);
      if (awaitsPrune || (!stored && fold.end > passed)) return void open.push(fold);
      const standing = !stored ? 'newer' : stored.final ? 'same' : compareFold(stored, fold);
      let row = stored;
      if (standing === 'newer') row = await replaceRow(parts, stored, fold);
      else if (stored && standing === 'lost') {
        parts.warn(
          `Cells were lost, so ${describeWindow(fold)} is held as it was. Run \`tipstream verify\`.`,
        );
        row = await holdRow(parts, stored);
      }
      if (row) closed.push(row);
      else left.push(fold);
    });
    return left.length === 0 || undefined;
  });

  // 5 and 6. Write `neighborhoodstats`, then the ledger. This includes the rows that were not
  // replaced, since their writer may have died before it copied them.
  await copyRows(parts, closed);
  return { closed, open, ownsMarkers };
}

/** Publishes the marked windows, and clears each marker that leaves no window open. */
export async function closeWindows(
  parts: CloseWindowsParts,
  markers: readonly Marker[],
  closing: Closing,
): Promise<void> {
  const { closed, open, ownsMarkers } = await publishWindows(parts, parts.windowing.cover(markers), closing);
  // The app has moved to other results meanwhile, and their timer needs the markers.
  if (!ownsMarkers) return;
  const hasOpenWindow = overlapsAny(open);
  const settled = markers.filter((marker) => !hasOpenWindow(marker));
  // 7. Remove the live counters, and only then the markers, which would lead the next tick back to them.
  await removeLiveCounters(parts, settled, closed);
  await mapFew(settled, (marker) => clearMarker(parts, marker));
}
