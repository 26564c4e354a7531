import type { Span } from '../../domain/time/time.js';
import { pickupOf } from '../../domain/trip/packed-trip.js';
import type { Side } from '../../domain/trip/records.js';
import type { Pages, Uses } from '../ports/parts.js';
import type { StoredPage } from '../stored/cells.js';
import { countersOf, writeLiveCounters, type PageCounters } from '../stored/live-counters.js';
import { ensureManifest, type Manifest } from '../stored/manifest.js';
import { markDirty, spansToMark } from '../stored/markers.js';
import { mergeCells, type CellsMerged, type ConflictTally, type Routed } from './merge-cells.js';

export type CommitParts = Uses<
  | Pages
  | 'clock'
  | 'closedCache'
  | 'deadLetters'
  | 'liveBreaker'
  | 'pageCapacity'
  | 'pins'
  | 'sealedPages'
  | 'results'
  | 'settings'
  | 'telemetry'
  | 'warn'
  | 'windowing'
>;

export interface Writer {
  /** The side under which it writes live counters, and the pages that are worth them. */
  side: Side;
  isLive: (page: StoredPage) => boolean;
  tally: ConflictTally;
}

export interface Committed extends CellsMerged {
  marked: Span[];
  /** As it stood after the merge. A prune that began meanwhile may have folded these cells without the halves. */
  manifest: Manifest;
}

export const isPruned = ({ words, at }: Routed, { prunedBefore }: Manifest): boolean =>
  prunedBefore !== null && pickupOf(words, at) < prunedBefore;

/** Stores good halves, for every way in. It is harmless to do again, however far an earlier attempt got. */
export async function commit(
  parts: CommitParts,
  halves: readonly Routed[],
  writer: Writer,
): Promise<Committed> {
  const counters: PageCounters[] = [];
  const merged = await mergeCells(parts, halves, writer.tally, (page) => {
    if (writer.isLive(page)) counters.push(countersOf(parts, writer.side, page));
  });

  // The markers come after the live counters, so the timer finds every one of those to remove it.
  await writeLiveCounters(parts, counters);

  // A window is marked even if nothing changed: the attempt before this one may have died just here.
  const marked = spansToMark(
    parts,
    halves.map(({ words, at }) => pickupOf(words, at)),
  );
  await markDirty(parts, marked);
  return { ...merged, marked, manifest: await ensureManifest(parts) };
}
