import { type Entered, type OnLoser } from '../../domain/cells/entries.js';
import type { Arrival, Incoming } from '../../domain/cells/merge.js';
import { halfLetter } from '../../domain/dead-letters/letters.js';
import { DamageError } from '../../domain/errors.js';
import type { EpochSecond } from '../../domain/time/time.js';
import { hasId, hasPickup, hasSide, markId, pickupOf, withOnlySide } from '../../domain/trip/packed-trip.js';
import { SIDES } from '../../domain/trip/records.js';
import { untilWon } from '../concurrency.js';
import type { Pages, Uses } from '../ports/parts.js';
import { storeLetters } from '../stored/dead-letters.js';
import {
  descend,
  describeEntries,
  entryKey,
  noteOffsets,
  openEntries,
  unstoredEntries,
  writeEntries,
  type EntryPage,
} from '../stored/entries.js';
import { findInCells } from '../stored/stored-trips.js';
import type { ConflictTally } from './merge-cells.js';
import { conflictOf } from './tally.js';
import type { DeadLetter } from '../../domain/dead-letters/dead-letter.js';

export type EnterParts = Uses<Pages | 'clock' | 'deadLetters' | 'pageCapacity' | 'settings' | 'telemetry'>;

export interface Entering {
  prunedBefore: EpochSecond | null;
  tally: ConflictTally;
  /** The records are rows of a backup. Its losers had their letters, and it may be older than a prune. */
  restoring?: { replaceDamaged: boolean };
}

export interface EntriesMerged {
  outcomes: Map<Incoming, Entered>;
  /** What the cells must now hold of these ids, whether that is new or not: an earlier attempt may have died here. */
  placements: Arrival[];
  pagesWritten: number;
}

/** An entry has about two rows. */
const ROWS_PER_ENTRY = 2;

/**
 * What version 2 stored under the keys that some records state. It kept such a trip in its cell alone, so the
 * entry takes it from there. A row with no half only makes sure that the key is among the entry's.
 */
export async function storedWithoutEntry(parts: EnterParts, items: readonly Incoming[]): Promise<Incoming[]> {
  const stated = items.filter(({ words, at }) => hasPickup(words, at));
  return (await findInCells(parts, stated)).flatMap((stored, index) => {
    if (!stored || hasId(stored.words, stored.at)) return [];
    markId(stored.words, stored.at);
    const sides = SIDES.filter((side) => side === 'ride' || hasSide(stored.words, stored.at, side));
    const { cab } = stated[index];
    return sides.map((side) => ({
      ...stored,
      cab,
      words: withOnlySide(side, stored.words, stored.at),
      at: 0,
    }));
  });
}

async function readPage(parts: EnterParts, path: string, { restoring }: Entering): Promise<EntryPage> {
  const entity = await parts.cells.get(entryKey(path));
  try {
    if (entity) return await openEntries(parts, path, entity);
  } catch (error) {
    if (!(error instanceof DamageError && restoring?.replaceDamaged)) throw error;
  }
  const stored = { ...unstoredEntries(parts, path), etag: entity?.etag };
  // A damaged page may have had others after it, which may hold any id.
  stored.entries.page.sealed = entity !== undefined;
  return stored;
}

/** Merges records into the entries of their ids. It is harmless to do again, however far an earlier attempt got. */
export async function enter(
  parts: EnterParts,
  items: readonly Incoming[],
  entering: Entering,
): Promise<EntriesMerged> {
  const { tally, restoring } = entering;
  const { clock, locator } = parts;
  const merged: EntriesMerged = { outcomes: new Map(), placements: [], pagesWritten: 0 };
  const offsets: Parameters<typeof noteOffsets>[1] = {};
  let edge = entering.prunedBefore ?? -Infinity;

  async function mergePage(path: string, own: readonly Incoming[]): Promise<Incoming[] | undefined> {
    const stored = await readPage(parts, path, entering);
    const { entries } = stored;
    const { page } = entries;
    const prunedBefore = (edge = Math.max(edge, stored.prunedBefore));
    const wasSealed = page.sealed && page.version > 0;
    if (wasSealed && own.every((item) => entries.find(item) < 0)) return [...own];
    const before = JSON.stringify(entries.offsets());
    const letters: DeadLetter[] = [];
    const overflow: Incoming[] = [];
    const heads = new Set<number>();
    let isChanged = false;
    for (const item of own) {
      if (entries.find(item) < 0 && (page.sealed ||= entries.isFull(parts.pageCapacity / ROWS_PER_ENTRY))) {
        isChanged ||= !wasSealed;
        overflow.push(item);
        continue;
      }
      const onLoser: OnLoser = (loser, wasStored, why) => {
        if (restoring && !wasStored) return;
        const letter = halfLetter(loser, why, locator.names);
        letters.push(letter);
        tally.addConflicts([conflictOf(letter, pickupOf(item.words, item.at))]);
      };
      const outcome = entries.merge(item, onLoser, restoring ? -Infinity : prunedBefore);
      merged.outcomes.set(item, outcome);
      isChanged ||= outcome === 'taken';
      heads.add(entries.find(item));
    }
    // Losers are kept and counted before the write, which forgets a stored one.
    await storeLetters(parts, letters);
    const counts = entries.offsets();
    if (isChanged) {
      if (letters.length > 0) await tally.writeConflicts();
      if (JSON.stringify(counts) !== before)
        stored.countedAtMs = Math.max(stored.countedAtMs + 1, clock.nowMs());
      page.version++;
      if (!(await writeEntries(parts, { ...stored, prunedBefore }))) return undefined;
      merged.pagesWritten++;
    }
    if (stored.countedAtMs > 0) offsets[path] = { countedAtMs: stored.countedAtMs, counts };
    for (const head of heads) {
      for (const placement of entries.placementsOf(head))
        if (pickupOf(placement.words, placement.at) >= prunedBefore) merged.placements.push(placement);
    }
    return overflow;
  }

  await descend(items, (path, own) =>
    untilWon(clock, describeEntries(path), (isRetry) => {
      if (isRetry) parts.telemetry.record('writeretries', 1);
      return mergePage(path, own);
    }),
  );
  await noteOffsets(parts, offsets);
  return merged;
}
