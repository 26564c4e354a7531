// yauzl reads the directory, and Node's zlib unpacks. On a member of 50 MB, `@zip.js/zip.js` took 0.73 s of
// processor time against 0.44 s. Of that archive cut in half it read nothing, where this reads 25 MB.
import { Readable } from 'node:stream';
import { constants, crc32, createInflateRaw } from 'node:zlib';
import yauzl from 'yauzl';
import { InputError, messageOf } from '../../domain/errors.js';
import { BrokenFileError, NotTripsError } from '../faults.js';
import { SAVE_AS_XLSX } from './file-kind.js';
import { CHUNK_BYTES, collect, readAll, unpack, type Pass, type Seekable, type Source } from './source.js';

const MAX_MEMBERS = 100_000;
const STORED = 0;
const DEFLATE = 8;
const DEFLATE64 = 9;
const LOCAL_HEADER_BYTES = 30;
const UNKNOWN_SIZE = 0xffffffff;

interface Entry {
  path: string;
  method: number;
  encrypted: boolean;
  start: number;
  end: number;
  /** Not known of a member that was found without the archive's directory. */
  check?: { crc: number; size: number };
  /** The archive ends within it. */
  cut?: boolean;
}

export interface ZipContents {
  members: [path: string, source: Source][];
  /** Set when the archive is broken in a way that reading its members will not report. */
  fault?: string;
}

class RangeReader extends yauzl.RandomAccessReader {
  constructor(private readonly zip: Seekable) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.zip.range(start, end), { objectMode: false });
  }
}

const pathOf = (name: Buffer): string => name.toString().replaceAll('\\', '/');

async function listEntries(name: string, zip: Seekable): Promise<Entry[]> {
  const options = { decodeStrings: false, autoClose: false };
  const file = await yauzl.fromRandomAccessReaderPromise(new RangeReader(zip), zip.size, options);
  if (file.entryCount > MAX_MEMBERS) {
    throw new InputError(`${name}: it has more members than the limit of ${MAX_MEMBERS}`);
  }
  const entries: Entry[] = [];
  for await (const entry of file.eachEntry()) {
    const { fileDataStart: start } = await file.readLocalFileHeaderPromise(entry, { minimal: true });
    entries.push({
      path: pathOf(entry.fileNameRaw),
      method: entry.compressionMethod,
      encrypted: entry.isEncrypted(),
      start,
      end: start + entry.compressedSize,
      check: { crc: entry.crc32, size: entry.uncompressedSize },
    });
  }
  return entries;
}

/** Where a deflated member ends, found by unpacking it; Infinity if it does not. */
async function endOfDeflated(zip: Seekable, start: number): Promise<number> {
  const inflate = createInflateRaw({ chunkSize: CHUNK_BYTES });
  const chunks = unpack('', zip.range(start, zip.size), inflate);
  try {
    while (!(await chunks.next()).done);
    return start + inflate.bytesWritten;
  } catch {
    return Infinity;
  }
}

/** A zip's directory is at its end, and yauzl reads nothing without it. Members are then found by the header before each. */
async function salvageEntries(zip: Seekable): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (let at = 0; at < zip.size && entries.length < MAX_MEMBERS;) {
    const near = await collect(zip.range(at, Math.min(at + CHUNK_BYTES, zip.size)));
    // Up to 24 bytes of sizes may follow the member before.
    const skip = near.subarray(0, 28).indexOf('PK\x03\x04');
    if (skip < 0 || near.length < skip + LOCAL_HEADER_BYTES) break;
    const header = near.subarray(skip);
    const flags = header.readUInt16LE(6);
    const method = header.readUInt16LE(8);
    const size = header.readUInt32LE(18);
    const nameEnd = LOCAL_HEADER_BYTES + header.readUInt16LE(26);
    const start = at + skip + nameEnd + header.readUInt16LE(28);
    if (start >= zip.size) break;
    const path = pathOf(header.subarray(LOCAL_HEADER_BYTES, nameEnd));
    const sized = ((flags & 8) === 0 && size !== UNKNOWN_SIZE) || (method === STORED && path.endsWith('/'));
    at = sized ? start + size : method === DEFLATE ? await endOfDeflated(zip, start) : Infinity;
    entries.push({
      path,
      method,
      encrypted: (flags & 1) === 1,
      start,
      end: Math.min(at, zip.size),
      cut: at > zip.size,
    });
  }
  return entries;
}

/** `fault` is the archive's own. A member that it cuts short throws the same words, so they are reported once. */
function memberSource(name: string, zip: Seekable, entry: Entry, fault: string | undefined): Source {
  const { method, start, end, check } = entry;
  const packed: Seekable = { size: end - start, range: (from, to) => zip.range(start + from, start + to) };
  async function* read(pass?: Pass): AsyncGenerator<Buffer> {
    if (entry.encrypted) throw new InputError(`${name}: it is protected by a password. Unpack it first`);
    if (method !== STORED && method !== DEFLATE && method !== DEFLATE64) {
      throw new InputError(
        `${name}: it is packed with method ${method}. Unpack it first, or pipe it from unzip -p into -`,
      );
    }
    let crc = 0;
    let size = 0;
    const bytes = readAll(packed, pass);
    const finishFlush = entry.cut ? constants.Z_SYNC_FLUSH : constants.Z_FINISH;
    const inflated = async (): Promise<AsyncIterable<Buffer>> =>
      method === DEFLATE64
        ? (await import('./deflate64.js')).inflate64(name, bytes)
        : unpack(name, bytes, createInflateRaw({ chunkSize: CHUNK_BYTES, finishFlush }));
    for await (const chunk of method === STORED ? bytes : await inflated()) {
      crc = crc32(chunk, crc);
      size += chunk.length;
      if (size > (check?.size ?? Infinity)) {
        throw new BrokenFileError(`${name}: the archive is damaged (the member is longer than it says)`);
      }
      yield chunk;
    }
    if (entry.cut) throw new BrokenFileError(fault ?? `${name}: the archive is cut short`);
    if (check && crc !== check.crc) {
      throw new BrokenFileError(`${name}: the archive is damaged (its checksum is wrong, so any row may be)`);
    }
  }
  const asItIs = method === STORED && !entry.encrypted && !entry.cut;
  return { name, storedBytes: end - start, read, seekable: asItIs ? packed : undefined };
}

function refuseOtherKinds(name: string, entries: Entry[]): void {
  const paths = entries.map(({ path }) => path);
  if (paths.includes('xl/workbook.bin')) {
    throw new NotTripsError(name, `it is a binary Excel workbook (.xlsb). ${SAVE_AS_XLSX}`);
  }
  if (paths.includes('mimetype') && paths.includes('content.xml')) {
    throw new NotTripsError(name, `it is an OpenDocument file (.ods). ${SAVE_AS_XLSX}`);
  }
  if (paths.some((path) => /\.shp$/i.test(path)) && !paths.some((path) => /\.(?:csv|parquet)$/i.test(path))) {
    throw new NotTripsError(name, 'it is a shapefile. Boundaries are given with --neighborhoods');
  }
}

/** The members of a zip, or of what is left of one. Each is unpacked as it is read. */
export async function openZip(name: string, zip: Seekable): Promise<ZipContents> {
  let entries: Entry[];
  let fault: string | undefined;
  try {
    entries = await listEntries(name, zip);
  } catch (error) {
    if (error instanceof InputError) throw error;
    entries = await salvageEntries(zip);
    const cut = entries.find((entry) => entry.cut);
    const noDirectory = cut ? `it ends within ${cut.path}` : 'it has no directory';
    const detail = /not found|truncated/i.test(messageOf(error)) ? noDirectory : messageOf(error);
    fault = `${name}: the archive is cut short or damaged (${detail}), so files may be missing from it`;
  }
  const files = entries.filter(({ path }) => !path.endsWith('/'));
  refuseOtherKinds(name, files);
  const members = files.map((entry): [string, Source] => [
    entry.path,
    memberSource(`${name}:${entry.path}`, zip, entry, fault),
  ]);
  return { members, fault };
}
