import type { Origin, SourceRecord } from '../trip-files/source-record.js';
import type { DeadLetter } from '../domain/dead-letters/dead-letter.js';
import type { Folded } from '../domain/totals/fold.js';
import type { Rules } from '../domain/messages/validate.js';
import { deadLetterName, halfLetter, messageLetter } from '../domain/dead-letters/letters.js';
import { packHalf, packKey, revisionOf, unpackHalf, WORDS } from '../domain/trip/packed-trip.js';
import { leftOutOf, rejectedOf, type LeftOut, type Rejected } from '../domain/progress/left-out.js';
import { TimeZone } from '../domain/time/time-zone.js';
import { summarize, type Summary } from '../domain/progress/summary.js';
import { addCounts, zeroCounts } from '../domain/totals/counts.js';
import { setVersion } from '../domain/trip/edits.js';
import type { Half, TripKey } from '../domain/trip/records.js';
import { Texts } from '../domain/trip/texts.js';
import { MAX_CAB_BYTES, parseKey, writeCab } from '../domain/trip/trip-key.js';
import type { Packed } from '../domain/trip/versions.js';
import { InputWatch, keyOfRecord } from './input-watch.js';
import type { Sink } from './sink.js';
import { TripTable } from './trip-table.js';

/** Told of each record that is not counted. A conflict's origin is the later of its two rows, whichever lost. */
export type OnLetter = (letter: DeadLetter, origin: Origin) => void;

/** Past these, rejected records are only counted. */
const MOST_REJECTED = 100_000;

/** Joins records in memory, by the rules and the code that the triggers use. */
export class Replay implements Sink {
  readonly needsCabs = false;
  readonly watch: InputWatch;
  readonly trips: TripTable;
  /** By the names of their letters, so that a record which comes twice is kept once. */
  private readonly rejected = new Map<string, Rejected>();
  private readonly unread = { ride: 0, fare: 0 };
  private readonly cab = new Uint8Array(MAX_CAB_BYTES);
  private readonly packed = { words: new Int32Array(WORDS), texts: new Texts() };

  constructor(
    readonly rules: Rules,
    private readonly onLetter: OnLetter,
    /** So many words of each trip are kept. */
    readonly width = WORDS,
  ) {
    this.trips = new TripTable(width);
    this.watch = new InputWatch(rules, (record, rejection) => {
      const letter = messageLetter(record.side, rejection, record.text, keyOfRecord(record, rules));
      if (this.rejected.size >= MOST_REJECTED) this.unread[record.side]++;
      else this.rejected.set(deadLetterName(letter), rejectedOf(record.side, rejection, letter.key));
      onLetter(letter, record);
    });
  }

  add(records: readonly SourceRecord[]): void {
    this.watch.see(records, (half, record) => {
      this.pack(half);
      if (!this.trips.merge(this.packed, 0)) this.reportConflict(record);
    });
  }

  /** Adds records that must correct a trip. Those with no revision are that `edit` of it. */
  correct(records: readonly SourceRecord[], edit: number): void {
    const { packed } = this;
    const merge = (half: Half, record: SourceRecord): void => {
      const trip = this.tripOf(half.key);
      this.pack(half);
      if (trip && half.revision === undefined)
        setVersion(half.side, { ...packed, at: 0 }, revisionOf(trip, 0, half.side), edit);
      if (!this.trips.merge(packed, 0)) this.reportConflict(record);
    };
    this.watch.see(records, merge, ({ key }) => this.tripOf(key) !== undefined);
  }

  addPacked(half: Packed, at: number): boolean {
    this.watch.payments.seePacked(half, at, this.width);
    return this.trips.merge(half, at);
  }

  /** Call it when `trips` has just refused a half of this record. */
  reportConflict(record: SourceRecord): void {
    const key = keyOfRecord(record, this.rules);
    if (!key) throw new Error(`${record.file}, line ${record.line} was merged without a key`);
    this.onLetter(
      halfLetter(unpackHalf(this.trips.loser, 0, record.side, key), 'conflict', this.rules.locator.names),
      record,
    );
  }

  leftOut(summary: Summary): LeftOut {
    const { unread } = this;
    const tripOf = (text: string): Int32Array | undefined => {
      const key = parseKey(text, TimeZone.UTC);
      return key && this.tripOf(key);
    };
    return leftOutOf(summary, { rejected: this.rejected.values(), tripOf, unread });
  }

  summarize(folded: Folded): Summary {
    const counts = zeroCounts();
    for (const window of folded.values()) addCounts(counts, window);
    return summarize(counts, this.watch.tallies.ride, this.watch.tallies.fare);
  }

  private pack(half: Half): void {
    const { cab, packed } = this;
    packHalf(half, cab.subarray(0, writeCab(half.key, cab, 0)), packed.words, 0, packed.texts);
  }

  private tripOf(key: TripKey): Int32Array | undefined {
    const { cab, packed } = this;
    packKey(cab, 0, writeCab(key, cab, 0), key.pickup, packed.words, 0);
    return this.trips.find(packed.words);
  }
}
