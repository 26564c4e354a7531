import type { Batch } from '../records/batch.js';
import type { Halves } from '../records/halves.js';
import type { Origin } from '../records/source-record.js';
import type { DeadLetter } from '../domain/dead-letters/dead-letter.js';
import { countUncounted, type Folded } from '../domain/totals/fold.js';
import type { Rejected as RejectedRow, Rules } from '../records/validate.js';
import { deadLetterName, halfLetter, messageLetter } from '../domain/dead-letters/letters.js';
import {
  hasPickup,
  packKey,
  pickupOf,
  revisionOf,
  sideOf,
  unpackHalf,
  WORDS,
} from '../domain/trip/packed-trip.js';
import { leftOutOf, rejectedOf, type LeftOut, type Rejected } from '../domain/progress/left-out.js';
import { TimeZone } from '../domain/time/time-zone.js';
import { summarize, type Summary } from '../domain/progress/summary.js';
import { addCounts, zeroCounts } from '../domain/totals/counts.js';
import { setVersion } from '../domain/trip/edits.js';
import type { TripKey } from '../domain/trip/records.js';
import { keyOfCab, MAX_CAB_BYTES, parseKey, writeCab } from '../domain/trip/trip-key.js';
import { InputWatch } from './input-watch.js';
import type { Sink } from './read-input.js';
import { TripTable } from './trip-table.js';
import { Entries } from '../domain/cells/entries.js';

/** Told of each record that is not counted. A conflict's origin is the later of its two rows, whichever lost. */
export type OnLetter = (letter: DeadLetter, origin: Origin) => void;

/** Past these, rejected records are only counted. */
const MOST_REJECTED = 100_000;

/** Joins records in memory, by the rules and the code that the triggers use. */
export class Replay implements Sink {
  readonly watch: InputWatch;
  readonly trips: TripTable;
  /** By the names of their letters, so that a record which comes twice is kept once. */
  private readonly rejected = new Map<string, Rejected>();
  private readonly entries = new Entries(undefined, Infinity, false);
  /** The trips with an id that have no pickup, and so are in no window. */
  private readonly unplaced = zeroCounts();
  private readonly unread = { ride: 0, fare: 0 };
  private readonly cab = new Uint8Array(MAX_CAB_BYTES);
  private readonly key = new Int32Array(WORDS);

  constructor(
    readonly rules: Rules,
    private readonly onLetter: OnLetter,
    /** So many words of each trip are kept. */
    readonly width = WORDS,
    /** Given the whole trips that need no joining. It must not keep them. */
    private readonly onUnkeyed: (trips: Halves) => void = () => undefined,
  ) {
    this.trips = new TripTable(width);
    const onRejection = ({ record, key, reason, detail }: RejectedRow): void => {
      const letter = messageLetter(record.side, { reason, detail }, record.text, key);
      if (this.rejected.size >= MOST_REJECTED) this.unread[record.side]++;
      else this.rejected.set(deadLetterName(letter), rejectedOf(record.side, { reason, detail }, letter.key));
      onLetter(letter, record);
    };
    this.watch = new InputWatch(rules, onRejection, width);
  }

  add(batch: Batch): void {
    const { keyed, byId, unkeyed } = this.watch.see(batch);
    this.enter(batch, byId);
    for (let index = 0; index < keyed.size; index++) this.merge(batch, keyed, index);
    if (unkeyed.size > 0) this.onUnkeyed(unkeyed);
  }

  /** Adds records that must correct a trip. Those with no revision are that `edit` of it. */
  correct(batch: Batch, edit: number): void {
    const { keyed, byId } = this.watch.see(batch, (key) => this.tripOf(key) !== undefined);
    this.enter(batch, byId, edit);
    const { words, texts, width } = keyed;
    for (let index = 0, at = 0; index < keyed.size; index++, at += width) {
      const side = sideOf(words, at);
      const trip = this.trips.find(words.subarray(at));
      if (trip && revisionOf(words, at, side) === 0)
        setVersion(side, { words, texts, at }, revisionOf(trip, 0, side), edit);
      this.merge(batch, keyed, index);
    }
  }

  /** Puts each trip that has an id at the pickup of its standing ride. Call it once, after the last record. */
  placeEntries(): void {
    const { entries } = this;
    for (const head of entries.heads()) {
      const trip = entries.tripOf(head);
      if (hasPickup(trip.words, trip.at)) this.trips.merge(trip, trip.at);
      else countUncounted(this.unplaced, trip.words, trip.at);
    }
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
    const counts = { ...this.unplaced };
    for (const window of folded.values()) addCounts(counts, window);
    return summarize(counts, this.watch.tallies.ride, this.watch.tallies.fare);
  }

  private enter(batch: Batch, { words, texts, rows, size }: Halves, edit = 0): void {
    const { entries } = this;
    for (let index = 0, at = 0; index < size; index++, at += WORDS) {
      const half = { words, texts, at, cab: batch.cabOf(rows[index]) };
      const side = sideOf(words, at);
      if (edit > 0 && revisionOf(words, at, side) === 0)
        setVersion(side, half, revisionOf(entries.tripOf(entries.open(half)).words, 0, side), edit);
      entries.merge(half, (loser, _, why) =>
        this.onLetter(halfLetter(loser, why, this.rules.locator.names), batch.recordOf(rows[index], side)),
      );
    }
  }

  private merge(batch: Batch, halves: Halves, index: number): void {
    const at = index * halves.width;
    if (this.trips.merge(halves, at)) return;
    const row = halves.rows[index];
    const side = sideOf(halves.words, at);
    const loser = unpackHalf(
      this.trips.loser,
      0,
      side,
      keyOfCab(batch.cabOf(row), pickupOf(halves.words, at)),
    );
    this.onLetter(halfLetter(loser, 'conflict', this.rules.locator.names), batch.recordOf(row, side));
  }

  private tripOf(key: TripKey): Int32Array | undefined {
    const cab = this.cab.subarray(0, writeCab(key, this.cab, 0));
    packKey(cab, 0, cab.length, key.pickup, this.key, 0);
    if (!key.byId) return this.trips.find(this.key);
    const head = this.entries.find({ words: this.key, at: 0, cab });
    return head < 0 ? undefined : this.entries.tripOf(head).words;
  }
}
