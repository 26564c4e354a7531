import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writevSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError, messageOf } from '../domain/errors.js';

/** It is counted in words. */
interface Stretch {
  start: number;
  end: number;
}

interface Bucket {
  held: Stretch[];
  /** The end of the room that the last of those may grow into. */
  limit: number;
  spilled: Stretch[];
  records: number;
}

/** The records of some buckets, end to end, and the number of the first bucket after them. */
export interface Taken {
  words: Int32Array<ArrayBuffer>;
  records: number;
  next: number;
}

/** Each stretch of a bucket has twice the room of the one before, up to this. */
const MOST_ROOM = 1024;

const lengthOf = (stretches: readonly Stretch[]): number =>
  stretches.reduce((sum, { start, end }) => sum + end - start, 0);

/**
 * Sorts records of 32-bit words into numbered buckets, in bounded memory. What does not fit goes to a
 * temporary file, which loses its name at once and so is gone however the process ends.
 */
export class Buckets {
  /** All that were ever added. */
  records = 0;
  private readonly words: Int32Array;
  private readonly buckets = new Map<number, Bucket>();
  private last: { number: number; bucket?: Bucket } = { number: NaN };
  private used = 0;
  private file: { descriptor: number; words: number } | undefined;

  constructor(heldWords: number) {
    this.words = new Int32Array(heldWords);
  }

  /** Adds the first words of `record`. */
  add(number: number, record: Int32Array, length = record.length): void {
    let bucket = number === this.last.number ? this.last.bucket : this.buckets.get(number);
    if (!bucket) this.buckets.set(number, (bucket = { held: [], limit: 0, spilled: [], records: 0 }));
    this.last.number = number;
    this.last.bucket = bucket;
    let stretch = bucket.held.at(-1);
    if (!stretch || stretch.end + length > bucket.limit) {
      const room = Math.max(length, stretch ? Math.min(2 * (bucket.limit - stretch.start), MOST_ROOM) : 0);
      if (this.used + room > this.words.length) this.spill();
      bucket.held.push((stretch = { start: this.used, end: this.used }));
      bucket.limit = this.used += room;
    }
    const { words } = this;
    const { end } = stretch;
    for (let word = 0; word < length; word++) words[end + word] = record[word];
    stretch.end += length;
    bucket.records++;
    this.records++;
  }

  /** Whole buckets, lowest first, until they have `leastRecords` or are `mostBuckets`. It may be called again. */
  *take(leastRecords: number, mostBuckets: number): Generator<Taken> {
    const sorted = [...this.buckets].sort(([a], [b]) => a - b);
    for (let from = 0, to = 0; from < sorted.length; from = to) {
      let records = 0;
      while (to < sorted.length && records < leastRecords && to - from < mostBuckets)
        records += sorted[to++][1].records;
      const buckets = sorted.slice(from, to).map(([, bucket]) => bucket);
      yield { words: this.gather(buckets), records, next: sorted.at(to)?.[0] ?? Infinity };
    }
  }

  /** Leaves it empty, and fit for more. */
  close(): void {
    this.buckets.clear();
    this.last = { number: NaN };
    this.records = this.used = 0;
    if (this.file) closeSync(this.file.descriptor);
    this.file = undefined;
  }

  private gather(buckets: readonly Bucket[]): Taken['words'] {
    const words = new Int32Array(lengthOf(buckets.flatMap(({ spilled, held }) => spilled.concat(held))));
    let at = 0;
    for (const { spilled, held } of buckets) {
      for (const { start, end } of spilled) {
        const part = words.subarray(at, (at += end - start));
        if (
          !this.file ||
          readSync(this.file.descriptor, part, 0, part.byteLength, start * 4) < part.byteLength
        )
          throw new InputError(`a temporary file in ${tmpdir()} was cut short`);
      }
      for (const { start, end } of held) {
        words.set(this.words.subarray(start, end), at);
        at += end - start;
      }
    }
    return words;
  }

  private spill(): void {
    try {
      if (!this.file) {
        const path = join(tmpdir(), `tipstream-${randomUUID()}`);
        this.file = { descriptor: openSync(path, 'ax+', 0o600), words: 0 };
        unlinkSync(path);
      }
      const { file } = this;
      const first = file.words;
      const parts: Int32Array[] = [];
      for (const { held, spilled } of this.buckets.values()) {
        if (held.length > 0) spilled.push({ start: file.words, end: (file.words += lengthOf(held)) });
        for (const { start, end } of held.splice(0)) parts.push(this.words.subarray(start, end));
      }
      if (writevSync(file.descriptor, parts) < (file.words - first) * 4) throw new Error('its disk is full');
      this.used = 0;
    } catch (cause) {
      const advice = 'Set TMPDIR to a folder with more room, or load fewer files at a time';
      throw new InputError(`the records cannot be sorted in ${tmpdir()} (${messageOf(cause)}). ${advice}`, {
        cause,
      });
    }
  }
}
