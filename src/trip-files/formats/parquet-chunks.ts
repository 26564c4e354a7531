// Decodes one column of one row group into typed arrays, with no value for each row where the file has a dictionary.
import { closeSync, openSync, readSync } from 'node:fs';
import type { ColumnMetaData, DecodedArray, PageHeader, SchemaElement, SchemaTree } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { convert } from 'hyparquet/src/convert.js';
import { readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { valuesInPage } from '../../files/parquet-checks.js';
import { decoderOf, MAX_PAGE_BYTES, type Decoder } from './parquet-pages.js';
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
function writeLongs(longs: BigInt64Array, per: number, out: Float64Array, start: number): void {
  const words = new Int32Array(longs.buffer, longs.byteOffset, longs.length * 2);
  for (let at = 0; at < longs.length; at++) {
    const count = words[2 * at + 1] * 2 ** 32 + (words[2 * at] >>> 0);
    let value = Math.floor(count / per);
    if (value * per > count) value--;
    if (Math.abs(count) > 2 ** 52) {
      const long = longs[at];
      const unit = BigInt(per);
      value = Number((long < 0n ? long - unit + 1n : long) / unit);
      if (!Number.isSafeInteger(value)) throw new Error('an integer is too large for a double');
    }
    out[start + at] = value;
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

  /** Gives the index that each has here. `more` values may follow, and are given room. */
  add(data: DecodedArray, more = 0): Int32Array {
    const indexes = new Int32Array(data.length);
    if (!this.numbers) {
      this.textsOf(data).forEach((text, at) => {
        if (!this.texts.has(text)) this.texts.set(text, this.texts.size);
        indexes[at] = this.texts.get(text) ?? 0;
      });
      return indexes;
    }
    if (this.count + data.length > this.numbers.length) {
      const grown = new Float64Array(this.count + data.length + more);
      grown.set(this.numbers);
      this.numbers = grown;
    }
    if (data instanceof BigInt64Array) writeLongs(data, this.per, this.numbers, this.count);
    else this.numbers.set(data as Float64Array, this.count);
    for (let at = 0; at < indexes.length; at++) indexes[at] = this.count + at;
    this.count += data.length;
    return indexes;
  }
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

function dataOf(
  header: PageHeader,
  packed: Uint8Array,
  codec: ColumnMetaData['codec'],
  decoder: Decoder,
): { data: DecodedArray; present: ArrayLike<number>; isCoded: boolean } {
  const bytes = unpackedPage(packed, header, codec, decoder.element.repetition_type !== 'REQUIRED');
  const { dictionary_page_header: dictionary, data_page_header: first } = header;
  if (dictionary) {
    const data = readPlain(readerOf(bytes), decoder.type, dictionary.num_values, decoder.element.type_length);
    return { data, present: [], isCoded: false };
  }
  const page = first ? readDataPage(bytes, first, decoder) : readDataPageV2(bytes, header, decoder);
  const { encoding } = first ?? header.data_page_header_v2 ?? {};
  if (encoding === 'RLE') throw new Error('a page holds booleans');
  const present = page.definitionLevels.length > page.dataPage.length ? page.definitionLevels : [];
  return { data: page.dataPage, present, isCoded: encoding?.endsWith('_DICTIONARY') ?? false };
}

/** Writes a page's codes, and gives how many rows it had. With no `present`, none of them is null. */
function writeCodes(
  indexes: ArrayLike<number>,
  dictionary: Int32Array | undefined,
  present: ArrayLike<number>,
  codes: Int32Array,
): number {
  const rows = Math.max(present.length, indexes.length);
  for (let row = 0, at = 0; row < rows; row++) {
    if (present.length > 0 && present[row] === 0) continue;
    codes[row] = dictionary ? dictionary[indexes[at++]] : indexes[at++];
  }
  return rows;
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
  const codes = new Int32Array(rows);
  const reader = readerOf(bytes);
  let row: number = 0;
  let dictionary: Int32Array | undefined = undefined;
  while (row < rows) {
    const header = parquetHeader(reader);
    valuesInPage(header, rows - row);
    const packed = bytes.subarray(reader.offset, (reader.offset += header.compressed_page_size));
    if (packed.length !== header.compressed_page_size || header.uncompressed_page_size > MAX_PAGE_BYTES)
      throw new Error('a page has an impossible size');
    const { data, present, isCoded } = dataOf(header, packed, chunk.codec, decoder);
    if (header.dictionary_page_header) dictionary = values.add(data);
    else if (!isCoded)
      row += writeCodes(values.add(data, rows - row - data.length), undefined, present, codes.subarray(row));
    else if (dictionary) row += writeCodes(data as number[], dictionary, present, codes.subarray(row));
    else throw new Error('a page lacks its dictionary');
  }
  if (row !== rows || Number(chunk.num_values) !== rows)
    throw new Error('a column is not as long as its row group');
  const { all } = values;
  return { values: all, codes: all.length <= 2 ** 16 ? new Uint16Array(codes) : codes };
}
