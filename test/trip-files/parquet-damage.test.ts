import { parquetMetadata } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { windowsIn } from '../../src/adapters/export/parquet.js';
import { folderOf, HEADER, read, readPaths, ROWS } from './support.js';

/** A file whose first page has lost the length of its levels, on which hyparquet never returns. */
function damaged(columnData) {
  const file = parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED' });
  const start = Number(parquetMetadata(file).row_groups[0].columns[0].meta_data.data_page_offset);
  const bytes = Buffer.from(file);
  // The page's own header is a struct (0x5c) of one-byte numbers, each after a tag. The sixth is that length.
  const tag = bytes.indexOf(0x5c, start) + 11;
  expect(bytes[tag]).toBe(0x15);
  bytes[tag] = 0x45;
  return bytes;
}

test('a wrong page header in a file of trips is named', async () => {
  const bytes = damaged(HEADER.map((name, at) => ({ name, data: [ROWS[0][at], null] })));
  await expect(read(bytes)).rejects.toThrow(/damaged from row 1 on \(a page has a wrong header/);
});

test('so is a run of a billion values', async () => {
  const rows = Array.from({ length: 200 }, (_, at) => ROWS[at % 2]);
  const columnData = HEADER.map((name, at) => ({ name, data: rows.map((row) => row[at]) }));
  const file = parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED' });
  const chunk = parquetMetadata(file).row_groups[0].columns[0].meta_data;
  const reader = { view: new DataView(file), offset: Number(chunk.data_page_offset) };
  const { encoding, definition_levels_byte_length: levels } = parquetHeader(reader).data_page_header_v2;
  expect(encoding).toBe('RLE_DICTIONARY');
  const bytes = Buffer.from(file);
  bytes.set([254, 255, 255, 255, 7], reader.offset + levels + 1);
  await expect(read(bytes)).rejects.toThrow(/damaged from row 1 on \(a page has a run/);
});

test('so is a header in a checkpoint of a Delta table', async () => {
  const folder = folderOf({
    [`_delta_log/${'0'.repeat(20)}.checkpoint.parquet`]: damaged([{ name: 'add', data: ['a', null] }]),
  });
  await expect(readPaths([folder])).rejects.toThrow(/checkpoint.parquet: .*a page has a wrong header/);
});

test('so is one in an earlier export', async () => {
  const bytes = damaged(['window_start', 'window_end'].map((name) => ({ name, data: [1n, null] })));
  await expect(windowsIn(new Uint8Array(bytes).buffer)).rejects.toThrow('a page has a wrong header');
});
