// The bytes of files on disk and in archives, within the limits.
import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { crc32, gunzipSync } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { messageOf } from '../../domain/errors.js';
import { collect } from '../../trip-files/containers/source.js';
import { checkCount, FileProblem, MAX_ARCHIVE_ENTRIES, MAX_FILE_BYTES, tooLarge } from './layer.js';
import { isLitter, type Members } from './members.js';

/** All of a stream, unless its stated size or its bytes pass the limit. `what` begins that message: "is". */
export async function readBounded(
  size: number,
  open: () => AsyncIterable<Buffer>,
  what = 'is',
): Promise<Buffer> {
  const bytes = size <= MAX_FILE_BYTES && (await collect(open(), MAX_FILE_BYTES + 1));
  if (!bytes || bytes.length > MAX_FILE_BYTES) throw tooLarge(what);
  return bytes;
}

/** Also reads a pipe, which has no size. */
export const readDiskFile = async (path: string, what?: string): Promise<Buffer> =>
  readBounded((await stat(path)).size, () => createReadStream(path), what);

const reader = (folder: string, path: string) => (): Promise<Buffer> =>
  readDiskFile(join(folder, path), `has ${path}, which is`);

/** The files of the folder itself. */
export async function siblings(folder: string): Promise<Members> {
  return new Map((await readdir(folder)).map((name) => [name, reader(folder, name)]));
}

/** The files of a folder and its subfolders. Links to folders are not followed. */
export async function folderMembers(folder: string): Promise<Members> {
  const members: Members = new Map();
  const folders = [''];
  for (const within of folders) {
    for (const entry of await readdir(join(folder, within), { withFileTypes: true })) {
      const path = posix.join(within, entry.name);
      if (isLitter(path)) continue;
      if (entry.isDirectory()) folders.push(path);
      else members.set(path, reader(folder, path));
    }
    checkCount(members.size + folders.length, MAX_ARCHIVE_ENTRIES, 'files');
  }
  return members;
}

export function gunzip(bytes: Buffer): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_FILE_BYTES });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge('unpacks to');
    throw new FileProblem('is a gzip file that is damaged or cut short');
  }
}

export function refuseZip(error: unknown): never {
  if (error instanceof FileProblem) throw error;
  throw new FileProblem(
    `is a zip that is damaged, cut short or of a kind that cannot be read (${messageOf(error)})`,
  );
}

/** The stated size is checked before anything is unpacked, and yauzl stops an entry that outgrows it. */
async function unzip(zip: ZipFile, entry: Entry): Promise<Buffer> {
  if (entry.isEncrypted()) throw new FileProblem('is a zip with a password; unpack it, and name the folder');
  if (entry.uncompressedSize > MAX_FILE_BYTES) throw tooLarge(`has ${entry.fileName}, which unpacks to`);
  const bytes = await collect(await zip.openReadStreamPromise(entry));
  // A changed bit in a stored .shp would otherwise move a border without a word.
  if (crc32(bytes) !== entry.crc32) throw new Error(`the checksum of ${entry.fileName} is wrong`);
  return bytes;
}

export async function zipMembers(bytes: Buffer): Promise<Members> {
  const zip = await (await import('yauzl')).default.fromBufferPromise(bytes);
  checkCount(zip.entryCount, MAX_ARCHIVE_ENTRIES, 'files');
  const members: Members = new Map();
  for await (const entry of zip.eachEntry())
    if (!entry.fileName.endsWith('/')) members.set(entry.fileName, () => unzip(zip, entry).catch(refuseZip));
  return members;
}
