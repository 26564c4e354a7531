import { letterOf } from '../../generator/wire-message.js';
import type { DeadLetter } from '../domain/dead-letters/dead-letter.js';
import type { Arrival } from '../domain/cells/merge.js';
import type { Batch } from '../records/batch.js';
import type { IsKnown, Rejected, Rules } from '../records/validate.js';
import type { Tally } from '../domain/progress/summary.js';
import type { EpochSecond, Span } from '../domain/time/time.js';
import { pickupOf, RIDE_REVISION, sideOf, WORDS } from '../domain/trip/packed-trip.js';
import type { Rejection, Side } from '../domain/trip/records.js';
import { FileMonth } from '../domain/trip/strays.js';
import { Texts } from '../domain/trip/texts.js';
import { CAPS } from '../pipeline/caps.js';
import type { LoadBatch, Staged } from '../pipeline/operations/load/load.js';
import type { Uses } from '../pipeline/ports/parts.js';
import { sliceOf } from '../pipeline/stored/cells.js';
import { endsMidRecord, type SourceRecord } from '../records/source-record.js';
import { Buckets } from './buckets.js';
import { InputWatch } from './input-watch.js';
import type { Sink } from './read-input.js';
import { StagedHalves, wordsFor } from './staged-halves.js';
import { Entries, headOf, type Keyed } from '../domain/cells/entries.js';
import { NO_PICKUP } from '../domain/trip/trip-key.js';

export interface StagingOptions {
  sliceSeconds: number;
  shards: number;
  /** Records that were picked up at another time are counted as `outside`, and skipped. */
  range?: Span;
  onRejection?: (record: SourceRecord, rejection: Rejection) => void;
  /** Says whether a correction has a trip to correct. */
  isKnown?: IsKnown;
  /** No result depends on this, which tests make small. */
  heldWords?: number;
}

/** What the files held of one side. `read` leaves out what was `outside`. */
export type StagedTally = Tally & { outside: number };

const HELD_WORDS = 16 * 1024 * 1024;
const HELD_LETTER_WORDS = 4 * 1024 * 1024;
const LETTERS_PER_BUCKET = 256;

/** In the order of the entries' pages. */
const bucketOfId = (half: Keyed): number => headOf(half)[0] >>> 20;

/**
 * Sorts the halves of files by slice, so that a load writes each page about once, whatever the files' order.
 * A letter is staged as a length and JSON.
 */
export class Staging implements Sink, Staged {
  readonly watch: InputWatch;
  private readonly counted: Record<Side, StagedTally> = {
    ride: { read: 0, malformed: 0, implausible: 0, outside: 0 },
    fare: { read: 0, malformed: 0, implausible: 0, outside: 0 },
  };
  /** A file that ends in the middle of a record, if there is one. */
  cutFile: string | undefined;
  hasIds = false;
  /** The names of the files that had a good record, in the order in which they were read. */
  readonly files: string[] = [];
  private readonly fileMonths: FileMonth[] = [];
  private checksum = 0;
  private readonly halves: Buckets;
  /** Halves with a trip id wait here, sorted by that, until the last file is read. */
  private byId: Buckets | undefined;
  private readonly outside = new Buckets(HELD_LETTER_WORDS);
  private readonly rejected = new Buckets(HELD_LETTER_WORDS);
  private texts = new Texts();
  private readonly codec: StagedHalves;

  constructor(
    readonly rules: Rules,
    private readonly options: StagingOptions,
  ) {
    this.halves = new Buckets(options.heldWords ?? HELD_WORDS);
    this.codec = new StagedHalves(options.shards);
    this.watch = new InputWatch(rules, (rejected) => this.reject(rejected));
  }

  get tallies(): Record<Side, StagedTally> {
    this.placeById();
    return this.counted;
  }

  get digest(): string {
    this.placeById();
    return `${this.halves.records}-${this.checksum >>> 0}`;
  }

  /** For each of the `files`. */
  get months(): Span[] {
    this.placeById();
    return this.fileMonths.map(({ month }) => month);
  }

  add(batch: Batch, name: string): void {
    const { keyed, byId } = this.watch.see(batch, this.options.isKnown);
    if (keyed.size + byId.size === 0) return;
    this.texts = keyed.texts;
    this.hasIds ||= byId.size > 0;
    let file = this.files.lastIndexOf(name);
    if (file < 0) {
      file = this.files.push(name) - 1;
      this.fileMonths.push(new FileMonth(this.rules.zone));
    }
    for (let index = 0; index < keyed.size; index++) {
      const pickup = pickupOf(keyed.words, index * WORDS);
      const buckets = this.bucketsFor(keyed.words, index * WORDS, pickup, file);
      this.codec
        .writeRow(keyed, index, batch, file)
        .addTo(buckets, sliceOf(pickup, this.options.sliceSeconds));
    }
    for (let index = 0; index < byId.size; index++) {
      const number = bucketOfId({ words: byId.words, at: index * WORDS, cab: batch.cabOf(byId.rows[index]) });
      this.byId ??= new Buckets(this.options.heldWords ?? HELD_WORDS);
      this.codec.writeRow(byId, index, batch, file).addTo(this.byId, number);
    }
  }

  *batches(): Generator<LoadBatch> {
    this.placeById();
    let done = 0;
    for (const taken of this.halves.take(CAPS.halvesLoaded, CAPS.slicesLoaded)) {
      const arrivals = this.codec.read(taken, this.texts);
      for (const { words, at, file } of arrivals) this.fileMonths[file].mark(words, at);
      yield { arrivals, through: taken.next, fraction: (done += taken.records) / this.halves.records };
    }
  }

  strays(): Arrival[] {
    this.placeById();
    const strays: Arrival[] = [];
    for (const taken of this.outside.take(1, 1)) {
      for (const { words, at, ...half } of this.codec.read(taken, this.texts))
        if (this.fileMonths[half.file].mark(words, at))
          strays.push({ ...half, words: words.slice(at, at + WORDS), at: 0 });
    }
    return strays;
  }

  *letters(): Generator<DeadLetter[]> {
    for (const { words } of this.rejected.take(1, 1)) {
      const letters: DeadLetter[] = [];
      for (let at = 0; at < words.length; at += 1 + wordsFor(words[at]))
        letters.push(JSON.parse(Buffer.from(words.buffer, (at + 1) * 4, words[at]).toString()) as DeadLetter);
      yield letters;
    }
  }

  close(): void {
    this.halves.close();
    this.byId?.close();
    this.outside.close();
    this.rejected.close();
  }

  /** Counts a record, and says whether it is wanted. */
  private admit(side: Side, pickup: EpochSecond): boolean {
    const { range } = this.options;
    const tally = side === 'ride' ? this.counted.ride : this.counted.fare;
    const isOutside = range && pickup !== NO_PICKUP && (pickup < range.start || pickup >= range.end);
    if (isOutside) tally.outside++;
    else tally.read++;
    return !isOutside;
  }

  /** Stages all the halves of an id at the pickup that stands among them, so that they come in one batch. */
  private placeById(): void {
    const { byId } = this;
    if (!byId) return;
    this.byId = undefined;
    const { codec } = this;
    try {
      for (const taken of byId.take(CAPS.halvesLoaded, Infinity)) {
        const arrivals = codec.read(taken, this.texts);
        const entries = new Entries(undefined, Infinity);
        for (const arrival of arrivals) entries.merge(arrival, () => undefined);
        for (const arrival of arrivals) {
          const { words, at, file, cab } = arrival;
          const pickup = pickupOf(entries.tripOf(entries.find(arrival)).words, 0);
          const buckets = this.bucketsFor(words, at, pickup, file);
          // Those with no pickup come before all slices.
          const number =
            pickup === NO_PICKUP ? pickup + bucketOfId(arrival) : sliceOf(pickup, this.options.sliceSeconds);
          codec.write(words, at, file, cab).addTo(buckets, number);
        }
      }
    } finally {
      byId.close();
    }
  }

  /** Counts a half whose trip has this pickup, and says where it is to be staged. */
  private bucketsFor(half: Int32Array, from: number, pickup: EpochSecond, file: number): Buckets {
    if (pickup !== NO_PICKUP) this.fileMonths[file].count(pickup);
    // A sum does not depend on the order of the halves. It takes their keys and their main values.
    let mixed = 0;
    for (let word = 0; word < RIDE_REVISION; word++) mixed = Math.imul(mixed ^ half[from + word], 0x9e3779b1);
    this.checksum = (this.checksum + mixed) | 0;
    return this.admit(sideOf(half, from), pickup) ? this.halves : this.outside;
  }

  private reject(rejected: Rejected): void {
    const { record, key, ...rejection } = rejected;
    if (endsMidRecord(record)) this.cutFile = record.file;
    if (!this.admit(record.side, key?.pickup ?? NO_PICKUP)) return;
    this.counted[record.side][rejection.reason]++;
    this.options.onRejection?.(record, rejection);
    const json = Buffer.from(JSON.stringify(letterOf(rejected, this.rules.zone)));
    const staged = new Int32Array(1 + wordsFor(json.length)).fill(json.length, 0, 1);
    new Uint8Array(staged.buffer, 4).set(json);
    this.rejected.add(Math.floor(this.rejected.records / LETTERS_PER_BUCKET), staged);
  }
}

/** Gives `work` an empty staging for a pipeline's cells, and lets go of its temporary files afterwards. */
export function withStaging<T>(
  { rules, settings: { sliceSeconds, shards } }: Uses<'rules' | 'settings'>,
  options: Omit<StagingOptions, 'sliceSeconds' | 'shards'>,
  work: (staged: Staging) => Promise<T>,
): Promise<T> {
  const staged = new Staging(rules, { sliceSeconds, shards, ...options });
  return work(staged).finally(() => staged.close());
}
