import { waitingHalves } from '../../../domain/cells/page.js';
import { halfLetter } from '../../../domain/dead-letters/letters.js';
import { overlapsAny } from '../../../domain/time/spans.js';
import type { Span } from '../../../domain/time/time.js';
import { encodeTotals } from '../../../domain/totals/window-codec.js';
import { compareFold, copyRows, fallsShortOf, replaceRow } from '../../close/publish.js';
import { mapFew, untilWon } from '../../concurrency.js';
import type { Publishing, Uses } from '../../ports/parts.js';
import type { WindowRow } from '../../ports/results-store.js';
import type { StoredPage } from '../../stored/cells.js';
import { storeLetters } from '../../stored/dead-letters.js';
import { foldWindows, isEmptyFold, type Fold } from '../../stored/folds/fold-windows.js';
import { readRows, readRowsAfterLoss, totalsOf } from '../../stored/windows.js';

export type PruneParts = Uses<Publishing | 'deadLetters'>;

export interface Finalizing {
  /** What an earlier prune left before this time, in a slice that it shared with the next window, is not the whole. */
  prunedThrough: number;
  /** Results that no timer serves have missed any restore, so the app's own vouch for the cells. */
  trustsCells: boolean;
}

async function replaceWithFinal(
  parts: Uses<'clock' | 'results' | 'telemetry'>,
  stored: WindowRow | undefined,
  fold: Fold,
  { prunedThrough, trustsCells }: Finalizing,
): Promise<WindowRow | undefined> {
  if (!stored) return replaceRow(parts, stored, fold, true);
  const isLost = trustsCells ? fallsShortOf(stored, fold) : compareFold(stored, fold) === 'lost';
  if (!isLost && fold.start >= prunedThrough) return replaceRow(parts, stored, fold, true);
  // The row may be all that is left of its trips.
  const totals = encodeTotals({ ...totalsOf(stored), held: false, sources: undefined });
  const row = { ...stored, totals, final: true, version: stored.version + 1 };
  return (await parts.results.replaceWindow(row)) ? row : undefined;
}

/**
 * Dead-letters the windows' waiting halves, then publishes and copies a final row for each that has records.
 * Gives the rows that were not final before.
 */
export async function finalize(
  parts: PruneParts,
  stretches: readonly Span[],
  finalizing: Finalizing,
): Promise<WindowRow[]> {
  const finals: WindowRow[] = [];
  const made: WindowRow[] = [];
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
      if (!stored && (isEmptyFold(fold) || fold.end <= finalizing.prunedThrough)) return;
      const row = stored?.final ? stored : await replaceWithFinal(parts, stored, fold, finalizing);
      if (!row) return void left.push(fold);
      finals.push(row);
      if (row !== stored) made.push(row);
    });
    return left.length === 0 || undefined;
  });
  await copyRows(parts, finals);
  return made;
}
