import { on } from 'node:events';
import { createReadStream } from 'node:fs';
import { Readable, type Transform } from 'node:stream';
import { messageOf } from '../../domain/errors.js';
import { BrokenFileError } from '../faults.js';
import type { FolderColumns } from '../tables/site.js';

export const CHUNK_BYTES = 64 * 1024;

/** One reading of a source from its start. */
export interface Pass {
  /** Told how many more of the source's `storedBytes` have been read. */
  advance?: (bytes: number) => void;
  /** No other reading follows or runs beside this one, so what comes through a pipe need not be kept. */
  last?: boolean;
}

/** Bytes that can be read in any order, as zip and Parquet need. */
export interface Seekable {
  size: number;
  range: (start: number, end: number) => AsyncIterable<Buffer>;
}

/** The bytes of a file, a pipe or a member of an archive. */
export interface Source {
  /** It is a sheet of a workbook, given as CSV. */
  isSheet?: boolean;
  name: string;
  /** Its size as it is stored, perhaps packed; 0 for a pipe. */
  storedBytes: number;
  read: (pass?: Pass) => AsyncIterable<Buffer>;
  seekable?: Seekable;
  /** The file on disk whose bytes these are, just as they lie there. */
  path?: string;
  /** Columns that its folders or its table's log give to every row. */
  folderColumns?: FolderColumns;
}

export async function* readAll({ size, range }: Seekable, pass?: Pass): AsyncGenerator<Buffer> {
  for await (const chunk of range(0, size)) {
    pass?.advance?.(chunk.length);
    yield chunk;
  }
}

/** Holds the file open only while it is read, so that a folder may have any number of them. */
export function fileSource(path: string, size: number): Source {
  async function* range(start: number, end: number): AsyncGenerator<Buffer> {
    if (start < end) yield* createReadStream(path, { start, end: end - 1, highWaterMark: CHUNK_BYTES });
  }
  const seekable = { size, range };
  return { name: path, path, storedBytes: size, seekable, read: (pass) => readAll(seekable, pass) };
}

/** All of some bytes, or their first `most`. */
export async function collect(bytes: AsyncIterable<Buffer>, most = Infinity): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of bytes) {
    chunks.push(chunk);
    length += chunk.length;
    if (length >= most) break;
  }
  return Buffer.concat(chunks, Math.min(length, most));
}

/** Passes bytes through a zlib stream. All that it unpacked before a fault comes out before the error. */
export async function* unpack(
  name: string,
  packed: AsyncIterable<Buffer>,
  zlib: Transform,
): AsyncGenerator<Buffer> {
  const input = Readable.from(packed, { objectMode: false });
  input.on('error', (error) => zlib.destroy(error)).pipe(zlib, { end: false });
  // Told of the end along with the last bytes, zlib drops what they unpack to if the stream is cut short.
  input.on('end', () => zlib.write(Buffer.alloc(0), () => zlib.end()));
  // After an error a stream emits no more data, but still gives what it has to `read`.
  let rest = null as Buffer | null;
  zlib.on('error', () => (rest = zlib.pause().read() as Buffer | null));
  try {
    // Iterating the stream itself would drop what it has buffered when it fails.
    for await (const [chunk] of on(zlib, 'data', { close: ['end'], highWaterMark: 4 })) yield chunk as Buffer;
  } catch (cause) {
    if (rest) yield rest;
    const { code } = cause as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw cause;
    const what = code === 'Z_BUF_ERROR' ? 'cut short' : 'damaged';
    throw new BrokenFileError(`${name}: the archive is ${what} (${messageOf(cause)})`, { cause });
  } finally {
    input.destroy();
    zlib.destroy();
  }
}
