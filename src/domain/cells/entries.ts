// A trip with an id is joined by that alone, and its halves meet in its entry. An entry is some rows of a page.
// Its head has no pickup, and holds the fare and any void that states no time. Then there is a row for each key
// under which a ride has come, with the greatest ride of that key. So a merge is a maximum and a union.
import { digest } from '../binary/digest.js';
import { zeroCounts, type Counts } from '../totals/counts.js';
import type { EpochSecond } from '../time/time.js';
import { isOverruled, setVersion } from '../trip/edits.js';
import { FIELD, valueAt } from '../trip/packed-fields.js';
import {
  editOf,
  FARE,
  FARE_REVISION,
  hasId,
  hasPickup,
  hasSide,
  hasVoidHalf,
  isVoid,
  markId,
  MAX_EDIT,
  packPickup,
  packVoids,
  pickupOf,
  revisionOf,
  SECOND,
  TIP,
  unpackHalf,
  withOnlySide,
  WORDS,
} from '../trip/packed-trip.js';
import { SIDES, type Half, type Side, type TripKey } from '../trip/records.js';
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

/** A ride's row has this word spare. It is below 0 if release 2 stored the id under that key, and it only falls. */
const ORIGIN = FARE_REVISION;
const EARLIER = -1;
/**
 * Such a key may have had only a fare, and its cell then gets a void that would hide a ride with no revision.
 * So if a ride does come there, it is placed one edit higher.
 */
const RAISED = -2;

/** Notes on a ride, or on a key with no half, that release 2 stored it. */
export function markEarlier(words: Int32Array): void {
  words[ORIGIN] = EARLIER;
}

export interface Placement extends Arrival {
  /** Release 2 stored the trip under this key. */
  isEarlier: boolean;
}

/** What became of a record. Any version that lost is `repeated`. */
export type Entered = 'taken' | 'repeated' | 'overruled' | 'pruned';

/** Told of the lesser of two versions that conflict, and of a ride for which its entry has no room. */
export type OnLoser = (loser: Half, wasStored: boolean, why: 'conflict' | 'crowded') => void;

export type Keyed = Omit<Incoming, 'texts'>;

/** Trips are put together in arrays of so many, since an array for each would cost more than all the rest. */
const TRIPS_PER_ARRAY = 64;

const hasVendor = (cab: Uint8Array): boolean => cab[cab.length - 1] !== CAB_SEPARATOR;
const cabOfId = (cab: Uint8Array): Uint8Array =>
  hasVendor(cab) ? cab.subarray(0, cab.lastIndexOf(CAB_SEPARATOR) + 1) : cab;

/** Copies the first words of a trip. A loop is quicker than a call for so few. */
function copy(words: Int32Array, at: number, out: Int32Array, count = WORDS): Int32Array {
  for (let word = 0; word < WORDS; word++) out[word] = word < count ? words[at + word] : 0;
  return out;
}

/** The key of an entry's head, in `out`: the id, with no vendor and no pickup. */
export function headOf({ words, at, cab }: Keyed, out = new Int32Array(WORDS)): Int32Array {
  // What is left of a pruned trip has no cab, and is a head.
  if (!cab) return copy(words, at, out);
  copy(words, at, out, SECOND);
  if (hasVendor(cab)) digest(cab, 0, cab.lastIndexOf(CAB_SEPARATOR) + 1, out, 0);
  packPickup(NO_PICKUP, out, 0);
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
  /** For each head, its other rows, as a list: `next[row]` is 0 at the end, since the first row is a head. */
  private readonly next: number[] = [];
  private readonly headRows: number[] = [];
  private bytes = 0;
  private made = new TripSet();

  /** The cab of a record that is merged must stay as it is, unless none are kept. */
  constructor(
    readonly page: Page = emptyPage(),
    private readonly mostBytes = MAX_PAGE_BYTES,
    private readonly keepsCabs = true,
  ) {
    // A head comes before its other rows.
    page.cabs.forEach((cab, row) =>
      this.link(row, hasPickup(this.words, row * WORDS) ? this.find(this.row(row)) : row, cab),
    );
  }

  /** With so many entries, or so little room for the revisions of those that it has, a page takes no new id. */
  isFull(capacity: number): boolean {
    return this.headRows.length >= capacity || this.bytes * 2 > this.mostBytes;
  }

  heads(): readonly number[] {
    return this.headRows;
  }

  /** The entry of a record's id, or -1. */
  find(item: Keyed): number {
    return this.page.trips.find(headOf(item, scratch), 0);
  }

  /** Its entry, which is begun if there is none. */
  open(item: Incoming): number {
    const found = this.find(item);
    return found >= 0 ? found : this.addRow(scratch, item.cab && cabOfId(item.cab));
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
    const found = this.find(item);
    const isNew = found < 0;
    const isOld = hasPickup(words, at) && pickupOf(words, at) < prunedBefore;
    if (isOld && (isNew || hasSide(words, at, 'ride'))) return 'pruned';
    const head = isNew ? this.open(item) : found;
    if (!cab) return isNew ? 'taken' : 'repeated';
    if (this.isFinal(head, prunedBefore)) return 'pruned';
    const { trips } = this.page;
    let isTaken = isNew;
    const onConflict = (
      side: Side,
      source: Int32Array,
      from: number,
      wasStored: boolean,
      isCrowded = false,
    ): void => {
      const key = keyOfCab(cab, side === 'ride' ? pickupOf(source, from) : NO_PICKUP, true);
      onLoser(unpackHalf(source, from, side, key), wasStored, isCrowded ? 'crowded' : 'conflict');
    };

    let row = head;
    // The pickup that a fare states does not matter.
    if (hasPickup(words, at) && (hasSide(words, at, 'ride') || !hasSide(words, at, 'fare'))) {
      row = trips.find(words, at);
      const wasBare = row >= 0 && !hasSide(this.words, row * WORDS, 'ride');
      if (
        row < 0 &&
        (this.rowsOf(head).length >= MOST_PICKUPS || this.bytes + ROW_BYTES + 2 * cab.length > this.mostBytes)
      ) {
        onConflict('ride', words, at, false, true);
        return 'repeated';
      }
      if (row < 0) {
        packVoids([], copy(words, at, scratch), 0);
        row = this.addRow(scratch, cab, head);
        isTaken = true;
      }
      const origin = wasBare && hasSide(words, at, 'ride') ? RAISED : words[at + ORIGIN];
      if (origin < this.words[row * WORDS + ORIGIN]) {
        this.words[row * WORDS + ORIGIN] = origin;
        isTaken = true;
      }
    }
    if (hasSide(words, at, 'ride')) this.findConflict(item, row, this.standing(head), onConflict);
    const isWhole = hasSide(words, at, 'ride') && hasSide(words, at, 'fare');
    for (const side of SIDES) {
      if (!hasSide(words, at, side)) continue;
      const half = isWhole ? { words: withOnlySide(side, words, at), texts, at: 0 } : item;
      isTaken = trips.merge(side === 'ride' ? row : head, half, half.at, onConflict) || isTaken;
    }
    if (isTaken) return 'taken';
    const stored = { ride: this.row(this.standing(head) ?? head), fare: this.row(head) };
    return SIDES.some((side) => isOverruled(side, item, stored[side])) ? 'overruled' : 'repeated';
  }

  /** The ride and the fare that stand, under the key of that ride. Of a pruned trip it has neither. */
  tripOf(head: number): Incoming {
    const trip = this.withFare(head, this.copyOf(this.standing(head) ?? head));
    return { ...trip, words: trip.words.subarray(trip.at, trip.at + WORDS), at: 0 };
  }

  /**
   * What the cells must hold: the trip under its standing key, and under each other key a void of the ride at that
   * key's own version. A trip can only come back to such a key by a greater version, which stands over that void.
   * The standing version would not do, since a later pickup wins at that very version.
   */
  placementsOf(head: number): Placement[] {
    const standing = this.standing(head);
    return this.rowsOf(head).map((row) => {
      const trip = this.copyOf(row);
      const { words, at } = trip;
      const revision = revisionOf(words, at, 'ride');
      const origin = this.words[row * WORDS + ORIGIN];
      const edit = editOf(words, at, 'ride') + Number(origin === RAISED);
      if (standing !== undefined && row !== standing) packVoids(['ride'], words, at);
      setVersion('ride', trip, revision, Math.min(edit, MAX_EDIT));
      const { texts, cab } = this.withFare(head, trip);
      return { words, at, texts, cab, isEarlier: origin < 0 } as Placement;
    });
  }

  /**
   * What the accounting must add to the counts of the cells. Those lack a trip that has no pickup, and take each
   * key that a trip has left for a voided one.
   */
  offsets(heads: Iterable<number> = this.headRows): Counts {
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
    const page: Page = { ...this.page, trips: new TripSet(), cabs: [] };
    const keep = (row: Incoming): void => void (page.cabs[page.trips.add(row, row.at)] = row.cab);
    for (const head of this.headRows) {
      if (!heads.has(head)) {
        for (const index of [head, ...this.rowsOf(head)]) keep(this.row(index));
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
    return new Entries(page, this.mostBytes);
  }

  private get words(): Int32Array {
    return this.page.trips.words;
  }

  private rowsOf(head: number): number[] {
    const rows: number[] = [];
    for (let row = this.next[head]; row > 0; row = this.next[row]) rows.push(row);
    return rows;
  }

  private row(index: number): Incoming {
    const { trips, cabs } = this.page;
    return { words: trips.words, texts: trips.texts, at: index * WORDS, cab: cabs[index] };
  }

  /** With no head, the row is one. */
  private addRow(words: Int32Array, cab: Uint8Array | undefined, head?: number): number {
    const { trips, cabs } = this.page;
    const row = trips.add({ words, texts: trips.texts }, 0);
    if (this.keepsCabs) cabs.push(cab);
    this.link(row, head ?? row, cab);
    return row;
  }

  private link(row: number, head: number, cab: Uint8Array | undefined): void {
    const { next } = this;
    this.bytes += ROW_BYTES + (cab?.length ?? 0);
    next.push(0);
    if (head === row) this.headRows.push(row);
    else if (head >= 0) next[this.rowsOf(head).at(-1) ?? head] = row;
  }

  /** At one revision the later pickup stands. Of two vendors, which are part of a key, the later in order does. */
  private standing(head: number): number | undefined {
    const { words } = this;
    let standing = hasSide(words, head * WORDS, 'ride') ? head : undefined;
    for (let row = this.next[head]; row > 0; row = this.next[row]) {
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

  private copyOf(row: number): Incoming {
    const { trips, cabs } = this.page;
    if (this.made.size * WORDS === this.made.words.length)
      this.made = Object.assign(new TripSet(new Int32Array(TRIPS_PER_ARRAY * WORDS), trips.texts), {
        size: 0,
      });
    const { words, texts } = this.made;
    const at = this.made.add(trips, row * WORDS) * WORDS;
    words[at + ORIGIN] = Math.max(words[at + ORIGIN], 0);
    return { words, texts, at, cab: cabs[row] };
  }

  /** Gives the copy that was made last the fare of its head. */
  private withFare(head: number, trip: Incoming): Incoming {
    this.made.merge(trip.at / WORDS, this.page.trips, head * WORDS, () => undefined);
    return trip;
  }
}

/** With no cab it is the one that the ride has among its values. */
const vendorOf = ({ cab, words, at, texts }: Incoming): string =>
  cab ? keyOfCab(cab, 0).vendorId : String(valueAt(FIELD.vendor, words, at, texts) ?? '');

const compareKeys = (a: Incoming, b: Incoming): number =>
  pickupOf(a.words, a.at) - pickupOf(b.words, b.at) || compareCodePoints(vendorOf(a), vendorOf(b));
