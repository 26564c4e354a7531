import { createGunzip } from 'node:zlib';
import { beforeBreak, EmptyFileError } from '../faults.js';
import { openDelimited } from '../formats/delimited.js';
import { isJson, openJson } from '../formats/json-lines.js';
import type { ReadOptions } from '../../records/options.js';
import type { Reader } from '../reader.js';
import { kindOf, refuseBinary, SIGNATURE_BYTES } from './file-kind.js';
import { archiveFolder, type Folder } from './folder.js';
import { readHead, readLines } from './lines.js';
import { CHUNK_BYTES, collect, unpack, type Seekable, type Source } from './source.js';

/** A file holds trips, one other file, the sheets of a workbook as CSV, or a folder, which may be cut short. */
export type Opened =
  | { reader: Reader }
  | { unpacked: Source }
  | { sheets: Source[] }
  | { folder: Folder; fault: string | undefined };

const BY_BYTE_ORDER_MARK = { defaultEncoding: 'utf-8', maxBytes: 3 };

async function* asUtf8(bytes: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of bytes) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}

async function openArchive(name: string, zip: Seekable): Promise<Opened> {
  const { members, fault } = await (await import('./zip.js')).openZip(name, zip);
  const folder = archiveFolder(name, members);
  if (!members.some(([path]) => /^xl\/(?:workbook\.|worksheets\/)/.test(path))) return { folder, fault };
  const { openWorkbook } = await import('../formats/xlsx/workbook.js');
  return { sheets: await openWorkbook(folder, fault) };
}

/** Opens a file by what it holds. `seekable` is asked only for a format that has its index at its end. */
export async function openFile(
  source: Source,
  options: ReadOptions,
  seekable: () => Promise<Seekable>,
): Promise<Opened> {
  const { name, storedBytes } = source;
  const through = (decode: (bytes: AsyncIterable<Buffer>) => AsyncIterable<Buffer>): Opened => ({
    unpacked: { name, storedBytes, read: (pass) => decode(source.read(pass)) },
  });
  const start = await collect(beforeBreak(source.read()), SIGNATURE_BYTES);
  switch (kindOf(name, start)) {
    case 'gzip':
      return through((bytes) => unpack(name, bytes, createGunzip({ chunkSize: CHUNK_BYTES })));
    case 'zip':
      return openArchive(name, await seekable());
    case 'parquet': {
      const { openParquet } = await import('../formats/parquet.js');
      return { reader: await openParquet(source, await seekable(), options) };
    }
    case 'avro': {
      const { openCapture } = await import('../formats/capture.js');
      return { reader: await openCapture(source, options) };
    }
    case 'text': {
      const { getEncoding } = await import('encoding-sniffer/sniffer');
      const encoding = getEncoding(start, BY_BYTE_ORDER_MARK);
      // The readers work on the bytes of UTF-8, with no string for a row.
      if (encoding !== 'UTF-8') return through((bytes) => asUtf8(bytes, encoding));
      refuseBinary(name, start);
      const head = await readHead(readLines(source.read()));
      if (head.every((text) => text.trim() === '')) throw new EmptyFileError(name);
      const open = isJson(head) ? openJson : openDelimited;
      return { reader: await open(source, head, options) };
    }
  }
}
