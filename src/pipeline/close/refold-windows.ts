import { type Span } from '../../domain/time/time.js';
import { scanPages, slicesOver } from '../stored/cells.js';
import { publishWindows, type Closing } from './close-windows.js';
import { foldWindows } from '../stored/folds/fold-windows.js';
import { sameBytes } from '../../domain/totals/revise.js';
import { countersOf, oldestFirst } from '../stored/live-counters.js';
import { markDirty, spansToMark } from '../stored/markers.js';
import type { Pages, Uses } from '../ports/parts.js';
import type { LiveRow, WindowRow } from '../ports/results-store.js';
import { copyRows, compareFold } from './publish.js';
import { readRows, totalsOf } from '../stored/windows.js';
import { joinSpans } from '../../domain/time/spans.js';
import { CAPS } from '../caps.js';
import { batchesOf } from '../batches.js';

export type RefoldParts = Uses<
  Pages | 'clock' | 'pins' | 'results' | 'settings' | 'telemetry' | 'warn' | 'windowing'
>;

/** How many windows were in each state. */
export interface Refolded {
  published: number;
  unchanged: number;
  /** The watermark has not passed them, so they were given live counters and left to the timer. */
  open: number;
  /** Their cells were lost, and are not shown to cover their rows, which are held as they were. */
  ahead: number;
}

/** Gives open windows what their triggers would have: live counters, and a mark for the timer. */
async function leaveOpen(parts: RefoldParts, windows: readonly Span[]): Promise<void> {
  const { results, settings } = parts;
  for (const slices of joinSpans(windows.map((window) => slicesOver(window, settings.sliceSeconds)))) {
    const idOf = ({ slice, shard, page }: LiveRow): string => `${slice}/${shard}/${page}`;
    const stored = (await results.readLive(slices)).sort(oldestFirst);
    const newest = new Map(stored.map((row) => [idOf(row), row]));
    // The same version of a page has other counters if they were counted by other rules.
    const isDue = (row: LiveRow, old = newest.get(idOf(row))): boolean =>
      !old || row.version > old.version || (row.version === old.version && !sameBytes(row.data, old.data));
    for await (const pages of batchesOf(scanPages(parts, slices), CAPS.liveRowsWritten)) {
      const rows = pages.map((page) => countersOf(parts, 'ride', page).row);
      await results.putLive(rows.filter((row) => isDue(row)));
    }
  }
  // A window shorter than a slice can still lie in two.
  const pickups = windows.flatMap(({ start, end }) => [start, end - 1]);
  await markDirty(parts, spansToMark(parts, pickups));
}

/** Brings some stretches of whole windows up to their cells, whether or not they are marked. */
export async function refoldWindows(
  parts: RefoldParts,
  stretches: readonly Span[],
  closing: Closing,
  done: Refolded,
): Promise<void> {
  const rows = await readRows(parts, stretches);
  // With no row there is nothing to compare, so the cells need not be folded twice.
  const due = rows.size === 0 ? [...stretches] : [];
  const folds =
    rows.size === 0
      ? []
      : await foldWindows(parts, stretches, { including: rows.keys(), restored: closing.restored });
  const unchanged: WindowRow[] = [];
  for (const fold of folds) {
    const row = rows.get(fold.start);
    if (row && (row.final || compareFold(row, fold) === 'same')) unchanged.push(row);
    else due.push({ start: fold.start, end: fold.end });
  }
  // An earlier run may have ended between a row and its copies.
  await copyRows(parts, unchanged);
  const { closed, open } = await publishWindows(parts, due, closing);
  await leaveOpen(parts, open);
  for (const row of closed) done[totalsOf(row).held ? 'ahead' : 'published']++;
  done.unchanged += unchanged.length;
  done.open += open.length;
}
