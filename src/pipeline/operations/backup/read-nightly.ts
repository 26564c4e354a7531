import { UsageError } from '../../../domain/errors.js';
import { formatTime, parseDuration, type EpochSecond } from '../../../domain/time/time.js';
import { batchesOf } from '../../batches.js';
import { CAPS } from '../../caps.js';
import { mapFew } from '../../concurrency.js';
import type { BackupStore } from '../../ports/named-store.js';
import { sliceOf } from '../../stored/cells.js';
import type { BackupItem } from './items.js';
import type { FileHead } from './format.js';
import {
  GONE,
  idsOf,
  lettersOf,
  listNights,
  namesIn,
  readHead,
  readItems,
  rowsOf,
  timeIn,
  type Night,
} from './layout.js';

/** The nightly backup, as a backup file gives it. `onProgress` is told from 0 to 1. */
export interface Nightly {
  head: FileHead;
  items: (onProgress: (fraction: number) => void) => AsyncGenerator<BackupItem>;
}

/** Cells that were lost and begun anew have the newest backup, which is seldom the one that is wanted. */
function chosenNight(nights: readonly Night[], asOf: EpochSecond | undefined): Night {
  if (nights.length === 0) throw new UsageError('no nightly backup has finished yet in this account');
  const night = nights.findLast(({ time }) => time <= (asOf ?? Infinity));
  if (!night)
    throw new UsageError(`the oldest nightly backup that is kept is of ${formatTime(nights[0].time)}`);
  const earlier = nights.findLast(({ folder }) => folder < night.folder);
  if (asOf !== undefined || !earlier) return night;
  throw new UsageError(
    `the cells were begun anew, so there is more than one backup. For the trips from before that, give ` +
      `--nightly ${formatTime(earlier.time)}. For those since, give --nightly ${formatTime(night.time)}`,
  );
}

/**
 * The backup of the cells that the app had at `asOf`, pruned only as far as they were then. Its trips and
 * its accounting are the newest that it has of those cells.
 */
export async function readNightly(backups: BackupStore, asOf?: EpochSecond): Promise<Nightly> {
  const nights = await listNights(backups);
  const night = chosenNight(nights, asOf);
  const { folder } = night;
  const newest = await readHead(backups, nights.findLast((each) => each.folder === folder) ?? night);
  const { createdAt, passed } = newest.head;
  const head = { ...(await readHead(backups, night)).head, createdAt, passed };
  const { prunedBefore, prunedThrough, settings } = head.manifest;
  const sliceSeconds = parseDuration(settings.SLICE_INTERVAL) ?? 1;
  const edge = prunedThrough === null ? -Infinity : sliceOf(prunedThrough, sliceSeconds);
  const names = [
    (await namesIn(backups, `${folder}/pages/`)).filter((name) => timeIn(name) >= edge),
    await namesIn(backups, idsOf(folder)),
    (await namesIn(backups, rowsOf(head))).filter((name) => timeIn(name) < (prunedBefore ?? -Infinity)),
    (await namesIn(backups, lettersOf(folder))).filter((name) => !name.includes(GONE)),
  ].flat();
  return {
    head,
    async *items(onProgress) {
      yield* newest.positions;
      let read = 0;
      for await (const some of batchesOf(names, CAPS.itemsBackedUp)) {
        yield* (await mapFew(some, (name) => readItems(backups, name))).flat();
        onProgress((read += some.length) / names.length);
      }
    },
  };
}
