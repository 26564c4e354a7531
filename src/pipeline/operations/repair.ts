import { FormatError } from '../../domain/errors.js';
import { revise, type Revision } from '../../domain/totals/revise.js';
import { totalsAt } from '../../domain/totals/totals.js';
import { decodeTotals, encodeTotals } from '../../domain/totals/window-codec.js';
import type { Uses } from '../ports/parts.js';
import { copyRows, nextRow } from '../close/publish.js';
import { describeWindow } from '../stored/windows.js';
import { openRow, wrongCopies, type Evidence } from './inspect.js';

/**
 * What the row should say. Its revision rises as the timer would raise it, unless a copy could then
 * not be overwritten or a reader has seen a higher one: then it passes every revision that is stored.
 */
function mended({ fold, row, entry, copies }: Evidence): Revision {
  const name = describeWindow(fold);
  const readable = row && !(openRow(row) instanceof FormatError) ? row : undefined;
  const next = revise(readable, fold.totals, name, fold.sources);
  const totals = decodeTotals(next.totals, name);
  const copied = [...(copies?.values() ?? [])].map(({ revision }) => revision ?? 0);
  const highest = Math.max(row?.revision ?? 0, entry?.revision ?? 0, ...copied);
  const wrong = wrongCopies(totals.pickups, copies);
  const stuck = wrong.some(
    (place) => (copies?.get(place)?.revision ?? -1) >= (totals.changedIn.get(place) ?? 0),
  );
  if (!stuck && highest <= (readable?.revision ?? 0)) return next;
  for (const place of wrong) totalsAt(totals.pickups, place);
  for (const place of totals.pickups.keys()) totals.changedIn.set(place, highest + 1);
  return { ...next, revision: highest + 1, totals: encodeTotals(totals) };
}

/**
 * Makes a window's row, ledger entry and copies say what its cells do, whatever their stamp. That is
 * safe because the row was read before the fold. False means that another writer came first.
 */
export async function repair(
  parts: Uses<'clock' | 'locator' | 'results' | 'settings' | 'state'>,
  evidence: Evidence,
): Promise<boolean> {
  const { fold, row: stored, entry } = evidence;
  let row = nextRow(parts, stored, fold, mended(evidence));
  // A row that was lost begins again at version 1, and the ledger takes only a higher version than it has.
  for (; ; row = { ...row, version: row.version + 1 }) {
    if (!(await parts.results.replaceWindow(row))) return false;
    if (row.version > (entry?.version ?? 0)) break;
  }
  await copyRows(parts, [row], true);
  return true;
}
