import { joinRepeated, without } from '../domain/cells/join-repeated.js';
import { repeatedHourIn } from '../domain/time/repeated-hour.js';
import { overlap } from '../domain/time/spans.js';
import type { Span } from '../domain/time/time.js';
import type { TimeZone } from '../domain/time/time-zone.js';
import type { TripSource } from '../pipeline/query/trips/trip-source.js';
import type { Trips } from '../domain/totals/fold.js';
import { pickupOf, WORDS } from '../domain/trip/packed-trip.js';
import { TripSet, type OnConflict } from '../domain/cells/trip-set.js';
import { CORE_WORDS } from '../domain/trip/packed-fields.js';
import type { Packed } from '../domain/trip/versions.js';

/** Small sets grow without a pause, and those in use stay in the processor's cache. */
const SECONDS_PER_SET = 3600;
const hourOf = (words: Int32Array, at: number): number => Math.floor(pickupOf(words, at) / SECONDS_PER_SET);
const spanOf = (hour: number): Span => ({ start: hour * SECONDS_PER_SET, end: (hour + 1) * SECONDS_PER_SET });

/** A set of so many trips holds more than strays, and is likely to grow as large as the one before it. */
const BUSY_SET = 256;

/** All the trips of a replay, merged as a cell merges them. Of each it keeps the first `width` words. */
export class TripTable {
  /** After `merge` gave false: the packed trip whose side lost. */
  readonly loser = new Int32Array(CORE_WORDS);
  readonly sets = new Map<number, TripSet>();
  private last = { hour: NaN, set: new TripSet() };
  private lastBusy: TripSet | undefined;
  private agreed = true;

  constructor(readonly width = WORDS) {}

  /** False when this half and the one already there conflict. The greater stands. */
  merge(half: Packed, at: number): boolean {
    const set = this.setOf(hourOf(half.words, at));
    const index = set.find(half.words, at);
    this.agreed = true;
    if (index >= 0) set.merge(index, half, at, this.onConflict);
    else if (set.add(half, at) === BUSY_SET) set.reserve(this.usualSize());
    return this.agreed;
  }

  /** The trip that has a packed key. */
  find(key: Int32Array): Int32Array | undefined {
    const set = this.sets.get(hourOf(key, 0));
    const index = set?.find(key, 0) ?? -1;
    return index < 0 ? undefined : set?.words.subarray(index * this.width, (index + 1) * this.width);
  }

  /** Keeps trips that have no keys, in a table that nothing is merged into. */
  append(trips: Trips): void {
    for (let at = 0; at < trips.size * trips.width; at += trips.width)
      this.setOf(hourOf(trips.words, at)).add(trips, at);
  }

  /** Joins the halves that a change of the clocks has parted. Call it once, when every record has been merged. */
  joinRepeatedHours(zone: TimeZone): void {
    const { sets } = this;
    const hours = [...sets.keys()].flatMap((number) => repeatedHourIn(spanOf(number), zone) ?? []);
    for (const hour of new Map(hours.map((each) => [each.change, each])).values()) {
      const within = new Map([...sets].filter(([number]) => overlap(spanOf(number), hour)));
      const given = joinRepeated([...within.values()], hour);
      for (const [number, set] of within) {
        const gone = given.get(set);
        if (gone) sets.set(number, without(set, gone));
      }
    }
  }

  private readonly onConflict: OnConflict = (_side, words, at) => {
    this.loser.set(words.subarray(at, at + CORE_WORDS));
    this.agreed = false;
  };

  /** That of the last set to become busy before this one, with some to spare. */
  private usualSize(): number {
    const size = Math.ceil((this.lastBusy?.size ?? 0) * 1.25);
    this.lastBusy = this.last.set;
    return size;
  }

  private setOf(hour: number): TripSet {
    const { last } = this;
    if (hour === last.hour) return last.set;
    let set = this.sets.get(hour);
    if (!set) this.sets.set(hour, (set = new TripSet(undefined, undefined, this.width)));
    last.hour = hour;
    return (last.set = set);
  }
}

/** The trips of some tables as a source of answers. */
export function tableTrips(...tables: TripTable[]): TripSource {
  const runs = [...new Set(tables.flatMap(({ sets }) => [...sets.keys()]))]
    .sort((a, b) => a - b)
    .map((hour) => ({ ...spanOf(hour), sets: () => tables.flatMap(({ sets }) => sets.get(hour) ?? []) }));
  return {
    runs(span, from) {
      const within = runs.filter((run) => overlap(run, span));
      return from === 'oldest' ? within : within.reverse();
    },
    prunedBefore: () => Promise.resolve(undefined),
  };
}
