import type { DeadLetter } from '../../../domain/dead-letters/dead-letter.js';
import { decodePage } from '../../../domain/cells/page-codec.js';
import type { Position } from '../../../domain/progress/position.js';
import type { EpochSecond } from '../../../domain/time/time.js';
import { decodeDetails } from '../../../domain/totals/window-codec.js';
import { CAPS } from '../../caps.js';
import { describePage, placed } from '../../stored/cells.js';
import { mapFew, untilWon } from '../../concurrency.js';
import { addSource, type SourcesBySlice } from '../../stored/folds/fold-slices.js';
import { clockNamed } from '../../stored/calendar.js';
import { readManifest } from '../../stored/manifest.js';
import { pinnedManifest } from '../../stored/results-pin.js';
import { storeLetters } from '../../stored/dead-letters.js';
import type { Publishing, Uses } from '../../ports/parts.js';
import type { WindowRow } from '../../ports/results-store.js';
import { copyRows, replaceRow } from '../../close/publish.js';
import { describeWindow, totalsOf } from '../../stored/windows.js';
import type { BackupHead, BackupItem } from '../backup/format.js';
import { batchesOf } from '../../batches.js';
import { checkMayPublish } from '../guards.js';
import { openRow } from '../inspect.js';
import { refold } from '../refold.js';
import type { Refolded } from '../../close/refold-windows.js';
import { restoreSlice, type SavedPage } from './restore-cells.js';
import { checkTarget, prunedHere, restoreFirstPlaces, restoreManifest } from './restore-manifest.js';
import { restorePosition } from '../mend-positions.js';
import { DamageError } from '../../../domain/errors.js';
import { compareProgress } from '../../../domain/totals/totals.js';
import { incomingOf, type Incoming } from '../../../domain/cells/merge.js';
import { openEntries } from '../../stored/ids/entries.js';
import { enter } from '../../ingest/enter.js';
import { QUIET_WRITER } from '../../ingest/commit.js';
import { mergeCells } from '../../ingest/merge-cells.js';

type RestoreParts = Uses<Publishing | 'turns' | 'deadLetters' | 'pageCapacity' | 'sealedPages'>;

export interface RestoreOptions {
  merge: boolean;
  replaceDamaged: boolean;
  /** Told how far the windows are published, once the items are all in. */
  onPublished?: (through: EpochSecond) => void;
}

export interface Restored {
  /** Stored pages that gained something. */
  pagesWritten: number;
  /** Pages of the backup that were left out, because their time has been pruned since. */
  pagesPruned: number;
  windows: Refolded;
}

/** Items of one kind: all the pages of a slice, or a few of anything else. */
async function* runsOf(items: AsyncIterable<BackupItem>): AsyncGenerator<BackupItem[]> {
  const nameOf = (item: BackupItem): number | string => (item.kind === 'page' ? item.slice : item.kind);
  let run: BackupItem[] = [];
  for await (const item of items) {
    const isFull = item.kind !== 'page' && run.length >= CAPS.itemsPerRun;
    if (run.length > 0 && (isFull || nameOf(run[0]) !== nameOf(item))) {
      yield run;
      run = [];
    }
    run.push(item);
  }
  if (run.length > 0) yield run;
}

/**
 * Writes a pruned window's row, unless the stored one is final too, or is further on. Over a stored row
 * it is a revision like any other: the backup's own revisions say nothing of what readers here have seen.
 */
function restoreFinalRow(
  parts: Uses<'clock' | 'results' | 'telemetry'>,
  saved: WindowRow,
  replaceDamaged: boolean,
): Promise<WindowRow> {
  const { results, clock } = parts;
  const name = describeWindow(saved);
  return untilWon(clock, 'a window', async () => {
    const stored = await results.readWindow(saved.start);
    if (!stored || (replaceDamaged && openRow(stored) instanceof DamageError)) {
      const row = { ...saved, version: (stored?.version ?? 0) + 1 };
      return (await results.replaceWindow(row)) ? row : undefined;
    }
    if (stored.final || compareProgress(totalsOf(stored), totalsOf(saved)) > 0) return stored;
    const totals = { ...totalsOf(saved), ...decodeDetails(saved.details, name) };
    return replaceRow(parts, stored, { ...saved, totals }, true);
  });
}

/**
 * Merges a backup into the stores, and publishes what that changes. It takes nothing away, is safe
 * beside a running app, and can be run again after a failure. The caller has checked all of `items`.
 */
export async function restore(
  parts: RestoreParts,
  head: BackupHead,
  items: AsyncIterable<BackupItem>,
  options: RestoreOptions,
): Promise<Restored> {
  const takesRows = await checkTarget(parts, head, options.merge);
  if (!takesRows && head.manifest.prunedBefore !== null)
    parts.warn(
      "The backup's pruned windows have another length or other boundaries than these results, and are left out.",
    );
  await restoreFirstPlaces(parts, head);
  const pruned = await prunedHere(parts);
  const done = { pagesWritten: 0, pagesPruned: 0 };
  const positions: Position[] = [];
  const restored: SourcesBySlice = new Map();
  let isSettled = false;

  /** After the last page: until then, results that outlived their cells take no fold of a part of them. */
  async function settle(): Promise<void> {
    if (isSettled) return;
    await mapFew(positions, (position) => restorePosition(parts, position));
    await restoreManifest(parts, head.manifest, pruned);
    // Pruned windows come as rows, so new results must be cut as they were.
    const { prunedBefore, prunedClock } = head.manifest;
    if (prunedBefore !== null)
      await pinnedManifest(parts, await readManifest(parts), clockNamed(parts, prunedClock));
    await checkMayPublish(parts);
    isSettled = true;
  }

  for await (const runs of batchesOf(runsOf(items), CAPS.runsRestored)) {
    const entered: Incoming[] = [];
    const slices = new Map<EpochSecond, SavedPage[]>();
    const rows: WindowRow[] = [];
    const letters: DeadLetter[] = [];
    for (const item of runs.flat()) {
      if (item.kind === 'position') positions.push(item.position);
      else if (item.kind === 'window') rows.push(item.row);
      else if (item.kind === 'letter') letters.push(item.letter);
      else if (item.kind === 'ids')
        entered.push(...incomingOf((await openEntries(parts, item.path, item)).entries.page));
      else if (item.slice + parts.settings.sliceSeconds <= (pruned ?? -Infinity)) done.pagesPruned++;
      else {
        const page = { ...item, page: await placed(parts, decodePage(item.data, describePage(item))) };
        addSource(restored, page);
        slices.set(item.slice, [...(slices.get(item.slice) ?? []), page]);
      }
    }
    await mapFew(slices, async ([slice, pages]) => {
      const written = await restoreSlice(parts, slice, pages, options.replaceDamaged);
      done.pagesWritten += written;
    });
    const { tally } = QUIET_WRITER;
    const prunedBefore = Math.max(pruned ?? -Infinity, head.manifest.prunedBefore ?? -Infinity);
    const ids = await enter(parts, entered, { prunedBefore, tally, restoring: options });
    await mergeCells(parts, ids.placements, tally);
    done.pagesWritten += ids.pagesWritten;
    if (takesRows && rows.length > 0) {
      await settle();
      await copyRows(parts, await mapFew(rows, (row) => restoreFinalRow(parts, row, options.replaceDamaged)));
    }
    await storeLetters(parts, letters);
  }
  await settle();
  return { ...done, windows: await refold(parts, head.passed, options.onPublished, restored) };
}
