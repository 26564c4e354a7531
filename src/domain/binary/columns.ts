// A column of words is stored as its least word, and then each word's distance from that, in the fewest
// bytes that hold the greatest distance. The words are `words[first]`, `words[first + step]` and so on.
import type { ByteReader, ByteWriter } from './bytes.js';

/** Writes `id + 1` and the column. A column of zeros is left out. */
export function writeColumn(
  out: ByteWriter,
  id: number,
  words: Int32Array,
  first: number,
  step: number,
  count: number,
): void {
  const end = first + count * step;
  let least = count > 0 ? words[first] : 0;
  let most = least;
  for (let at = first; at < end; at += step) {
    const word = words[at];
    if (word < least) least = word;
    if (word > most) most = word;
  }
  if (least === 0 && most === 0) return;
  const size = (39 - Math.clz32(most - least)) >> 3;
  out.unsigned(id + 1);
  out.signed(least);
  out.unsigned(size);
  if (size === 0) return;
  // Each word is written whole, and the next one writes over the bytes that it did not need.
  const view = out.claim(count * size);
  for (let at = first, to = 0; at < end; at += step, to += size) view.setInt32(to, words[at] - least, true);
}

/** Reads what follows a column's id. */
export function readColumn(
  input: ByteReader,
  words: Int32Array,
  first: number,
  step: number,
  count: number,
): void {
  const least = input.signed();
  const size = input.unsigned();
  const bytes = input.raw(count * size);
  // The frame's checksum follows, so four bytes can be read at any word.
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length + 4);
  const mask = (2 ** (size * 8) - 1) | 0;
  for (let at = first, from = 0, end = first + count * step; at < end; at += step, from += size) {
    words[at] = (view.getInt32(from, true) & mask) + least;
  }
}
