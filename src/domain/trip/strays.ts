// A month's file has strays: a few trips that were picked up in another month. The file of that other month does
// not hold them, so they are marked when they are loaded, and its replacement leaves them alone.
import { periodAt } from '../time/calendar.js';
import { DAY, type EpochSecond, type Span } from '../time/time.js';
import type { TimeZone } from '../time/time-zone.js';
import { FIELD, wholeOfWord, wordOfWhole } from './packed-fields.js';
import { hasPickup, hasSide, pickupOf } from './packed-trip.js';

/** Less than one day of a month: a file with more of another month is taken to cover that time. */
const MOST_STRAY_SHARE = 0.02;
/** A small file may have this many stray records all the same, within a day of its month. */
const FEW_STRAYS = 200;

/** Every month begins on a quarter of an hour, in every zone. */
const QUARTER = 900;
/** So many days after its start, a month is the same in every zone. */
const MID_MONTH = 14;

/** Counts the records of one file. Only when all are counted does it tell the file's month and its strays. */
export class FileMonth {
  private readonly records = new Map<number, number>();
  private found: { month: Span; reach: number } | undefined;

  constructor(private readonly zone: TimeZone) {}

  get month(): Span {
    return (this.found ??= this.find()).month;
  }

  count(pickup: EpochSecond): void {
    const quarter = Math.floor(pickup / QUARTER);
    this.records.set(quarter, (this.records.get(quarter) ?? 0) + 1);
  }

  /** Tells whether a half is a stray, and marks it if it is a ride. */
  mark(words: Int32Array, at: number): boolean {
    const { month, reach } = (this.found ??= this.find());
    const pickup = pickupOf(words, at);
    const distance = Math.max(month.start - pickup, pickup + 1 - month.end);
    if (distance <= 0 || distance > reach || !hasPickup(words, at)) return false;
    if (hasSide(words, at, 'ride'))
      words[at + FIELD.strayOf.word] = wordOfWhole(Math.floor(month.start / DAY) + MID_MONTH);
    return true;
  }

  /** The month with the most records, and how far from it one is a stray. */
  private find(): { month: Span; reach: number } {
    const months = new Map<EpochSecond, number>();
    let all = 0;
    for (const [quarter, count] of this.records) {
      const { start } = periodAt(1, quarter * QUARTER, this.zone);
      months.set(start, (months.get(start) ?? 0) + count);
      all += count;
    }
    const [start, own] = [...months].reduce((most, each) => (each[1] > most[1] ? each : most), [0, 0]);
    const others = all - own;
    const reach =
      others <= all * MOST_STRAY_SHARE ? Infinity : others < own && others <= FEW_STRAYS ? DAY : 0;
    return { month: periodAt(1, start, this.zone), reach };
  }
}

/** The month of the file in which a stray came. Undefined for any other trip. */
export function monthOfStray(words: Int32Array, at: number, zone: TimeZone): Span | undefined {
  const word = words[at + FIELD.strayOf.word];
  return word === 0 ? undefined : periodAt(1, wholeOfWord(word) * DAY, zone);
}
