// The nightly backup keeps the lines of a backup file, each item under a name of its own. A name says which
// version of an item it holds, so nothing is ever written over. Cells with another manifest get another folder.
import { digestText } from '../../../domain/binary/digest.js';
import { StoreError, UsageError } from '../../../domain/errors.js';
import { DAY, formatTime, parseDuration, type EpochSecond } from '../../../domain/time/time.js';
import type { BackupStore } from '../../ports/named-store.js';
import type { Entity } from '../../ports/entity-store.js';
import { sliceOf } from '../../stored/cells.js';
import { timeKey, timeOfKey } from '../../stored/sortable.js';
import { decodeHead, decodeLine, type BackupHead, type BackupItem, type SavedItems } from './format.js';
import { isEntryKey } from '../../stored/ids/entries.js';
import { collect, batchesOf } from '../../batches.js';
import { CAPS } from '../../caps.js';
import { mapFew } from '../../concurrency.js';

/** One run of the nightly backup. Folders sort by when their cells were begun. */
export interface Night {
  time: EpochSecond;
  folder: string;
}

export const folderOf = (manifestId: string): string => manifestId.replace(/\W/g, '');

/** A night's head, with its positions, waits in `unfinished` until all that they claim has been copied. */
export const headName = (stage: 'unfinished' | 'heads', { time, folder }: Night): string =>
  `${stage}/${timeKey(time)}-${folder}`;

export const pagesOfDay = (folder: string, time: EpochSecond): string =>
  `${folder}/pages/${timeKey(sliceOf(time, DAY))}/`;

export const idsOf = (folder: string): string => `${folder}/ids/`;

export function copyName(folder: string, key: Omit<Entity, 'data'>): string {
  const prefix = isEntryKey(key) ? idsOf(folder) : pagesOfDay(folder, timeOfKey(key.partition));
  return `${prefix}${key.partition}-${key.row}_${digestText(key.etag)}`;
}

/** The start of a page's slice or of a window, or when a letter was found gone. */
export const timeIn = (name: string): EpochSecond => timeOfKey(/(\d{12})[^/~]*$/.exec(name)?.[1] ?? '');

/** A pruned window's row means nothing under another window, clock or boundaries. */
export const rowsOf = ({ manifest, windowSeconds, boundaries }: BackupHead): string =>
  `${folderOf(manifest.id)}/windows/${digestText(`${windowSeconds} ${boundaries} ${manifest.prunedClock}`)}/`;

export const lettersOf = (folder: string): string => `${folder}/letters/`;

/** An empty text under a letter's name, this sign and a time says since when the letter has been gone. */
export const GONE = '~';

export const namesIn = (backups: BackupStore, prefix: string): Promise<string[]> =>
  collect(backups.names(prefix));

/** The nights that were finished, oldest first. */
export async function listNights(backups: BackupStore): Promise<Night[]> {
  return (await namesIn(backups, 'heads/')).map((name) => {
    const [, key, folder] = name.split(/[/-]/);
    return { time: timeOfKey(key), folder };
  });
}

async function readLines(backups: BackupStore, name: string): Promise<string[]> {
  const text = await backups.get(name);
  if (text !== undefined) return text.trimEnd().split('\n');
  throw new StoreError(`the nightly backup changed while it was read: ${name} is gone. Try again`);
}

export const describeName = (name: string): string => `${name} in the nightly backup`;

const itemsIn = (lines: string[], name: string, first: number): BackupItem[] =>
  lines
    .map((line, index) => decodeLine(line, describeName(name), first + index))
    .filter((line) => line.kind !== 'end');

export const readItems = async (backups: BackupStore, name: string): Promise<BackupItem[]> =>
  itemsIn(await readLines(backups, name), name, 1);

export async function readHead(
  backups: BackupStore,
  night: Night,
): Promise<{ head: BackupHead; positions: BackupItem[] }> {
  const name = headName('heads', night);
  const [first, ...rest] = await readLines(backups, name);
  return { head: decodeHead(first, describeName(name)), positions: itemsIn(rest, name, 2) };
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
export async function readNightly(backups: BackupStore, asOf?: EpochSecond): Promise<SavedItems> {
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
