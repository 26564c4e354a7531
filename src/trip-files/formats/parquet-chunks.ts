// Decodes one column of one row group into typed arrays, with no value for each row where the file has a dictionary.
import { closeSync, openSync, readSync } from 'node:fs';
import type { ColumnMetaData, DecodedArray, SchemaElement, SchemaTree } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { convert } from 'hyparquet/src/convert.js';
import { readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { valuesInPage } from '../../files/parquet-checks.js';
import { decoderOf, MAX_PAGE_BYTES } from './parquet-pages.js';
import { readerOf, unpackedPage } from './parquet-runs.js';
import { isPlainNumber, timestampOf, timeWriter, valueFormat } from './parquet-values.js';

/** Where a chunk is. Plain data, which can be sent to a worker thread. */
export interface ChunkSite {
  path: string;
  rows: number;
  column: SchemaTree;
  chunk: ColumnMetaData;
}

export interface Chunk {
  /** Plain numbers, and timestamps as seconds. Anything else is its text. The first is null: NaN, or no text. */
  values: Float64Array<ArrayBuffer> | string[];
  /** For each row, the index of its value. */
  codes: Uint16Array<ArrayBuffer> | Int32Array<ArrayBuffer>;
}

/** Gives the text that the general reader has for a value of a chunk. */
export function textWriter(element: SchemaElement): (value: number | string) => string {
  const timestamp = timestampOf(element);
  const write = timestamp ? timeWriter(timestamp.isInstant ? 'Z' : '') : String;
  return (value) => (typeof value === 'string' ? value : Number.isNaN(value) ? '' : write(value));
}

/** Writes 64-bit integers, over `per` and rounded down. It makes a bigint only of one that a double cannot hold. */
function writeLongs(view: DataView, count: number, per: number, out: Float64Array): void {
  for (let at = 0; at < count; at++) {
    const whole = view.getInt32(8 * at + 4, true) * 2 ** 32 + view.getUint32(8 * at, true);
    let value = Math.floor(whole / per);
    if (value * per > whole) value--;
    if (Math.abs(whole) > 2 ** 52) {
      const long = view.getBigInt64(8 * at, true);
      const unit = BigInt(per);
      value = Number((long < 0n ? long - unit + 1n : long) / unit);
      if (!Number.isSafeInteger(value)) throw new Error('an integer is too large for a double');
    }
    out[at] = value;
  }
}

/** Collects the values of a chunk's dictionary, and of the pages that do without it. */
class Values {
  private numbers: Float64Array<ArrayBuffer> | undefined;
  private count = 1;
  private readonly texts = new Map([['', 0]]);
  private readonly per: number;

  constructor(
    element: SchemaElement,
    private readonly textsOf: (data: DecodedArray) => string[],
  ) {
    this.per = timestampOf(element)?.per ?? 1;
    if (timestampOf(element) ?? isPlainNumber(element)) this.numbers = Float64Array.of(NaN);
  }

  get all(): Chunk['values'] {
    return this.numbers?.subarray(0, this.count) ?? [...this.texts.keys()];
  }

  /** Writes the index that each has here into `indexes`. `more` values may follow, and are given room. */
  add(data: DecodedArray, indexes: Int32Array, more = 0): void {
    if (!this.numbers) {
      this.textsOf(data).forEach((text, at) => {
        if (!this.texts.has(text)) this.texts.set(text, this.texts.size);
        indexes[at] = this.texts.get(text) ?? 0;
      });
      return;
    }
    if (this.count + data.length > this.numbers.length) {
      const grown = new Float64Array(this.count + data.length + more);
      grown.set(this.numbers);
      this.numbers = grown;
    }
    const out = this.numbers.subarray(this.count);
    if (data instanceof BigInt64Array)
      writeLongs(new DataView(data.buffer, data.byteOffset), data.length, this.per, out);
    else out.set(data as Float64Array);
    countFrom(this.count, indexes.subarray(0, data.length));
    this.count += data.length;
  }
}

function countFrom(first: number, out: Int32Array): void {
  for (let at = 0; at < out.length; at++) out[at] = first + at;
}

function bytesOf({ path, chunk }: ChunkSite): Uint8Array {
  const bytes = new Uint8Array(Number(chunk.total_compressed_size));
  const file = openSync(path, 'r');
  try {
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    return bytes.subarray(0, readSync(file, bytes, 0, bytes.length, start));
  } finally {
    closeSync(file);
  }
}

/** Memory that is used again for each chunk, since fresh memory takes longer to touch than to decode into. */
let room = { codes: new Int32Array(0), levels: new Uint8Array(0) };

function readRuns(bytes: Uint8Array, bits: number, out: Int32Array | Uint8Array): void {
  if (bits === 0) out.fill(0);
  else readRleBitPackedHybrid(readerOf(bytes), bits, out, bytes.length);
}

function countOnes(levels: Uint8Array): number {
  let count = 0;
  for (let row = 0; row < levels.length; row++) count += levels[row] === 1 ? 1 : 0;
  return count;
}

function lookUp(dictionary: Int32Array, codes: Int32Array): void {
  for (let at = 0; at < codes.length; at++) codes[at] = dictionary[codes[at]];
}

/** Moves the first `count` codes to the rows that are not null. */
function spread(codes: Int32Array, count: number, levels: Uint8Array): void {
  for (let row = levels.length - 1; row >= count; row--) codes[row] = levels[row] === 1 ? codes[--count] : 0;
}

/** Throws at anything damaged or unusual, for the general reader to deal with. */
export function readChunk(site: ChunkSite): Chunk {
  const { rows, column, chunk } = site;
  const { element, text } = valueFormat(column.element);
  const root = { children: [column], count: 2, element: { name: 'root' }, path: [] };
  const decoder = decoderOf([root, column], element, chunk);
  const values = new Values(column.element, (data) =>
    Array.from<unknown, string>(convert(data, decoder), text),
  );
  const bytes = bytesOf(site);
  const hasLevels = element.repetition_type !== 'REQUIRED';
  if (room.codes.length < rows) room = { codes: new Int32Array(rows), levels: new Uint8Array(rows) };
  const reader = readerOf(bytes);
  let row = 0;
  let dictionary: Int32Array | undefined;
  while (row < rows) {
    const header = parquetHeader(reader);
    const size = valuesInPage(header, rows - row);
    const packed = bytes.subarray(reader.offset, (reader.offset += header.compressed_page_size));
    if (packed.length !== header.compressed_page_size || header.uncompressed_page_size > MAX_PAGE_BYTES)
      throw new Error('a page has an impossible size');
    const { page, levels, data } = unpackedPage(packed, header, chunk.codec, hasLevels);
    const { dictionary_page_header: listed, data_page_header: first, data_page_header_v2: second } = header;
    if (listed) {
      dictionary = new Int32Array(listed.num_values);
      values.add(readPlain(readerOf(page), decoder.type, dictionary.length, element.type_length), dictionary);
      continue;
    }
    const codes = room.codes.subarray(row, (row += size));
    const present = room.levels.subarray(0, hasLevels ? size : 0);
    if (hasLevels) readRuns(levels, 1, present);
    const count = hasLevels ? countOnes(present) : size;
    const { encoding = '' } = first ?? second ?? {};
    if (encoding === 'RLE') throw new Error('a page holds booleans');
    if (encoding.endsWith('_DICTIONARY')) {
      if (!dictionary) throw new Error('a page lacks its dictionary');
      readRuns(data.subarray(1), data[0], codes.subarray(0, count));
      lookUp(dictionary, codes.subarray(0, count));
    } else {
      const { dataPage } = first ? readDataPage(page, first, decoder) : readDataPageV2(page, header, decoder);
      if (dataPage.length !== count) throw new Error('a page has the wrong number of values');
      values.add(dataPage, codes, rows - row);
    }
    spread(codes, count, present);
  }
  if (row !== rows || Number(chunk.num_values) !== rows)
    throw new Error('a column is not as long as its row group');
  const { all } = values;
  const codes = room.codes.subarray(0, rows);
  return { values: all, codes: all.length <= 2 ** 16 ? new Uint16Array(codes) : codes.slice() };
}
