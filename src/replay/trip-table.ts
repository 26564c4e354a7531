import type { Trips } from '../domain/totals/fold.js';
import { pickupOf, WORDS } from '../domain/trip/packed-trip.js';
import { TripSet, type OnConflict } from '../domain/cells/trip-set.js';
import { CORE_WORDS } from '../domain/trip/packed-fields.js';
import type { Packed } from '../domain/trip/versions.js';

/** Small sets grow without a pause, and those in use stay in the processor's cache. */
export const SECONDS_PER_SET = 3600;

/** A set of so many trips holds more than strays, and is likely to grow as large as the one before it. */
const BUSY_SET = 256;

/** All the trips of a replay, merged as a cell merges them. Of each it keeps the first `width` words. */
export class TripTable {
  /** After `merge` gave false: the packed trip whose side lost. */
  readonly loser = new Int32Array(CORE_WORDS);
  readonly sets = new Map<number, TripSet>();
  /** Trips that were appended. They are only listed: whoever packed them has folded them. */
  readonly unkeyed = new Map<number, TripSet>();
  private last = { hour: NaN, set: new TripSet() };
  private lastBusy: TripSet | undefined;
  private agreed = true;

  constructor(readonly width = WORDS) {}

  /** False when this half and the one already there conflict. The greater stands. */
  merge(half: Packed, at: number): boolean {
    const set = this.setOf(Math.floor(pickupOf(half.words, at) / SECONDS_PER_SET));
    const index = set.find(half.words, at);
    this.agreed = true;
    if (index >= 0) set.merge(index, half, at, this.onConflict);
    else if (set.add(half, at) === BUSY_SET) set.reserve(this.usualSize());
    return this.agreed;
  }

  /** The trip that has a packed key. */
  find(key: Int32Array): Int32Array | undefined {
    const set = this.sets.get(Math.floor(pickupOf(key, 0) / SECONDS_PER_SET));
    const index = set?.find(key, 0) ?? -1;
    return index < 0 ? undefined : set?.words.subarray(index * this.width, (index + 1) * this.width);
  }

  /** Keeps trips that have no keys, and that nothing will be merged with. */
  append(trips: Trips): void {
    for (let at = 0; at < trips.size * trips.width; at += trips.width)
      this.unkeyedSetOf(Math.floor(pickupOf(trips.words, at) / SECONDS_PER_SET)).add(trips, at);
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

  private unkeyedSetOf(hour: number): TripSet {
    const set = this.unkeyed.get(hour) ?? new TripSet(undefined, undefined, this.width);
    if (set.size === 0) this.unkeyed.set(hour, set);
    return set;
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
