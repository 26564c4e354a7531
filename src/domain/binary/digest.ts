// MurmurHash3 (x86, 128 bits, seed 0), an algorithm in the public domain. It is written out here because
// it runs for every record, and `node:crypto` costs twenty times as much on inputs this short.
// Stored cells hold its results, so they may never change.
import { LastView } from './last-view.js';

const views = new LastView();

const C1 = 0x239b961b;
const C2 = 0xab0e9789 | 0;
const C3 = 0x38b34ae5;
const C4 = 0xa1e38b93 | 0;

export const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));
const scramble = (word: number, first: number, bits: number, second: number): number =>
  Math.imul(rotate(Math.imul(word, first), bits), second);

export function avalanche(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/** The little-endian word at a place, with zeros for what lies past `end`. */
export function paddedWordAt(bytes: Uint8Array, at: number, end: number): number {
  if (at + 4 <= end) return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  let word = 0;
  for (let i = end - 1; i >= at; i--) word = (word << 8) | bytes[i];
  return word;
}

/** Writes four words of digest at `out[at]`. It guards against accidents, not against a forger. */
export function digest(bytes: Uint8Array, start: number, end: number, out: Int32Array, at: number): void {
  const view = views.of(bytes);
  let h1 = 0;
  let h2 = 0;
  let h3 = 0;
  let h4 = 0;
  let i = start;
  for (; i + 16 <= end; i += 16) {
    h1 = (Math.imul(rotate(h1 ^ scramble(view.getInt32(i, true), C1, 15, C2), 19) + h2, 5) + 0x561ccd1b) | 0;
    h2 =
      (Math.imul(rotate(h2 ^ scramble(view.getInt32(i + 4, true), C2, 16, C3), 17) + h3, 5) + 0x0bcaa747) | 0;
    h3 =
      (Math.imul(rotate(h3 ^ scramble(view.getInt32(i + 8, true), C3, 17, C4), 15) + h4, 5) + 0x96cd1c35) | 0;
    h4 =
      (Math.imul(rotate(h4 ^ scramble(view.getInt32(i + 12, true), C4, 18, C1), 13) + h1, 5) + 0x32ac3b17) |
      0;
  }
  const length = end - start;
  h1 ^= scramble(paddedWordAt(bytes, i, end), C1, 15, C2) ^ length;
  h2 ^= scramble(paddedWordAt(bytes, i + 4, end), C2, 16, C3) ^ length;
  h3 ^= (i + 8 < end ? scramble(paddedWordAt(bytes, i + 8, end), C3, 17, C4) : 0) ^ length;
  h4 ^= (i + 12 < end ? scramble(paddedWordAt(bytes, i + 12, end), C4, 18, C1) : 0) ^ length;
  h1 = (h1 + h2 + h3 + h4) | 0;
  h2 = avalanche((h2 + h1) | 0);
  h3 = avalanche((h3 + h1) | 0);
  h4 = avalanche((h4 + h1) | 0);
  h1 = (avalanche(h1) + h2 + h3 + h4) | 0;
  out[at] = h1;
  out[at + 1] = h2 + h1;
  out[at + 2] = h3 + h1;
  out[at + 3] = h4 + h1;
}

const scratch = new Int32Array(4);

export function checksum(bytes: Uint8Array): number {
  digest(bytes, 0, bytes.length, scratch, 0);
  return scratch[0];
}

/** The digest of a text, as 32 hexadecimal digits. */
export function digestText(text: string): string {
  const bytes = new TextEncoder().encode(text);
  digest(bytes, 0, bytes.length, scratch, 0);
  return Array.from(scratch, (word) => (word >>> 0).toString(16).padStart(8, '0')).join('');
}
