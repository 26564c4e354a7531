import { FormatError } from '../../domain/errors.js';
import type { LedgerEntry } from '../../domain/totals/ledger-codec.js';
import type { Place } from '../../domain/trip/records.js';
import { descendsFrom } from '../../domain/totals/sources.js';
import { DAY, type Span } from '../../domain/time/time.js';
import { measuresOf, zeroTotals, type TotalsByPlace } from '../../domain/totals/totals.js';
import type { Counts } from '../../domain/totals/counts.js';
import { decodeDetails, decodeTotals, type ClosedTotals } from '../../domain/totals/window-codec.js';
import { foldWindows, isEmptyFold, type Fold } from '../stored/folds/fold-windows.js';
import { scanLedger } from '../stored/ledger.js';
import { readMarkers } from '../stored/markers.js';
import type { Pages, Uses } from '../ports/parts.js';
import type { StoredStatsRow, WindowRow } from '../ports/results-store.js';
import { agreesWith, compareFold } from '../close/publish.js';
import { describeWindow, readRows } from '../stored/windows.js';
import { overlapsAny } from '../../domain/time/spans.js';
import { storedManifest } from './guards.js';

type InspectParts = Uses<Pages | 'results' | 'settings' | 'windowing'>;

/** All that is stored of one window. */
export interface Evidence {
  fold: Fold;
  row: WindowRow | undefined;
  entry: LedgerEntry | undefined;
  /** The rows of `neighborhoodstats`, foreign ones included. None before `PUBLISH_FROM`. */
  copies: Map<Place, StoredStatsRow> | undefined;
}

/** `waiting` is for the timer. `empty` has no record and no row. */
export type Finding = Evidence &
  ({ state: 'agrees' | 'waiting' | 'pruned' | 'empty' } | { state: 'differs'; why: string });

/** A row's totals, or the reason that it cannot be read. */
export function openRow(row: WindowRow): ClosedTotals | FormatError {
  try {
    decodeDetails(row.details, describeWindow(row));
    return decodeTotals(row.totals, describeWindow(row));
  } catch (error) {
    if (error instanceof FormatError) return error;
    throw error;
  }
}

const isBroken = ({ row, entry }: Evidence): boolean =>
  row ? openRow(row) instanceof FormatError : entry !== undefined;

/** Whether a row was folded from cells that have since been lost, and that these are not shown to cover. */
export const isAheadOf = (row: WindowRow, fold: Fold): boolean =>
  !(openRow(row) instanceof FormatError) && compareFold(row, fold) === 'lost';

/** The places whose row of `neighborhoodstats` is missing or wrong. Another writer's rows are not ours to check. */
export function wrongCopies(pickups: TotalsByPlace, copies: Evidence['copies']): Place[] {
  if (!copies) return [];
  return [...new Set([...pickups.keys(), ...copies.keys()])].filter((place) => {
    const copy = copies.get(place);
    if (copy && copy.revision === undefined) return false;
    const measures = measuresOf(pickups.get(place) ?? zeroTotals());
    return (['rides', 'totalFare', 'totalTip', 'totalMiles'] as const).some(
      (name) => copy?.[name] !== measures[name],
    );
  });
}

function countsText({ trips, waitingRides, waitingFares, voidedRides, voidedFares }: Counts): string {
  const voided = voidedRides + voidedFares > 0 ? `, ${voidedRides} and ${voidedFares} voided` : '';
  return `${trips} trips (${waitingRides} rides and ${waitingFares} fares waiting${voided})`;
}

function rowFault(row: WindowRow, totals: ClosedTotals, fold: Fold): string | undefined {
  if (agreesWith(row, fold)) {
    const isOwn = !totals.held && descendsFrom(fold.sources, totals.sources, row.stamp);
    return isOwn
      ? undefined
      : 'the totals agree, but cells were lost, so the timer would hold their next change';
  }
  const lost =
    compareFold(row, fold) === 'lost' ? '; cells were lost since the row was made, so it is held' : '';
  const stored = countsText(totals);
  const folded = countsText(fold.totals);
  return stored === folded
    ? `the row's totals are not those of the cells${lost}`
    : `the row has ${stored}, and the cells ${folded}${lost}`;
}

function copyFault(
  names: readonly string[],
  row: WindowRow,
  totals: ClosedTotals,
  { entry, copies }: Evidence,
): string | undefined {
  if (!entry) return 'the ledger does not list it';
  // A lower version alone is no fault: a write to a slice shared with the next window changes a row's
  // stamp and nothing else, and leaves no marker to have that copied.
  if (
    entry.version > row.version ||
    entry.revision !== row.revision ||
    countsText(entry) !== countsText(totals)
  ) {
    return "the ledger's entry does not match the row";
  }
  const wrong = wrongCopies(totals.pickups, copies);
  if (wrong.length === 0) return undefined;
  return `neighborhoodstats is missing or wrong for ${names[wrong[0]]}${wrong.length > 1 ? ` and ${wrong.length - 1} more` : ''}`;
}

function diagnose(names: readonly string[], evidence: Evidence, marked: boolean): Finding {
  const { fold, row, entry } = evidence;
  const verdict = (why: string | undefined, timerMends: boolean): Finding =>
    why === undefined
      ? { ...evidence, state: 'agrees' }
      : marked && timerMends
        ? { ...evidence, state: 'waiting' }
        : { ...evidence, state: 'differs', why };
  if (!row && !entry && isEmptyFold(fold)) return { ...evidence, state: 'empty' };
  if (!row) return verdict(`it has no row, and its cells hold ${countsText(fold.totals)}`, !entry);
  const totals = openRow(row);
  if (totals instanceof FormatError) return verdict(totals.message, false);
  const fault = rowFault(row, totals, fold);
  if (fault) return verdict(fault, compareFold(row, fold) === 'newer');
  return verdict(copyFault(names, row, totals, evidence), (entry?.version ?? 0) < row.version);
}

/**
 * Compares the windows in some stretches, which come oldest first, with a fold of their cells. Each
 * thing is read before the one that it is copied from, so no copy can seem newer than its source.
 */
export async function inspect(parts: InspectParts, stretches: readonly Span[]): Promise<Finding[]> {
  const { results, locator, settings } = parts;
  const span = { start: stretches[0].start, end: stretches[stretches.length - 1].end };
  // A marker is a slice long at most, or a window, which a change of the clocks can stretch.
  const markerStarts = {
    start:
      span.start -
      Math.max(settings.sliceSeconds, settings.windowSeconds >= DAY ? settings.windowSeconds + DAY : 0),
    end: span.end,
  };
  const markers = await readMarkers(parts, markerStarts);
  const entries = new Map<number, LedgerEntry>();
  const isWanted = overlapsAny(stretches);
  for await (const listed of scanLedger(parts, span)) {
    for (const entry of listed)
      if (isWanted({ start: entry.start, end: entry.start + 1 })) entries.set(entry.start, entry);
  }
  const places = new Map(locator.names.map((name, place) => [name, place]));
  const copies = new Map<number, Map<Place, StoredStatsRow>>();
  for (const copy of await results.readStats(locator.names, span)) {
    const { start, end } = parts.windowing.at(copy.windowEnd - 1);
    if (end !== copy.windowEnd) continue;
    const own = copies.get(start) ?? new Map<Place, StoredStatsRow>();
    copies.set(start, own.set(places.get(copy.neighborhood) ?? locator.unknown, copy));
  }
  const rows = await readRows(parts, stretches);
  const folds = await foldWindows(parts, stretches, { including: [...rows.keys(), ...entries.keys()] });
  // After the fold: a prune raises the limit before it deletes any cell.
  const { prunedBefore, prunedThrough } = await storedManifest(parts);
  const isMarked = overlapsAny(markers.concat(await readMarkers(parts, markerStarts)));

  return folds.map((fold): Finding => {
    const { start } = fold;
    const published = start >= (settings.publishFrom ?? -Infinity);
    const evidence = {
      fold,
      row: rows.get(start),
      entry: entries.get(start),
      copies: published ? (copies.get(start) ?? new Map<Place, StoredStatsRow>()) : undefined,
    };
    // A prune cannot finish a broken row, and until it has, the window's cells are all there to mend it.
    const prunedTo = isBroken(evidence) ? prunedThrough : prunedBefore;
    const isFinal = evidence.row?.final ?? evidence.entry?.final;
    if (start < (prunedTo ?? -Infinity) || isFinal) return { ...evidence, state: 'pruned' };
    return diagnose(locator.names, evidence, isMarked(fold));
  });
}
