// Most words of a half are 0, and most cabs come again. So a staged half is a head, a bit for each of its words, the
// words that are not 0, and its cab only if that is not known.
import { KnownCabs } from '../domain/cells/known-cabs.js';
import type { Arrival } from '../domain/cells/merge.js';
import { WORDS } from '../domain/trip/packed-trip.js';
import type { Texts } from '../domain/trip/texts.js';
import { MAX_CAB_BYTES } from '../domain/trip/trip-key.js';
import { CAPS } from '../pipeline/caps.js';
import { CAB_END, CAB_START, STRIDE, type Batch } from '../records/batch.js';
import type { Halves } from '../records/halves.js';
import type { Buckets, Taken } from './buckets.js';

export type StagedHalf = Arrival & { shard: number; file: number };

/** The head has the record's length << 16 | its shard, the number of its file, and its cab's slot or minus its length. */
const LENGTH_AND_SHARD = 0;
const FILE = 1;
const CAB = 2;
const MASKS = 3;
const VALUES = MASKS + Math.ceil(WORDS / 32);

/** So many halves fit the processor's cache. */
const HALVES_SORTED = 4096;

export const wordsFor = (bytes: number): number => (bytes + 3) >> 2;

/** Writes halves into buckets, and reads them again. */
export class StagedHalves {
  private readonly record = new Int32Array(VALUES + WORDS + wordsFor(MAX_CAB_BYTES));
  private readonly bytes = new Uint8Array(this.record.buffer);
  private readonly known: KnownCabs;
  private words = new Int32Array(0);
  private readonly halves: StagedHalf[] = [];

  constructor(private readonly shards: number) {
    this.known = new KnownCabs(shards, CAPS.cabsRemembered);
  }

  /** Begins the record of the half at `words[at]`, whose cab is `cab[start, end)`. `addTo` must come next. */
  write(words: Int32Array, at: number, file: number, cab: Uint8Array, start = 0, end = cab.length): this {
    const { record, known } = this;
    const slot = known.slotOf(words, at, cab, start, end);
    let length = packWords(words, at, record);
    if (slot === known.passing) {
      this.bytes.set(known.cabs[slot], length * 4);
      length += wordsFor(end - start);
    }
    record[LENGTH_AND_SHARD] = (length << 16) | known.shardAt(slot);
    record[FILE] = file;
    record[CAB] = slot === known.passing ? start - end : slot;
    return this;
  }

  /** As `write`, for one of the halves that a batch gave. */
  writeRow({ words, rows }: Halves, index: number, { values, cabs }: Batch, file: number): this {
    const row = rows[index] * STRIDE;
    return this.write(
      words,
      index * WORDS,
      file,
      cabs,
      values[row + CAB_START] | 0,
      values[row + CAB_END] | 0,
    );
  }

  addTo(buckets: Buckets, number: number): void {
    buckets.add(number, this.record, this.record[LENGTH_AND_SHARD] >> 16);
  }

  /**
   * Sorts the halves by shard, some at a time, so that those of a cell lie together for its merge. They hold only until the
   * next call, since fresh memory and objects cost more than filling them.
   */
  read({ words: staged, records }: Taken, texts: Texts): StagedHalf[] {
    if (records * WORDS > this.words.length) this.words = new Int32Array(Math.ceil(records * 1.25) * WORDS);
    this.words.fill(0, 0, records * WORDS);
    let done = 0;
    const starts = Array.from({ length: this.shards }, (): number[] => []);
    for (let from = 0, count = 1; count <= records; count++) {
      starts[staged[from + LENGTH_AND_SHARD] & 0xffff].push(from);
      from += staged[from + LENGTH_AND_SHARD] >> 16;
      if (count % HALVES_SORTED !== 0 && count < records) continue;
      for (const own of starts)
        for (const start of own.splice(0)) this.readHalf(staged, start, done++, texts);
    }
    return this.halves.slice(0, records);
  }

  private readHalf(staged: Int32Array, from: number, index: number, texts: Texts): void {
    const { known, words } = this;
    const at = index * WORDS;
    const end = unpackWords(staged, from, words, at);
    const slot = staged[from + CAB];
    const cab = slot < 0 ? new Uint8Array(staged.buffer, end * 4, -slot) : known.cabs[slot];
    const half = (this.halves[index] ??= { cab, shard: 0, words, texts, at, file: 0 });
    half.cab = cab;
    half.shard = staged[from + LENGTH_AND_SHARD] & 0xffff;
    half.words = words;
    half.file = staged[from + FILE];
  }
}

/** Gives the length of the record so far. */
function packWords(words: Int32Array, at: number, record: Int32Array): number {
  let length = VALUES;
  for (let first = 0; first < WORDS; first += 32) {
    let mask = 0;
    for (let word = first, last = Math.min(first + 32, WORDS); word < last; word++) {
      const value = (record[length] = words[at + word]);
      const isSet = (value | -value) >>> 31;
      mask |= isSet << word;
      length += isSet;
    }
    record[MASKS + (first >> 5)] = mask;
  }
  return length;
}

/** Gives the index after the record's last word. */
function unpackWords(staged: Int32Array, from: number, words: Int32Array, at: number): number {
  let next = from + VALUES;
  for (let first = 0; first < WORDS; first += 32) {
    for (let mask = staged[from + MASKS + (first >> 5)]; mask !== 0; mask &= mask - 1)
      words[at + first + 31 - Math.clz32(mask & -mask)] = staged[next++];
  }
  return next;
}
