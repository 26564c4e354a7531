import type { Readable } from 'node:stream';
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
import { Spool } from './spool.js';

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

/** Opens a file by what it holds, and keeps the pipes and temporary files that reading it needs. */
export class FileOpener {
  private readonly spools: Spool[] = [];
  private readonly pipes: Readable[] = [];

  constructor(
    /** A file is read by the options that were set when it was opened. */
    public options: ReadOptions,
  ) {}

  async open(source: Source): Promise<Opened> {
    const { name, storedBytes } = source;
    const start = await collect(beforeBreak(source.read()), SIGNATURE_BYTES);
    switch (kindOf(name, start)) {
      case 'gzip': {
        const read: Source['read'] = (pass) =>
          unpack(name, source.read(pass), createGunzip({ chunkSize: CHUNK_BYTES }));
        return { unpacked: { name, storedBytes, read } };
      }
      case 'zip':
        return this.openZip(source);
      case 'parquet': {
        const { openParquet } = await import('../formats/parquet.js');
        return { reader: await openParquet(source, await this.seekable(source), this.options) };
      }
      case 'avro': {
        const { openCapture } = await import('../formats/capture.js');
        return { reader: await openCapture(source, this.options) };
      }
      case 'text': {
        const { getEncoding } = await import('encoding-sniffer/sniffer');
        const encoding = getEncoding(start, BY_BYTE_ORDER_MARK);
        // The readers work on the bytes of UTF-8, with no string for a row.
        if (encoding !== 'UTF-8')
          return { unpacked: { name, storedBytes, read: (pass) => asUtf8(source.read(pass), encoding) } };
        refuseBinary(name, start);
        const head = await readHead(readLines(source.read()));
        if (head.every((text) => text.trim() === '')) throw new EmptyFileError(name);
        const open = isJson(head) ? openJson : openDelimited;
        return { reader: await open(source, head, this.options) };
      }
    }
  }

  /** Undefined if it was asked for before. */
  standardInput(): Source | undefined {
    return this.pipes.includes(process.stdin) ? undefined : this.pipe('standard input', process.stdin);
  }

  pipe(name: string, pipe: Readable): Source {
    this.pipes.push(pipe);
    const spool = this.spool(name, pipe, this.options.isLive);
    return { name, storedBytes: 0, read: (pass) => spool.read(pass) };
  }

  async close(): Promise<void> {
    for (const pipe of this.pipes) pipe.destroy();
    await Promise.all(this.spools.map((spool) => spool.close()));
  }

  private async openZip(source: Source): Promise<Opened> {
    const { openZip } = await import('./zip.js');
    const { members, fault } = await openZip(source.name, await this.seekable(source));
    const folder = archiveFolder(source.name, members);
    if (!members.some(([path]) => /^xl\/(?:workbook\.|worksheets\/)/.test(path))) return { folder, fault };
    const { openWorkbook } = await import('../formats/xlsx/workbook.js');
    return { sheets: await openWorkbook(folder, fault) };
  }

  private spool(name: string, bytes: AsyncIterable<Buffer>, isLive = false): Spool {
    const spool = new Spool(name, bytes, isLive);
    this.spools.push(spool);
    return spool;
  }

  private async seekable(source: Source): Promise<Seekable> {
    return source.seekable ?? this.spool(source.name, source.read({ last: true })).whole();
  }
}
