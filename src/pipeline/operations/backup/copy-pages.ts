import { incomingOf, mergeIntoPage } from '../../../domain/cells/merge.js';
import { decodePage } from '../../../domain/cells/page-codec.js';
import { DamageError, FormatError } from '../../../domain/errors.js';
import { chunksOf } from '../../../domain/time/spans.js';
import { ALL_TIME, DAY } from '../../../domain/time/time.js';
import { CAPS } from '../../caps.js';
import { mapFew } from '../../concurrency.js';
import type { BackupStore } from '../../ports/backup-store.js';
import type { Entity, EntityKey } from '../../ports/entity-store.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { openPage, pageNameOf, pageRange, placed, sliceOf } from '../../stored/cells.js';
import type { BackupRun } from '../../stored/last-backup.js';
import { timeOfKey } from '../../stored/sortable.js';
import { encodeLine } from './format.js';
import { copyName, describeName, folderOf, namesIn, pageOfCopy, pagesOfDay, readItems } from './layout.js';

type CopyParts = Uses<Pages> & { backups: BackupStore };

/** Whether a copy holds a trip or a version that a page lacks, as it does once the page was lost and refilled. */
async function holdsMore(parts: CopyParts, name: string, entity: Entity): Promise<boolean> {
  try {
    const [item] = await readItems(parts.backups, name);
    if (item.kind !== 'page') return false;
    const copy = await placed(parts, decodePage(item.data, describeName(name)));
    const { page } = await openPage(parts, entity);
    const { taken, overflow } = mergeIntoPage(page, incomingOf(copy), Infinity);
    return taken > 0 || overflow.length > 0;
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    return false;
  }
}

/** `copies` were listed before the page is read, so a run removes no copy that is newer than its own. */
async function copyPage(parts: CopyParts, folder: string, key: EntityKey, copies: string[]): Promise<void> {
  const entity = await parts.cells.get(key);
  if (!entity) return;
  // A page that cannot be opened is not copied.
  await openPage(parts, entity);
  const name = copyName(folder, entity);
  if (!copies.includes(name))
    await parts.backups.put(name, encodeLine({ kind: 'page', ...pageNameOf(entity), data: entity.data }));
  for (const older of copies)
    if (older !== name && !(await holdsMore(parts, older, entity))) await parts.backups.remove(older);
}

/** Copies the pages that were written since their last copy, a day of slices at a time. It yields where it may stop. */
export async function* copyPages(parts: CopyParts, run: BackupRun): AsyncGenerator<void> {
  const folder = folderOf(run.manifestId);
  while (run.copiedBefore < ALL_TIME.end) {
    const rest = pageRange({ start: run.copiedBefore, end: ALL_TIME.end });
    const next = (await parts.cells.keys({ ...rest, limit: 1 })).at(0);
    if (!next) break;
    const start = sliceOf(timeOfKey(next.partition), DAY);
    const copies = new Map<string, string[]>();
    for (const name of await namesIn(parts.backups, pagesOfDay(folder, start)))
      copies.set(pageOfCopy(name), [...(copies.get(pageOfCopy(name)) ?? []), name]);
    const keys = await parts.cells.keys(pageRange({ start: timeOfKey(next.partition), end: start + DAY }));
    const changed = keys.flatMap((key) => {
      const name = copyName(folder, key);
      const own = copies.get(pageOfCopy(name)) ?? [];
      return own.length === 1 && own[0] === name ? [] : { key, own };
    });
    for (const some of chunksOf(changed, CAPS.itemsBackedUp)) {
      // A slice that this chunk shares with the one before is listed again if the run stops here.
      run.copiedBefore = timeOfKey(some[0].key.partition);
      await mapFew(some, ({ key, own }) =>
        copyPage(parts, folder, key, own).catch((error: unknown) => {
          if (!(error instanceof FormatError)) throw error;
          run.damage ??= error.message;
        }),
      );
      yield;
    }
    run.copiedBefore = start + DAY;
    yield;
  }
  run.copiedBefore = ALL_TIME.end;
}
