// A backup's trips are merged one by one, as a trigger's are. Writing its pages as they stand would
// overwrite newer trips, and could put one key in two pages: a backup is no snapshot, so it may hold a
// page from before it was sealed beside the one that followed.
import { DamageError, TipstreamError, only } from '../../../domain/errors.js';
import { halfLetter } from '../../../domain/dead-letters/letters.js';
import { encodePage } from '../../../domain/cells/page-codec.js';
import type { Page } from '../../../domain/cells/page.js';
import type { EpochSecond } from '../../../domain/time/time.js';
import { incomingOf, mergeIntoPage } from '../../../domain/cells/merge.js';
import {
  describePage,
  openPage,
  pageKey,
  pageNameOf,
  pageRange,
  unstoredPage,
  type PageName,
  type StoredPage,
} from '../../stored/cells.js';
import { mapFew, untilWon } from '../../concurrency.js';
import { storeLetters } from '../../stored/dead-letters.js';
import type { Pages, Uses } from '../../ports/parts.js';
import type { Entity } from '../../ports/entity-store.js';

type RestoreCellsParts = Uses<Pages | 'clock' | 'deadLetters' | 'pageCapacity' | 'telemetry'>;

export type SavedPage = PageName & { page: Page };

/**
 * Returns how many pages it wrote. `listed` is what was stored of the cell a moment ago.
 * With `replaceDamaged`, a damaged page reads as empty.
 */
async function restoreCell(
  parts: RestoreCellsParts,
  saved: readonly SavedPage[],
  listed: readonly Entity[],
  replaceDamaged: boolean,
): Promise<number> {
  const { cells, locator } = parts;
  const listedAt = (number: number): Entity | undefined =>
    listed.find((entity) => pageNameOf(entity).number === number);
  const lastListed = Math.max(-1, ...listed.map((entity) => pageNameOf(entity).number));
  let written = 0;
  for (
    let number = 0, left = saved.flatMap(({ page }) => incomingOf(page));
    left.length > 0 || number <= lastListed;
    number++
  ) {
    const name = { slice: saved[0].slice, shard: saved[0].shard, number };
    left = await untilWon(parts.clock, describePage(name), async (isRetry) => {
      const entity = isRetry ? await cells.get(pageKey(name)) : listedAt(number);
      const empty = (): StoredPage => ({ ...unstoredPage(parts, name), etag: entity?.etag });
      const onDamage = (cause: DamageError): StoredPage => {
        if (replaceDamaged) return empty();
        throw new TipstreamError(`${cause.message}. Add --replace-damaged to replace it from the backup`, {
          cause,
        });
      };
      const { page, etag } = entity
        ? await openPage(parts, entity).catch(only(DamageError, onDamage))
        : empty();
      page.trips.redrawn ||= saved.some((each) => each.page.trips.redrawn);
      // A lost page that others follow must take no key, since any key may be in one of those.
      page.sealed ||= number < lastListed;
      const wasLost = page.version === 0;
      const { changed, replaced, overflow } = mergeIntoPage(page, left, parts.pageCapacity);
      if (!changed && !wasLost) return overflow;
      // The backup's own losers are old versions, which had their letters when they lost.
      await storeLetters(
        parts,
        replaced.map((half) => halfLetter(half, 'conflict', locator.names)),
      );
      // The backup's version gives the same trips the stamp that their row already has.
      const savedVersion = saved.find((each) => each.number === number)?.page.version ?? 0;
      page.version = Math.max(page.version + 1, savedVersion);
      if (!(await cells.put(pageKey(name), encodePage(page), etag))) return undefined;
      written++;
      return overflow;
    });
  }
  return written;
}

/** Merges a backup's pages of one slice into the cells, and returns how many pages that changed. */
export async function restoreSlice(
  parts: RestoreCellsParts,
  slice: EpochSecond,
  saved: readonly SavedPage[],
  replaceDamaged: boolean,
): Promise<number> {
  const listed = await parts.cells.list(pageRange({ start: slice, end: slice + 1 }));
  const written = await mapFew(new Set(saved.map(({ shard }) => shard)), (shard) =>
    restoreCell(
      parts,
      saved.filter((page) => page.shard === shard),
      listed.filter((entity) => pageNameOf(entity).shard === shard),
      replaceDamaged,
    ),
  );
  return written.reduce((sum, count) => sum + count, 0);
}
