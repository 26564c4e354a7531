// A trip with an id must not move out of a window that has counted it for good.
import type { Arrival } from '../../../domain/cells/merge.js';
import type { EpochSecond } from '../../../domain/time/time.js';
import { pickupOf } from '../../../domain/trip/packed-trip.js';
import { CAPS } from '../../caps.js';
import { mapFew, untilWon } from '../../concurrency.js';
import { place, QUIET_WRITER, type CommitParts } from '../../ingest/commit.js';
import {
  describeEntries,
  entryKey,
  pagesAfter,
  readEntries,
  writeEntries,
  type EntryPage,
} from '../../stored/ids/entries.js';

/** `change` says whether the page must be written. */
function updatePage(
  parts: CommitParts,
  path: string,
  change: (stored: EntryPage) => boolean,
): Promise<EntryPage> {
  return untilWon(parts.clock, describeEntries(path), async () => {
    const stored = await readEntries(parts, path);
    return !change(stored) || (await writeEntries(parts, stored)) ? stored : undefined;
  });
}

/**
 * Writes the edge into every page of entries that a writer could come to, so that none moves a trip across it any
 * more. Then it finishes the placing that a writer may have left half done, and keeps only the ids of the pruned trips.
 */
export async function pruneEntries(
  parts: CommitParts,
  edge: EpochSecond,
  prunedThrough: EpochSecond | null,
): Promise<void> {
  const isOld = ({ words, at }: Arrival): boolean => pickupOf(words, at) < edge;
  const paths = (await parts.cells.get(entryKey(''))) ? [''] : [];
  const placements: Arrival[] = [];
  const toForget: string[] = [];

  async function fence(path: string): Promise<void> {
    const { entries, isLast } = await updatePage(parts, path, (stored) => {
      if (stored.prunedBefore >= edge) return false;
      stored.prunedBefore = edge;
      return true;
    });
    if (entries.page.sealed) paths.push(...pagesAfter({ path, isLast }));
    const old = entries
      .heads()
      .map((head) => entries.placementsOf(head))
      .filter((own) => own.some(isOld));
    for (const placement of old.flat())
      if (pickupOf(placement.words, placement.at) >= (prunedThrough ?? -Infinity)) placements.push(placement);
    if (old.length > 0) toForget.push(path);
  }

  function forget(stored: EntryPage): boolean {
    const { entries } = stored;
    stored.entries = entries.forgetting(
      new Set(entries.heads().filter((head) => entries.isFinal(head, edge))),
    );
    return true;
  }

  while (paths.length > 0) {
    await mapFew(paths.splice(0, CAPS.calls), fence);
    if (paths.length > 0 && placements.length < CAPS.halvesLoaded) continue;
    await place(parts, placements.splice(0), QUIET_WRITER);
    await mapFew(toForget.splice(0), (path) => updatePage(parts, path, forget));
  }
}
