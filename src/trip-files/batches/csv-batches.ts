import { Batch, SIDES, STRIDE } from '../../records/batch.js';
import {
  MAX_LINE_BYTES,
  OPEN_QUOTE,
  OTHER_HEADER,
  recordsOfLine,
  type Layout,
} from '../../records/csv/layout.js';
import { FIELDS } from '../../records/mapping/fields.js';
import type { Numbering } from '../../records/mapping/numbering.js';
import { numberingOfRow } from '../../records/mapping/row-identity.js';
import { recordOfSide, type Origin, type SourceRecord } from '../../records/source-record.js';
import type { Pass } from '../containers/source.js';
import { Blocks, fileFiller, streamFiller } from './blocks.js';
import { fillBlock, type Block, type FilledBlock } from './fill-block.js';
import { runsOf, type Keying } from './runs.js';
import { onThreads, workersFor } from './threads.js';
import type { Wanted } from './wanted.js';

export interface CsvFile {
  name: string;
  storedBytes: number;
  layout: Layout;
  /** The whole file from its first line, unpacked, in UTF-8. */
  bytes: (pass?: Pass) => AsyncIterable<Buffer>;
  /** A file on disk that holds just those bytes, if there is one. */
  path: string | undefined;
  /** Reads the rest of `bytes` as text, from the start of this line. */
  recordsFrom: (
    rest: AsyncIterable<Buffer>,
    line: number,
    numbering?: Numbering,
  ) => AsyncIterable<SourceRecord[]>;
}

const BLOCK_BYTES = 1024 * 1024;
const BLOCKS_PER_WORKER = 3;

const asBuffer = (bytes: Uint8Array, start = 0, end = bytes.length): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start);

/** The records of one line, read as text. Undefined if they depend on the lines around it. */
function readAlone(
  layout: Layout,
  bytes: Buffer,
  origin: Origin,
  numbering?: Numbering,
): SourceRecord[] | undefined {
  if (bytes.length > MAX_LINE_BYTES) return undefined;
  const text = bytes.toString().replace(/\r{0,2}\n$/, '');
  if (text.includes('\r')) return undefined;
  if (origin.line <= layout.linesAbove) return [];
  const records = recordsOfLine(
    layout,
    origin.line === 1 ? text.replace(/^\uFEFF+/, '') : text,
    origin,
    numbering,
  );
  const inDoubt = records.some(
    (record) => !record.fields && [OPEN_QUOTE, OTHER_HEADER].includes(record.problem),
  );
  return inDoubt ? undefined : records;
}

/** `first` is the number of the block's first line. */
function batchesOf(
  file: CsvFile,
  block: FilledBlock,
  first: number,
  keying: Keying,
): Generator<Batch, number> {
  const { layout, name } = file;
  const { bytes, starts } = block;
  const read = (row: number, numbering?: Numbering): SourceRecord[] | undefined =>
    readAlone(
      layout,
      asBuffer(bytes, starts[row], starts[row + 1]),
      { file: name, line: first + row },
      numbering,
    );
  const batch: Batch = new Batch(block, (row, side) =>
    recordOfSide(read(row, numberingOfRow(batch, row, keying.numbering)), side),
  );
  for (let row = 0; row < batch.size && first + row <= layout.linesAbove; row++)
    batch.values[row * STRIDE + SIDES] = 0;
  return runsOf(batch, keying, (row) => read(row, keying.numbering));
}

/**
 * Reads CSV by blocks of lines. From a line that cannot be read alone, such as one with an open quote, all the
 * rest of the file is read as text.
 */
export async function* csvBatches(
  file: CsvFile,
  pass: Pass,
  wanted: Wanted,
  numbering?: Numbering,
): AsyncGenerator<Batch> {
  const { layout, path, storedBytes } = file;
  const { workers = workersFor(storedBytes), blockBytes = BLOCK_BYTES, needsKey } = wanted;
  const fields = wanted.isWhole ? FIELDS : [...wanted.fields, 'vendorId' as const];
  const filler =
    path === undefined ? streamFiller(file.bytes(pass)) : fileFiller(path, storedBytes, pass.advance);
  const blocks = new Blocks(filler, blockBytes);
  // Rows that are not joined leave this thread time to fill blocks too.
  const fill = onThreads(
    'fillBlock',
    fillBlock,
    workers,
    layout.columns.medallion < 0 ? BLOCKS_PER_WORKER : Infinity,
  );
  const underWay: Promise<FilledBlock>[] = [];
  const spares: Pick<Block, 'values' | 'cabs'>[] = [];
  const unread: Buffer[] = [];
  let line = 1;
  let more = true;
  while (unread.length === 0) {
    const bytes: Block['bytes'] | undefined = more ? await blocks.next() : undefined;
    more = bytes !== undefined;
    if (bytes) underWay.push(fill({ layout, fields, bytes, ...spares.pop() }));
    if (more && underWay.length <= workers * BLOCKS_PER_WORKER * 2) continue;
    const block = await underWay.shift();
    if (!block) break;
    const lines = yield* batchesOf(file, block, line, { format: layout, numbering, needsKey });
    line += lines;
    if (lines < block.size) unread.push(asBuffer(block.bytes, block.starts[lines]));
    else blocks.giveBack(block.bytes);
    spares.push({ values: block.values, cabs: block.cabs });
  }
  for (const block of await Promise.all(underWay)) unread.push(asBuffer(block.bytes));
  async function* rest(): AsyncGenerator<Buffer> {
    yield* unread.splice(0);
    yield* blocks.rest();
  }
  for await (const records of file.recordsFrom(rest(), line, numbering)) yield Batch.of(records);
}
