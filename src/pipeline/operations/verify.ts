import { FormatError } from '../../domain/errors.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import { mapFew, untilWon } from '../concurrency.js';
import type { Uses } from '../ports/parts.js';
import { pinnedManifest } from '../stored/results-pin.js';
import { chunksOf } from '../../domain/time/spans.js';
import { checkMayPublish, storedManifest } from './guards.js';
import { isAheadOf, inspect, openRow, wrongCopies, type Finding, type Evidence } from './inspect.js';
import { storedWindowsIn } from '../stored/slices.js';
import { place, QUIET_WRITER, type CommitParts } from '../ingest/commit.js';
import { placementsIn, unplaced } from './verify-entries.js';
import { pickupOf } from '../../domain/trip/packed-trip.js';
import { revise, type Revision } from '../../domain/totals/revise.js';
import { totalsAt } from '../../domain/totals/totals.js';
import { decodeTotals, encodeTotals } from '../../domain/totals/window-codec.js';
import { copyRows, nextRow } from '../close/publish.js';
import { describeWindow } from '../stored/windows.js';

type VerifyParts = CommitParts & Uses<'takeoverCheck'>;

/** `unreadable` has a damaged cell or ledger row, which no repair can mend. */
export interface Fault extends Span {
  state: 'differs' | 'repaired' | 'unreadable';
  why: string;
}

/** How many windows were in each state. */
export type Verified = Record<'agrees' | 'waiting' | 'pruned' | Fault['state'], number>;

export interface VerifyOptions {
  repair: boolean;
  /** Leaves a row alone that its cells are not shown to cover: it may be all that is left of its trips. */
  neverLower?: boolean;
  onFault: (fault: Fault) => Promise<void>;
  onProgress?: (through: EpochSecond) => void;
}

/** A trigger marks a window just after it changes a cell, so a difference is looked at again after this pause. */
const SECOND_LOOK_MS = 1000;
const MOST_WINDOWS_SPLIT = 1000;
const UNPLACED = 'its cells lack the last change of a trip with an id';

async function inspectTwice(parts: VerifyParts, windows: readonly Span[]): Promise<Finding[]> {
  const first = await inspect(parts, windows);
  const doubted = first.filter(({ state }) => state === 'differs');
  if (doubted.length === 0) return first;
  await parts.clock.backOff(SECOND_LOOK_MS);
  const second = await inspect(
    parts,
    doubted.map(({ fold }) => fold),
  );
  return first
    .filter(({ state }) => state !== 'differs')
    .concat(
      second.map((finding, index): Finding => {
        const moving = finding.fold.stamp !== doubted[index].fold.stamp;
        return finding.state === 'differs' && moving ? { ...finding, state: 'waiting' } : finding;
      }),
    );
}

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
async function repair(parts: VerifyParts, evidence: Evidence): Promise<boolean> {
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

function repairUntilWon(parts: VerifyParts, found: Finding): Promise<true> {
  return untilWon(parts.clock, 'a window', async (isRetry) => {
    const [finding] = isRetry ? await inspect(parts, [found.fold]) : [found];
    return finding.state !== 'differs' || (await repair(parts, finding)) || undefined;
  });
}

/**
 * Compares the cells of a span with the entries of trip ids. Then it refolds the windows that lie within it, and
 * compares their rows, ledger entries and `neighborhoodstats`.
 */
export async function verify(parts: VerifyParts, span: Span, options: VerifyOptions): Promise<Verified> {
  await storedManifest(parts);
  if (options.repair) await checkMayPublish(parts);
  else await pinnedManifest(parts);
  const verified: Verified = { agrees: 0, waiting: 0, pruned: 0, differs: 0, repaired: 0, unreadable: 0 };
  const report = ({ start, end }: Span, state: Fault['state'], why: string): Promise<void> => {
    verified[state]++;
    return options.onFault({ start, end, state, why });
  };

  async function check(windows: readonly Span[]): Promise<void> {
    let findings: Finding[];
    try {
      findings = await inspectTwice(parts, windows);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      const [{ start, end }] = windows;
      // A stretch of very many windows is reported as one.
      const isSplit = windows.length === 1 && end - start <= MOST_WINDOWS_SPLIT * parts.windowing.seconds;
      const pieces = isSplit ? parts.windowing.over(windows[0]) : windows;
      if (pieces.length === 1) return report(pieces[0], 'unreadable', error.message);
      for (const half of chunksOf(pieces, Math.ceil(pieces.length / 2))) await check(half);
      return;
    }
    const mayRepair = ({ row, fold }: Finding): boolean =>
      options.repair && !(options.neverLower && row && isAheadOf(row, fold));
    await mapFew(findings.filter(mayRepair), (finding) => repairUntilWon(parts, finding));
    for (const finding of findings) {
      if (finding.state === 'differs')
        await report(finding.fold, mayRepair(finding) ? 'repaired' : 'differs', finding.why);
      else if (finding.state !== 'empty' && (finding.state !== 'pruned' || finding.row))
        verified[finding.state]++;
    }
  }

  for await (const placements of placementsIn(parts, span, ({ message }) =>
    report(span, 'unreadable', message),
  )) {
    const doubted = await unplaced(parts, placements);
    if (doubted.length === 0) continue;
    await parts.clock.backOff(SECOND_LOOK_MS);
    const missing = await unplaced(parts, doubted);
    if (options.repair) await place(parts, missing, QUIET_WRITER);
    const starts = new Set(missing.map(({ words, at }) => parts.windowing.at(pickupOf(words, at)).start));
    for (const start of starts)
      await report(parts.windowing.at(start), options.repair ? 'repaired' : 'differs', UNPLACED);
  }

  for await (const windows of storedWindowsIn(parts, span)) {
    await check(windows);
    options.onProgress?.(windows[windows.length - 1].end);
  }
  return verified;
}
