// A trip with an id is joined by that alone, and its halves meet in its entry. An entry is some rows of a page.
// Its head has no pickup, and holds the fare and any void that states no time. Then there is a row for each key
// under which a ride has come, with the greatest ride of that key. So a merge is a maximum and a union.
import { zeroCounts, type Counts } from '../totals/counts.js';
import type { EpochSecond } from '../time/time.js';
import { isOverruled, setVersion } from '../trip/edits.js';
import { FIELD } from '../trip/packed-fields.js';
import {
  editOf,
  FARE,
  hasId,
  hasPickup,
  hasSide,
  hasVoidHalf,
  isVoid,
  markId,
  packKey,
  packVoids,
  pickupOf,
  revisionOf,
  TIP,
  unpackHalf,
  withOnlySide,
  WORDS,
} from '../trip/packed-trip.js';
import { SIDES, type Half, type TripKey } from '../trip/records.js';
import { CAB_SEPARATOR, keyOfCab, NO_PICKUP } from '../trip/trip-key.js';
import { compareRevisions, compareValues, CONFLICT } from '../trip/versions.js';
import type { Arrival, Incoming } from './merge.js';
import { MAX_PAGE_BYTES } from './page-codec.js';
import { emptyPage, type Page } from './page.js';
import { TripSet, type OnConflict } from './trip-set.js';
import { compareCodePoints } from '../geo/locator.js';

/** A sender that gives many trips one id must not make its entry outgrow a page. */
const MOST_PICKUPS = 32;

/** The most that a row takes in a page, beside its cab. */
const ROW_BYTES = 260;

/** What became of a record. Any version that lost is `repeated`. */
export type Entered = 'taken' | 'repeated' | 'overruled' | 'pruned';

/** Told of the lesser of two versions that conflict, and of a ride for which its entry has no room. */
export type OnLoser = (loser: Half, wasStored: boolean, why: 'conflict' | 'crowded') => void;

export type Keyed = Omit<Incoming, 'texts'>;

const cabOfId = (cab: Uint8Array): Uint8Array => cab.subarray(0, cab.lastIndexOf(CAB_SEPARATOR) + 1);

/** The key of an entry's head, in `out`: the id, with no vendor and no pickup. */
export function headOf({ words, at, cab }: Keyed, out = new Int32Array(WORDS)): Int32Array {
  // What is left of a pruned trip has no cab, and is a head.
  if (!cab) return words.slice(at, at + WORDS);
  packKey(cab, 0, cab.lastIndexOf(CAB_SEPARATOR) + 1, NO_PICKUP, out, 0);
  markId(out, 0);
  return out;
}

/** The key under which a trip that was found by some key now stands. Undefined if a prune has left only its id. */
export function standingKey(key: TripKey, trip: Incoming | undefined): TripKey | undefined {
  if (!trip) return key;
  return trip.cab && keyOfCab(trip.cab, pickupOf(trip.words, trip.at), hasId(trip.words, trip.at));
}

const scratch = new Int32Array(WORDS);

/** The entries of one page, or of a replay. An entry is known by the index of its head. */
export class Entries {
  /** For each head, its other rows. Most pages are only asked whether they have an id, and never need this. */
  private rowsByHead: Map<number, number[]> | undefined;
  private bytes: number;

  constructor(
    readonly page: Page = emptyPage(),
    private readonly mostBytes = MAX_PAGE_BYTES,
  ) {
    this.bytes = page.cabs.reduce((sum, cab) => sum + ROW_BYTES + (cab?.length ?? 0), 0);
  }

  /** With so many entries, or so little room for the revisions of those that it has, a page takes no new id. */
  isFull(capacity: number): boolean {
    return this.rows.size >= capacity || this.bytes * 2 > this.mostBytes;
  }

  heads(): number[] {
    return [...this.rows.keys()];
  }

  /** The entry of a record's id, or -1. */
  find(item: Keyed): number {
    return this.page.trips.find(headOf(item, scratch), 0);
  }

  /** Its entry, which is begun if there is none. */
  open(item: Incoming): number {
    const found = this.find(item);
    if (found >= 0) return found;
    const { rows } = this;
    const head = this.addRow(headOf(item, scratch), item.cab && cabOfId(item.cab));
    rows.set(head, []);
    return head;
  }

  /** Whether the trip lies in pruned time, where no record changes it any more. */
  isFinal(head: number, prunedBefore: EpochSecond): boolean {
    if (!hasId(this.words, head * WORDS)) return true;
    const standing = this.standing(head);
    const rows = standing === undefined || standing === head ? this.rowsOf(head) : [standing];
    return rows.length > 0 && rows.every((row) => pickupOf(this.words, row * WORDS) < prunedBefore);
  }

  /** Merges a half, a whole trip or a row of another page into its entry. */
  merge(item: Incoming, onLoser: OnLoser, prunedBefore = -Infinity): Entered {
    const { words, at, texts, cab } = item;
    const isNew = this.find(item) < 0;
    const isOld = hasPickup(words, at) && pickupOf(words, at) < prunedBefore;
    if (isOld && (isNew || hasSide(words, at, 'ride'))) return 'pruned';
    const head = this.open(item);
    if (!cab) return isNew ? 'taken' : 'repeated';
    if (this.isFinal(head, prunedBefore)) return 'pruned';
    const { trips } = this.page;
    const { size } = trips;
    const tell =
      (why: 'conflict' | 'crowded'): OnConflict =>
      (side, source, from, wasStored) => {
        const pickup = side === 'ride' ? pickupOf(source, from) : NO_PICKUP;
        onLoser(unpackHalf(source, from, side, keyOfCab(cab, pickup, true)), wasStored, why);
      };
    const onConflict = tell('conflict');

    let row = head;
    // The pickup that a fare states does not matter.
    if (hasPickup(words, at) && (hasSide(words, at, 'ride') || !hasSide(words, at, 'fare'))) {
      row = trips.find(words, at);
      if (
        row < 0 &&
        (this.rowsOf(head).length >= MOST_PICKUPS || this.bytes + ROW_BYTES + 2 * cab.length > this.mostBytes)
      ) {
        tell('crowded')('ride', words, at, false);
        return 'repeated';
      }
      if (row < 0) this.rowsOf(head).push((row = this.addPickup(item, cab, head)));
    }
    if (hasSide(words, at, 'ride')) this.findConflict(item, row, this.standing(head), onConflict);
    let isTaken = trips.size > size;
    for (const side of SIDES.filter((each) => hasSide(words, at, each))) {
      const half = { words: withOnlySide(side, words, at), texts };
      isTaken = trips.merge(side === 'ride' ? row : head, half, 0, onConflict) || isTaken;
    }
    if (isTaken) return 'taken';
    const stored = { ride: this.row(this.standing(head) ?? head), fare: this.row(head) };
    return SIDES.some((side) => isOverruled(side, item, stored[side])) ? 'overruled' : 'repeated';
  }

  /** The ride and the fare that stand, under the key of that ride. Of a pruned trip it has neither. */
  tripOf(head: number): Incoming {
    return this.withFare(head, this.row(this.standing(head) ?? head));
  }

  /**
   * What the cells must hold: the trip under its standing key, and under each other key a void of the ride at that
   * key's own version. A trip can only come back to such a key by a greater version, which stands over that void.
   * The standing version would not do, since a later pickup wins at that very version.
   */
  placementsOf(head: number): Arrival[] {
    const standing = this.standing(head);
    return this.rowsOf(head).map((index) => {
      const row = this.row(index);
      if (standing === undefined || index === standing) return this.withFare(head, row) as Arrival;
      const moved = { ...row, words: row.words.slice(row.at, row.at + WORDS), at: 0 };
      packVoids(['ride'], moved.words, 0);
      const at = index * WORDS;
      setVersion('ride', moved, revisionOf(this.words, at, 'ride'), editOf(this.words, at, 'ride'));
      return this.withFare(head, moved) as Arrival;
    });
  }

  /**
   * What the accounting must add to the counts of the cells. Those lack a trip that has no pickup, and take each
   * key that a trip has left for a voided one.
   */
  offsets(heads: Iterable<number> = this.rows.keys()): Counts {
    const { words } = this;
    const counts = zeroCounts();
    for (const head of heads) {
      const at = head * WORDS;
      const surplus = 1 - this.rowsOf(head).length;
      const fares = hasSide(words, at, 'fare') ? surplus : 0;
      if (!hasId(words, at)) {
        counts.voidedRides += words[at + FARE];
        counts.voidedFares += words[at + TIP];
      } else if (surplus !== 0 && this.standing(head) !== undefined) {
        counts.voidedRides += surplus;
        counts.voidedFares += fares;
      } else counts[hasVoidHalf(words, at) ? 'voidedFares' : 'waitingFares'] += fares;
    }
    return counts;
  }

  /** These entries, but with only the digest of the id and the offsets of each of some trips. */
  forgetting(heads: ReadonlySet<number>): Entries {
    const kept = new Entries({ ...this.page, trips: new TripSet(), cabs: [] }, this.mostBytes);
    const keep = (row: Incoming): void => void (kept.page.cabs[kept.page.trips.add(row, row.at)] = row.cab);
    for (const [head, rows] of this.rows) {
      if (!heads.has(head)) {
        for (const index of [head, ...rows]) keep(this.row(index));
        continue;
      }
      const words = this.words.slice(head * WORDS, (head + 1) * WORDS);
      const { voidedRides, voidedFares } = this.offsets([head]);
      packVoids([], words, 0);
      words[FIELD.hasId.word] = 0;
      words[FARE] = voidedRides;
      words[TIP] = voidedFares;
      keep({ ...this.row(head), words, at: 0, cab: undefined });
    }
    return kept;
  }

  private get words(): Int32Array {
    return this.page.trips.words;
  }

  private get rows(): Map<number, number[]> {
    if (this.rowsByHead) return this.rowsByHead;
    const rows = new Map<number, number[]>();
    // A head comes before its other rows.
    for (let index = 0; index < this.page.trips.size; index++) {
      if (hasPickup(this.words, index * WORDS)) rows.get(this.find(this.row(index)))?.push(index);
      else rows.set(index, []);
    }
    return (this.rowsByHead = rows);
  }

  private rowsOf(head: number): number[] {
    return this.rows.get(head) ?? [];
  }

  private row(index: number): Incoming {
    const { trips, cabs } = this.page;
    return { words: trips.words, texts: trips.texts, at: index * WORDS, cab: cabs[index] };
  }

  /** The cab is copied, since a batch's memory is used again. */
  private addRow(words: Int32Array, cab: Uint8Array | undefined, kept?: Uint8Array): number {
    const { trips, cabs } = this.page;
    this.bytes += ROW_BYTES + (cab?.length ?? 0);
    cabs.push(kept ?? cab?.slice());
    return trips.add({ words, texts: trips.texts }, 0);
  }

  private addPickup({ words, at }: Incoming, cab: Uint8Array, head: number): number {
    const key = words.slice(at, at + WORDS);
    packVoids([], key, 0);
    const ofHead = this.page.cabs[head];
    return this.addRow(key, cab, ofHead?.length === cab.length ? ofHead : undefined);
  }

  /** At one revision the later pickup stands. Of two vendors, which are part of a key, the later in order does. */
  private standing(head: number): number | undefined {
    const { words } = this;
    let standing = hasSide(words, head * WORDS, 'ride') ? head : undefined;
    for (const row of this.rowsOf(head)) {
      if (!hasSide(words, row * WORDS, 'ride')) continue;
      const order =
        standing === undefined
          ? 1
          : compareRevisions('ride', words, row * WORDS, words, standing * WORDS) ||
            compareKeys(this.row(row), this.row(standing));
      if (order > 0) standing = row;
    }
    return standing;
  }

  /** Versions under one key are compared as they are merged. This compares a ride with one that stands elsewhere. */
  private findConflict(ride: Incoming, row: number, standing: number | undefined, tell: OnConflict): void {
    if (standing === undefined || standing === row) return;
    const stored = this.row(standing);
    const order = compareRevisions('ride', ride.words, ride.at, stored.words, stored.at);
    const differs =
      pickupOf(ride.words, ride.at) !== pickupOf(stored.words, stored.at) ||
      compareValues('ride', ride, ride.at, stored, stored.at, []) !== 0;
    if (order === 0 ? !differs || isVoid(ride.words, ride.at, 'ride') : Math.abs(order) !== CONFLICT) return;
    const loser = (order || compareKeys(ride, stored)) > 0 ? stored : ride;
    tell('ride', loser.words, loser.at, loser === stored);
  }

  private withFare(head: number, row: Incoming): Incoming {
    const { trips } = this.page;
    const trip = new TripSet(row.words.slice(row.at, row.at + WORDS), trips.texts);
    trip.merge(0, trips, head * WORDS, () => undefined);
    return { words: trip.words, texts: trips.texts, at: 0, cab: row.cab };
  }
}

const vendorOf = ({ cab }: Incoming): string => (cab ? keyOfCab(cab, 0).vendorId : '');

const compareKeys = (a: Incoming, b: Incoming): number =>
  pickupOf(a.words, a.at) - pickupOf(b.words, b.at) || compareCodePoints(vendorOf(a), vendorOf(b));
