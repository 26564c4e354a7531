import type {
  AsyncBuffer,
  ColumnMetaData,
  FileMetaData,
  PageHeader,
  SchemaElement,
  SchemaTree,
} from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import type { readDataPage } from 'hyparquet/src/datapage.js';
import { valuesInPage } from '../../files/parquet-checks.js';
import { readerOf, unpackedPage } from './parquet-runs.js';
import type { ValueFormat } from './parquet-values.js';

export const MAX_PAGE_BYTES = 1024 ** 3;
const HEADER_BYTES = 16 * 1024;

async function headerAt(file: AsyncBuffer, at: number): Promise<[PageHeader, end: number]> {
  // Its length is not stored, and grows with the statistics in it.
  for (let length = HEADER_BYTES; ; length *= 16) {
    const reader = readerOf(new Uint8Array(await file.slice(at, Math.min(at + length, file.byteLength))));
    try {
      const header = parquetHeader(reader);
      if (reader.offset < length) return [header, at + reader.offset];
    } catch (error) {
      if (length > HEADER_BYTES * 16) throw error;
    }
  }
}

export type Decoder = Parameters<typeof readDataPage>[2];

/** For the unpacked pages of a flat column, which hyparquet is to see as `element`. */
export const decoderOf = (path: SchemaTree[], element: SchemaElement, chunk: ColumnMetaData): Decoder => ({
  pathInSchema: chunk.path_in_schema,
  type: chunk.type,
  element,
  schemaPath: path,
  codec: 'UNCOMPRESSED',
  parsers: DEFAULT_PARSERS,
  utf8: element === path[1].element,
});

async function* chunkPages(
  file: AsyncBuffer,
  path: SchemaTree[],
  { element, text }: ValueFormat,
  chunk: ColumnMetaData,
): AsyncGenerator<ArrayLike<unknown>> {
  const decoder = decoderOf(path, element, chunk);
  let at = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  let dictionary: Parameters<typeof readPage>[3];
  for (let left = Number(chunk.num_values); left > 0;) {
    const [header, start] = await headerAt(file, at);
    left -= valuesInPage(header, left);
    at = start + header.compressed_page_size;
    if (!(at >= start && at <= file.byteLength)) throw new Error('a page lies outside the file');
    if (header.uncompressed_page_size > MAX_PAGE_BYTES) throw new Error('a page is past the limit of 1 GB');
    const packed = new Uint8Array(await file.slice(start, at));
    const { page } = unpackedPage(packed, header, chunk.codec, element.repetition_type !== 'REQUIRED');
    const unpacked = { ...header, compressed_page_size: page.length };
    const { data = [] } = readPage(readerOf(page), unpacked, decoder, dictionary, 0);
    if (header.type === 'DICTIONARY_PAGE') {
      dictionary = Array.from<unknown, string>(convert(data, decoder), text);
    } else {
      yield data;
    }
  }
}

/**
 * One column of a Parquet file as text, a page at a time. hyparquet's own reading decodes a whole row
 * group at once, and TLC puts a month of trips in one.
 */
export class ColumnCursor {
  private readonly pages: AsyncIterator<ArrayLike<unknown>>;
  private readonly text: ValueFormat['text'];
  private page: ArrayLike<unknown> = [];
  private at = 0;

  constructor(
    file: AsyncBuffer,
    metadata: FileMetaData,
    [root, column]: [root: SchemaTree, column: SchemaTree],
    format: ValueFormat,
  ) {
    this.text = format.text;
    this.pages = (async function* () {
      for (const group of metadata.row_groups) {
        const chunks = group.columns.map((chunk) => chunk.meta_data);
        const chunk = chunks.find((found) => found?.path_in_schema[0] === column.element.name);
        if (chunk) yield* chunkPages(file, [root, column], format, chunk);
      }
    })();
  }

  /** Puts the next values into one cell of each of these rows. */
  async fill(rows: string[][], cell: number): Promise<void> {
    for (const row of rows) {
      while (this.at === this.page.length) {
        const next = await this.pages.next();
        if (next.done) throw new Error('a column has fewer values than the file has rows');
        this.page = next.value;
        this.at = 0;
      }
      const value = this.page[this.at++];
      row[cell] = typeof value === 'string' ? value : this.text(value);
    }
  }
}
