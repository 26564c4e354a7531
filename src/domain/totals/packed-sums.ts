// The sum of a group of closed windows, in a third of the room of its numbers. Unlike a window's own form,
// this one keeps for each place which of its sums are unknown.
import { ByteReader, ByteWriter, type Format } from '../binary/bytes.js';
import { digest } from '../binary/digest.js';
import { FormatError } from '../errors.js';
import type { LedgerEntry } from './ledger-codec.js';
import { SLOT_IDS, SLOTS } from './sums.js';
import { totalsAt, type TotalsByPlace } from './totals.js';

const FORMAT: Format = { letter: 'S', version: 1 };

/**
 * Names these very versions of some windows, in one series of sums. It covers the ids of the slots too,
 * so that a release with other measures makes sums of its own.
 */
export function digestOfWindows(series: number, entries: readonly LedgerEntry[]): string {
  const numbers = [series, ...SLOT_IDS];
  for (const { start, version, revision, trips, updatedAtMs = 0 } of entries)
    numbers.push(start, version, revision, trips, updatedAtMs);
  const bytes = new Uint8Array(new Float64Array(numbers).buffer);
  const words = new Int32Array(4);
  digest(bytes, 0, bytes.length, words, 0);
  return Array.from(words, (word) => (word >>> 0).toString(36).padStart(7, '0')).join('');
}

/** False of bytes that are damaged, or of a later format. */
export function isSumOf(bytes: Uint8Array, windows: string): boolean {
  try {
    return new ByteReader(bytes, FORMAT, 'a sum').text() === windows;
  } catch (error) {
    if (error instanceof FormatError) return false;
    throw error;
  }
}

/** `windows` is their digest. 0 stands for an unknown sum, and the others are one more than their zigzag form. */
export function packSums(windows: string, byPlace: TotalsByPlace): Uint8Array {
  const out = new ByteWriter(FORMAT, byPlace.size * SLOTS * 3);
  out.text(windows);
  out.unsigned(byPlace.size);
  for (const [place, { sums }] of byPlace) {
    out.unsigned(place);
    for (let slot = 0; slot < SLOTS; slot++) {
      const sum = slot < sums.length ? sums[slot] : NaN;
      out.unsigned(Number.isNaN(sum) ? 0 : sum < 0 ? -2 * sum : 2 * sum + 1);
    }
  }
  return out.finish();
}

/** Each call overwrites the totals that the one before gave, which spares the collector millions of lists. */
export function sumsUnpacker(): (bytes: Uint8Array) => TotalsByPlace {
  const reused: TotalsByPlace = new Map();
  return (bytes) => {
    const input = new ByteReader(bytes, FORMAT, 'a sum');
    input.text();
    const byPlace: TotalsByPlace = new Map();
    for (let left = input.unsigned(); left > 0; left--) {
      const place = input.unsigned();
      const totals = totalsAt(reused, place);
      for (let slot = 0; slot < SLOTS; slot++) {
        const code = input.unsigned();
        // The lowest bit outlasts the cut to 32 bits.
        totals.sums[slot] = code === 0 ? NaN : code & 1 ? (code - 1) / 2 : -code / 2;
      }
      byPlace.set(place, totals);
    }
    return byPlace;
  };
}
