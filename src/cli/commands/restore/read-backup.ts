import { open, stat, type FileHandle } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { blobBackups } from '../../../adapters/blob-backups.js';
import { readSettings } from '../../../adapters/settings.js';
import { DamageError, FormatError, messageOf, UsageError } from '../../../domain/errors.js';
import {
  decodeHead,
  decodeLine,
  notABackup,
  type BackupItem,
  type BackupHead,
  type SavedItems,
} from '../../../pipeline/operations/backup/format.js';
import { readNightly } from '../../../pipeline/operations/backup/layout.js';
import { azdEnvironment } from '../../shared/connect/azd.js';
import { timeFlag } from '../../shared/operation-flags.js';
import { withProgress, type Progress } from '../../shared/progress.js';
import { addItem, noContents, type Contents } from '../../shared/backup-contents.js';
import { numberedLines } from '../../shared/lines.js';
import { say } from '../../shared/terminal.js';

/** A backup that was read to its end and found whole. A file stays open, so a rename cannot swap it for another. */
export interface Backup extends SavedItems {
  contents: Contents;
  close(): Promise<void>;
}

const CHUNK_BYTES = 256 * 1024;

const cutShort = (path: string): FormatError =>
  new FormatError(`${path} is cut short: the backup, or a copy of it, did not finish`);

/** Feeds zlib by hand, because a file stream that is given up closes the file. */
async function* unzipped(file: FileHandle, path: string, update: Progress['update']): AsyncGenerator<Buffer> {
  const { size } = await file.stat();
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  async function* chunks(): AsyncGenerator<Buffer> {
    for (let at = 0; at < size; at += CHUNK_BYTES) {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(CHUNK_BYTES), 0, CHUNK_BYTES, at);
      if (at === 0 && buffer.readUInt16BE() !== 0x1f8b) throw notABackup(path);
      update(at / size);
      yield buffer.subarray(0, bytesRead);
    }
  }
  // A fault on either side ends the reading below.
  pipeline(chunks(), gunzip, () => undefined);
  try {
    yield* gunzip as AsyncIterable<Buffer>;
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === 'Z_BUF_ERROR') throw cutShort(path);
    if (code?.startsWith('Z_')) throw new DamageError(path, messageOf(cause), { cause });
    throw cause;
  }
}

async function* itemsOf(
  chunks: AsyncIterable<Buffer>,
  path: string,
  onHead: (head: BackupHead) => void,
): AsyncGenerator<BackupItem> {
  let items = 0;
  let begun = false;
  let ended = false;
  for await (const [number, text] of numberedLines(chunks, path)) {
    if (!begun) {
      onHead(decodeHead(text, path));
      begun = true;
      continue;
    }
    if (ended) throw new DamageError(path, `it goes on after its end, at line ${number}`);
    const line = decodeLine(text, path, number);
    if (line.kind !== 'end') {
      items++;
      yield line;
    } else if (line.items === items) ended = true;
    else throw new DamageError(path, `it has ${items} items, and was written with ${line.items}`);
  }
  if (!ended) throw cutShort(path);
}

async function openFile(path: string): Promise<FileHandle> {
  try {
    if (path === '-' || !(await stat(path)).isFile()) {
      throw new Error('it must be a file, which is read twice: once to check it, and once to restore it');
    }
    return await open(path);
  } catch (cause) {
    throw new UsageError(`${path} cannot be read: ${messageOf(cause)}`, { cause });
  }
}

/** Reads all of a backup, so that nothing is restored from one that turns out to be cut or damaged. */
async function checkedContents(items: Backup['items'], name: string): Promise<Contents> {
  const contents = noContents();
  return withProgress('Checking', async (update) => {
    for await (const item of items(update)) addItem(contents, item, name);
    return contents;
  });
}

async function openBackupFile(path: string): Promise<Backup> {
  const file = await openFile(path);
  let head: BackupHead | undefined;
  const items: Backup['items'] = (onProgress) =>
    itemsOf(unzipped(file, path, onProgress), path, (read) => (head = read));
  try {
    const contents = await checkedContents(items, path);
    return { head: head as BackupHead, contents, items, close: () => file.close() };
  } catch (error) {
    await file.close();
    throw error;
  }
}

async function openNightly(time: string | true): Promise<Backup> {
  const own = readSettings(process.env);
  const { BACKUP_BLOB_ENDPOINT, TABLE_PREFIX, TIME_ZONE } = azdEnvironment();
  const settings = own.backup ? own : readSettings({ BACKUP_BLOB_ENDPOINT, TABLE_PREFIX, TIME_ZONE });
  const backups = blobBackups(settings);
  say(`Reading the nightly backup that ${own.backup ? 'the environment' : 'the azd environment'} names.`);
  const asOf = time === true ? undefined : timeFlag('--nightly', time)(settings.zone);
  const { head, items } = await readNightly(backups, asOf);
  const contents = await checkedContents(items, 'the nightly backup');
  return { head, contents, items, close: () => Promise.resolve() };
}

/** Opens a file, or else the nightly backup, and checks all of it. */
export function openBackup(path: string | undefined, nightly?: string | true): Promise<Backup> {
  if (path !== undefined && nightly === undefined) return openBackupFile(path);
  if (path === undefined && nightly !== undefined) return openNightly(nightly);
  throw new UsageError('name either a file that `tipstream backup` wrote, or --nightly');
}
