import { HOUR } from '../../domain/time/calendar.js';
import { lacksSums, revise, type Revision } from '../../domain/totals/revise.js';
import { COUNT_NAMES, halvesOf } from '../../domain/totals/counts.js';
import { descendsFrom } from '../../domain/totals/sources.js';
import { encodeTotals } from '../../domain/totals/window-codec.js';
import { CAPS } from '../caps.js';
import { mapFew } from '../concurrency.js';
import type { Fold } from '../stored/folds/fold-windows.js';
import { enterInLedger, readLedgerOf } from '../stored/ledger.js';
import type { Uses } from '../ports/parts.js';
import type { WindowRow } from '../ports/results-store.js';
import { sumAfter } from '../stored/sums.js';
import { describeWindow, totalsOf } from '../stored/windows.js';

/** More than a live app closes at once. */
const MANY = { windows: 12, seconds: HOUR };

/** Whether a fold gives the figures that a row has. */
export function agreesWith(row: WindowRow, { totals }: Fold): boolean {
  const stored = totalsOf(row);
  return (
    COUNT_NAMES.every((name) => stored[name] === totals[name]) &&
    stored.revisions === totals.revisions &&
    revise(row, totals, describeWindow(row)).revision === row.revision
  );
}

/** No merge takes a half or a revision away. */
export function fallsShortOf(row: WindowRow, { totals, sharesHalves }: Fold): boolean {
  if (sharesHalves) return false;
  const stored = totalsOf(row);
  return halvesOf(totals) < halvesOf(stored) || totals.revisions < stored.revisions;
}

/**
 * How a fold stands to the row that was read before it. Its cells are `lost` unless they are shown to cover the row:
 * they are the row's own pages, or a backup of those was merged into them, or they give the row's very figures.
 */
export function compareFold(row: WindowRow, fold: Fold): 'newer' | 'same' | 'lost' {
  if (fallsShortOf(row, fold)) return 'lost';
  const stored = totalsOf(row);
  if (!stored.held && descendsFrom(fold.sources, stored.sources, row.stamp)) {
    const isSame = fold.stamp === row.stamp && stored.sources && !lacksSums(stored) && agreesWith(row, fold);
    return isSame ? 'same' : 'newer';
  }
  // A page that was not lost is at least as far on as the backup's.
  const merged = fold.restored && new Map([...fold.restored, ...fold.sources]);
  return (merged && descendsFrom(merged, stored.sources, row.stamp)) || agreesWith(row, fold)
    ? 'newer'
    : 'lost';
}

/** Notes in a row that its cells were lost. Gives the row, or undefined if another writer came first. */
export async function holdRow(
  { results }: Uses<'results'>,
  stored: WindowRow,
): Promise<WindowRow | undefined> {
  const totals = totalsOf(stored);
  if (totals.held) return stored;
  const row = { ...stored, version: stored.version + 1, totals: encodeTotals({ ...totals, held: true }) };
  return (await results.replaceWindow(row)) ? row : undefined;
}

/** The row that follows a stored one. It keeps its time while it keeps its revision. */
export function nextRow(
  { clock }: Uses<'clock'>,
  stored: WindowRow | undefined,
  { start, end, stamp }: Pick<Fold, 'start' | 'end' | 'stamp'>,
  next: Revision,
): WindowRow {
  const updatedAtMs = stored?.revision === next.revision ? stored.updatedAtMs : clock.nowMs();
  return { start, end, stamp, final: false, updatedAtMs, version: (stored?.version ?? 0) + 1, ...next };
}

/** Replaces the row that was read with a fold. Gives the new row, or undefined if another writer came first. */
export async function replaceRow(
  parts: Uses<'clock' | 'results' | 'telemetry'>,
  stored: WindowRow | undefined,
  fold: Omit<Fold, 'sources'> & Partial<Fold>,
  final = false,
): Promise<WindowRow | undefined> {
  const { totals } = fold;
  const next = revise(stored, totals, describeWindow(fold), final ? undefined : fold.sources);
  const row = { ...nextRow(parts, stored, fold, next), final };
  if (!(await parts.results.replaceWindow(row))) return undefined;
  if (next.revision !== stored?.revision) parts.telemetry.record(stored ? 'revisions' : 'windowsclosed', 1);
  parts.telemetry.record('waitinghalves', totals.waitingRides, { side: 'ride' });
  parts.telemetry.record('waitinghalves', totals.waitingFares, { side: 'fare' });
  return row;
}

/**
 * Copies stored rows to `neighborhoodstats`, and then enters them in the ledger. The ledger thus
 * says which revision was copied whole, and only the neighborhoods that changed since are written,
 * unless `everything` is asked for.
 */
export async function copyRows(
  parts: Uses<'clock' | 'locator' | 'results' | 'settings' | 'state'>,
  rows: readonly WindowRow[],
  everything = false,
): Promise<void> {
  const windows = rows.map((row) => ({ ...row, ...totalsOf(row) }));
  const ledger = await readLedgerOf(parts, windows);
  await mapFew(windows, async ({ start, end, pickups, changedIn }) => {
    if (start < (parts.settings.publishFrom ?? -Infinity)) return;
    const copied = everything ? 0 : (ledger.entries.get(start)?.revision ?? 0);
    const changed = [...pickups]
      .map(([place, totals]) => ({
        neighborhood: parts.locator.names[place],
        totals,
        revision: changedIn.get(place) ?? 0,
      }))
      .filter(({ revision }) => revision > copied);
    if (changed.length > 0) await parts.results.putStats({ start, end }, changed);
  });
  await enterInLedger(parts, windows, ledger);
  // Many new windows at once are a load or a backlog, whose sums need not wait for the hour once it has ended.
  const added = windows.filter(({ start }) => !ledger.entries.has(start)).length;
  if (added >= MANY.windows && added * parts.settings.windowSeconds >= MANY.seconds)
    await sumAfter(parts, CAPS.tickMs);
}
