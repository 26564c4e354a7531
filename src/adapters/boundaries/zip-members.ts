import zlib from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { messageOf } from '../../domain/errors.js';
import { FileProblem, MAX_ARCHIVE_ENTRIES, MAX_FILE_BYTES, readBounded, tooLarge, tooMany } from './layer.js';
import type { Members } from './members.js';

const unreadable = (error: unknown): FileProblem =>
  error instanceof FileProblem
    ? error
    : new FileProblem(
        `is a zip that is damaged, cut short or of a kind that cannot be read (${messageOf(error)})`,
      );

/** The stated size is checked before anything is unpacked, and yauzl stops an entry that outgrows it. */
async function unpack(zip: ZipFile, entry: Entry): Promise<Buffer> {
  const what = `has ${entry.fileName}, which unpacks to`;
  if (entry.isEncrypted()) throw new FileProblem('is a zip with a password; unpack it, and name the folder');
  if (entry.uncompressedSize > MAX_FILE_BYTES) throw tooLarge(what);
  try {
    const stream = await zip.openReadStreamPromise(entry);
    const bytes = await readBounded(stream, what);
    // A changed bit in a stored .shp would otherwise move a border without a word.
    if (zlib.crc32(bytes) !== entry.crc32) throw new Error(`the checksum of ${entry.fileName} is wrong`);
    return bytes;
  } catch (error) {
    throw unreadable(error);
  }
}

export async function zipMembers(bytes: Buffer): Promise<Members> {
  try {
    const zip = await yauzl.fromBufferPromise(bytes);
    if (zip.entryCount > MAX_ARCHIVE_ENTRIES) throw tooMany('files', MAX_ARCHIVE_ENTRIES);
    const members: Members = new Map();
    for await (const entry of zip.eachEntry())
      if (!entry.fileName.endsWith('/')) members.set(entry.fileName, () => unpack(zip, entry));
    return members;
  } catch (error) {
    throw unreadable(error);
  }
}
