import type { Entered, OnLoser, Placement } from '../../domain/cells/entries.js';
import type { Incoming } from '../../domain/cells/merge.js';
import type { DeadLetter } from '../../domain/dead-letters/dead-letter.js';
import { halfLetter } from '../../domain/dead-letters/letters.js';
import { DamageError } from '../../domain/errors.js';
import type { EpochSecond } from '../../domain/time/time.js';
import { pickupOf } from '../../domain/trip/packed-trip.js';
import { mapFew, untilWon } from '../concurrency.js';
import type { Pages, Uses } from '../ports/parts.js';
import { storeLetters } from '../stored/dead-letters.js';
import {
  describeEntries,
  entryKey,
  noteOffsets,
  pagesAfter,
  placeOf,
  readEntries,
  unstoredEntries,
  writeEntries,
  type EntryPage,
} from '../stored/ids/entries.js';
import { descend, type IdsAt } from '../stored/ids/entry-chains.js';
import type { ConflictTally } from './merge-cells.js';
import { conflictOf } from './tally.js';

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
  placements: Placement[];
  pagesWritten: number;
}

/** An entry has about two rows. */
const ROWS_PER_ENTRY = 2;

/**
 * Whether a page comes so late in its chain that it must end it. Every batch follows the root, so a process always
 * knows its hashes, and it holds 2 million ids. Any other holds 65,000, whose hashes are quickly read again.
 */
function endsChain({ pageCapacity }: EnterParts, path: string): boolean {
  const { chain, number } = placeOf(path);
  return number >= (chain === '' ? pageCapacity * 4 : pageCapacity / 8);
}

async function readPage(parts: EnterParts, path: string, { restoring }: Entering): Promise<EntryPage> {
  try {
    return await readEntries(parts, path);
  } catch (error) {
    if (!(error instanceof DamageError && restoring?.replaceDamaged)) throw error;
  }
  // A damaged page may have had others after it, which may hold any id.
  const stored = unstoredEntries(parts, path);
  const [entity, next] = await mapFew([path, ...pagesAfter(stored)], (each) =>
    parts.cells.get(entryKey(each)),
  );
  stored.entries.page.sealed = true;
  return { ...stored, isLast: !next, etag: entity?.etag };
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

  async function mergePage(stored: EntryPage, idsAt: IdsAt<Incoming>): Promise<EntryPage | undefined> {
    const { entries, path } = stored;
    const { page } = entries;
    const prunedBefore = (edge = Math.max(edge, stored.prunedBefore));
    const before = JSON.stringify(entries.offsets());
    const letters: DeadLetter[] = [];
    const heads = new Set<number>();
    let isChanged = page.sealed && page.version === 0;
    for (const [head, own] of idsAt(entries)) {
      if (head < 0 && !page.sealed) {
        stored.isLast ||= endsChain(parts, path);
        page.sealed = stored.isLast || entries.isFull(parts.pageCapacity / ROWS_PER_ENTRY);
        isChanged ||= page.sealed;
        if (!page.sealed) page.trips.reserve(parts.pageCapacity);
      }
      if (head < 0 && page.sealed) break;
      for (const item of own) {
        const onLoser: OnLoser = (loser, wasStored, why) => {
          if (restoring && !wasStored) return;
          const letter = halfLetter(loser, why, locator.names);
          letters.push(letter);
          tally.addConflicts([conflictOf(letter, pickupOf(item.words, item.at))]);
        };
        const outcome = entries.merge(item, onLoser, restoring ? -Infinity : prunedBefore);
        merged.outcomes.set(item, outcome);
        isChanged ||= outcome === 'taken';
      }
      heads.add(head < 0 ? entries.find(own[0]) : head);
    }
    if (heads.size === 0 && !isChanged) return stored;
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
    return stored;
  }

  const read = (path: string): Promise<EntryPage> => readPage(parts, path, entering);
  await descend(parts, items, {
    writes: true,
    read,
    visit: (first, idsAt) =>
      untilWon(clock, describeEntries(first.path), async (isRetry) => {
        if (isRetry) parts.telemetry.record('writeretries', 1);
        return mergePage(isRetry ? await read(first.path) : first, idsAt);
      }),
  });
  await noteOffsets(parts, offsets);
  return merged;
}
