import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { MAX_ARCHIVE_ENTRIES, MAX_FILE_BYTES, readBounded, tooLarge, tooMany } from './layer.js';
import { isLitter, type Members } from './members.js';

/** Also reads a pipe, which has no size. */
export async function readDiskFile(path: string, what = 'is'): Promise<Buffer> {
  if ((await stat(path)).size > MAX_FILE_BYTES) throw tooLarge(what);
  return readBounded(createReadStream(path, { highWaterMark: 1 << 20 }), what);
}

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
    if (members.size + folders.length > MAX_ARCHIVE_ENTRIES) throw tooMany('files', MAX_ARCHIVE_ENTRIES);
  }
  return members;
}
