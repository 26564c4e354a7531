import { type EpochSecond, type Span } from '../../domain/time/time.js';
import { hasId, pickupOf } from '../../domain/trip/packed-trip.js';
import type { Side } from '../../domain/trip/records.js';
import type { Pages, Uses } from '../ports/parts.js';
import type { StoredPage } from '../stored/cells.js';
import { countersOf, writeLiveCounters, type PageCounters } from '../stored/live-counters.js';
import { ensureManifest, type Manifest } from '../stored/manifest.js';
import { markDirty, spansToMark } from '../stored/markers.js';
import { mergeCells, type CellsMerged, type ConflictTally, type Routed } from './merge-cells.js';
import { earlierTime, storedUnderIds, voidEarlierRows } from './earlier-trips.js';
import { enter } from './enter.js';
import type { Entered } from '../../domain/cells/entries.js';

export type CommitParts = Uses<
  | Pages
  | 'turns'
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

/** For a command that places what entries already hold. That meets no conflict, and the close brings the figures. */
export const QUIET_WRITER: Writer = {
  side: 'ride',
  isLive: () => false,
  tally: { addConflicts: () => undefined, writeConflicts: () => Promise.resolve() },
};

export interface Committed<Half = Routed> extends CellsMerged {
  marked: Span[];
  /** Of all that went to the cells. */
  pickups: EpochSecond[];
  /** As it stood after the merge. */
  manifest: Manifest;
  /** The halves of pruned trips. A prune that began meanwhile may have folded their cells without them. */
  pruned: Half[];
}

/** Only its entry can tell this of a half with an id. */
export const isPruned = ({ words, at }: Routed, { prunedBefore }: Manifest): boolean =>
  prunedBefore !== null && pickupOf(words, at) < prunedBefore && !hasId(words, at);

/** Merges halves or trips into their cells, and marks their windows. */
export async function place(
  parts: CommitParts,
  items: readonly Routed[],
  writer: Writer,
): Promise<CellsMerged & Pick<Committed, 'marked' | 'pickups'>> {
  const counters: PageCounters[] = [];
  const merged = await mergeCells(parts, items, writer.tally, (page) => {
    if (writer.isLive(page)) counters.push(countersOf(parts, writer.side, page));
  });

  // The markers come after the live counters, so the timer finds every one of those to remove it.
  await writeLiveCounters(parts, counters);

  // A window is marked even if nothing changed: the attempt before this one may have died just here.
  const pickups = items.map(({ words, at }) => pickupOf(words, at));
  const marked = spansToMark(parts, pickups);
  await markDirty(parts, marked);
  return { ...merged, marked, pickups };
}

/** Stores good halves, for every way in. It is harmless to do again, however far an earlier attempt got. */
export async function commit<Half extends Routed>(
  parts: CommitParts,
  halves: readonly Half[],
  writer: Writer,
  before: Manifest,
): Promise<Committed<Half>> {
  const byId = halves.filter(({ words, at }) => hasId(words, at));
  const earlier = byId.length > 0 ? await earlierTime(parts, before) : undefined;
  const items = earlier ? [...(await storedUnderIds(parts, earlier, byId)), ...byId] : byId;
  const { prunedBefore } = before;
  const { outcomes, placements } = await enter(parts, items, { prunedBefore, tally: writer.tally });
  const routed =
    byId.length === 0 ? halves : [...halves.filter(({ words, at }) => !hasId(words, at)), ...placements];
  const placed = await place(parts, routed, writer);
  // The rows that trips replace are voided last, so that a crash loses no trip.
  const replaced = earlier
    ? await voidEarlierRows(parts, earlier, byId, placements, (voids) => place(parts, voids, writer))
    : 0;
  const manifest = await ensureManifest(parts);
  const count = (outcome: Entered): number => byId.filter((half) => outcomes.get(half) === outcome).length;
  return {
    ...placed,
    joined: Math.max(placed.joined - replaced, 0),
    taken: placed.taken + count('taken'),
    overruled: placed.overruled + count('overruled'),
    manifest,
    pruned: halves.filter(
      (half) => isPruned(half, manifest) || (outcomes.size > 0 && outcomes.get(half) === 'pruned'),
    ),
  };
}
