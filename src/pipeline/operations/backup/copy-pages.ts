import { incomingOf, mergeIntoPage } from '../../../domain/cells/merge.js';
import { decodePage } from '../../../domain/cells/page-codec.js';
import { DamageError, FormatError, only } from '../../../domain/errors.js';
import { chunksOf } from '../../../domain/time/spans.js';
import { ALL_TIME, DAY } from '../../../domain/time/time.js';
import { CAPS } from '../../caps.js';
import { mapFew } from '../../concurrency.js';
import type { BackupStore } from '../../ports/named-store.js';
import { type Entity, type EntityKey, type EntityRange } from '../../ports/entity-store.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { openPage, pageRange, placed, sliceOf } from '../../stored/cells.js';
import type { BackupRun } from '../../stored/last-runs.js';
import { timeOfKey } from '../../stored/sortable.js';
import { encodeLine } from './format.js';
import { copyName, describeName, folderOf, idsOf, namesIn, pagesOfDay, readItems } from './layout.js';
import { ENTRY_PAGES, openEntries } from '../../stored/ids/entries.js';
import { itemOf } from './items.js';

type CopyParts = Uses<Pages> & { backups: BackupStore };

/** What the names of all copies of a page have in common. */
const pageOfCopy = (name: string): string => name.slice(0, name.lastIndexOf('_'));

/** Whether a copy holds a trip or a version that a page lacks, as it does once the page was lost and refilled. */
async function holdsMore(parts: CopyParts, name: string, entity: Entity): Promise<boolean> {
  const [item] = await readItems(parts.backups, name);
  if (item.kind === 'ids') {
    const { entries } = await openEntries(parts, item.path, entity);
    const rows = incomingOf((await openEntries(parts, item.path, item)).entries.page);
    return rows.some((row) => entries.merge(row, () => undefined) === 'taken');
  }
  if (item.kind !== 'page') return false;
  const copy = await placed(parts, decodePage(item.data, describeName(name)));
  const { page } = await openPage(parts, entity);
  const { changed, overflow } = mergeIntoPage(page, incomingOf(copy), Infinity);
  return changed || overflow.length > 0;
}

/** `copies` were listed before the page is read, so a run removes no copy that is newer than its own. */
async function copyPage(parts: CopyParts, folder: string, key: EntityKey, copies: string[]): Promise<void> {
  const entity = await parts.cells.get(key);
  if (!entity) return;
  // A page that cannot be opened is not copied.
  const item = await itemOf(parts, entity);
  const name = copyName(folder, entity);
  if (!copies.includes(name)) await parts.backups.put(name, encodeLine(item));
  for (const older of copies)
    if (older !== name && !(await holdsMore(parts, older, entity).catch(only(DamageError))))
      await parts.backups.remove(older);
}

/** Copies those of some pages that were written since their last copy. It yields the last of each chunk. */
async function* copyChanged(
  parts: CopyParts,
  run: BackupRun,
  prefix: string,
  range: EntityRange,
): AsyncGenerator<EntityKey> {
  const folder = folderOf(run.manifestId);
  const noteDamage = only(FormatError, ({ message }) => void (run.damage ??= message));
  const copies = new Map<string, string[]>();
  for (const name of await namesIn(parts.backups, prefix))
    copies.set(pageOfCopy(name), [...(copies.get(pageOfCopy(name)) ?? []), name]);
  const changed = (await parts.cells.keys(range)).flatMap((key) => {
    const name = copyName(folder, key);
    const own = copies.get(pageOfCopy(name)) ?? [];
    return own.length === 1 && own[0] === name ? [] : { key, own };
  });
  for (const some of chunksOf(changed, CAPS.itemsBackedUp)) {
    await mapFew(some, ({ key, own }) => copyPage(parts, folder, key, own).catch(noteDamage));
    yield some[some.length - 1].key;
  }
}

/** Copies the pages that have changed, a day of slices at a time, and then those of ids. It yields where it may stop. */
export async function* copyPages(parts: CopyParts, run: BackupRun): AsyncGenerator<void> {
  const folder = folderOf(run.manifestId);
  while (run.copiedBefore < ALL_TIME.end) {
    const rest = pageRange({ start: run.copiedBefore, end: ALL_TIME.end });
    const next = (await parts.cells.keys({ ...rest, limit: 1 })).at(0);
    if (!next) break;
    const start = sliceOf(timeOfKey(next.partition), DAY);
    const day = pageRange({ start: timeOfKey(next.partition), end: start + DAY });
    for await (const { partition } of copyChanged(parts, run, pagesOfDay(folder, start), day)) {
      // A slice that this chunk shares with the next is listed again if the run stops here.
      run.copiedBefore = timeOfKey(partition);
      yield;
    }
    run.copiedBefore = start + DAY;
    yield;
  }
  run.copiedBefore = ALL_TIME.end;
  const [first, last] = ENTRY_PAGES.partitions;
  const left: EntityRange = { partitions: [run.idsCopiedThrough ? `${run.idsCopiedThrough}-` : first, last] };
  for await (const { partition } of copyChanged(parts, run, idsOf(folder), left)) {
    run.idsCopiedThrough = partition;
    yield;
  }
}
