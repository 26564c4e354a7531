// Levels and a dictionary's indexes are stored in runs. hyparquet writes a run out however long it says it
// is, so a damaged length would fill the memory.
import type { CompressionCodec, PageHeader } from 'hyparquet';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import { compressors } from 'hyparquet-compressors';

/** A writer may fill up its last run beyond the page's values. */
const PADDING = 65_536;

export const readerOf = (bytes: Uint8Array): { view: DataView; offset: number } => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

function checkRuns(bytes: Uint8Array, bits: number, values: number): void {
  const reader = readerOf(bytes);
  for (let left = values; left > 0 && reader.offset < bytes.length;) {
    const head = readVarInt(reader);
    const isPacked = (head & 1) === 1;
    const length = head >>> 1;
    reader.offset += isPacked ? length * bits : Math.ceil(bits / 8);
    left -= isPacked ? length * 8 : length;
    if (left < -PADDING) throw new RangeError('a page has a run of values that is longer than itself');
  }
}

/** A page of a flat column without its compression, and its two parts, once their runs are checked. */
export function unpackedPage(
  packed: Uint8Array,
  header: PageHeader,
  codec: CompressionCodec,
  hasLevels: boolean,
): Record<'page' | 'levels' | 'data', Uint8Array> {
  const { data_page_header: first, data_page_header_v2: second, uncompressed_page_size: size } = header;
  let page: Uint8Array;
  let levelsAt = 0;
  let valuesAt = 0;
  if (second) {
    // In the second version the levels are not compressed.
    levelsAt = second.repetition_levels_byte_length;
    valuesAt = levelsAt + second.definition_levels_byte_length;
    page = packed;
    if (second.is_compressed !== false && size !== valuesAt) {
      const rest = decompressPage(packed.subarray(valuesAt), size - valuesAt, codec, compressors);
      page = new Uint8Array(size);
      page.set(packed.subarray(0, valuesAt));
      page.set(rest, valuesAt);
    }
  } else {
    page = decompressPage(packed, size, codec, compressors);
    if (first && hasLevels) {
      levelsAt = 4;
      valuesAt = 4 + readerOf(page).view.getUint32(0, true);
    }
  }
  const { num_values: values = 0, encoding = '' } = second ?? first ?? {};
  const levels = page.subarray(levelsAt, valuesAt);
  const data = page.subarray(valuesAt);
  checkRuns(levels, 1, values);
  if (encoding === 'RLE') checkRuns(data.subarray(4), 1, values);
  else if (encoding.endsWith('DICTIONARY')) checkRuns(data.subarray(1), data[0], values);
  return { page, levels, data };
}
