// A trip, or one half of it, in 32-bit words:
//
//   0-2    digest of the cab (medallion, license and vendor)
//   3      pickup second, low 32 bits
//   4      pickup place << 16 | drop-off place
//   5      pickup second, high 12 bits | card | has fare | has ride | 17 bits of centimiles
//   6      fare in cents
//   7      tip in cents
//   8-9    the ride's revision: its high 23 bits, then its low 30 bits << 1 | void
//   10-11  the fare's revision, likewise
//   12     the ride's edit << 16 | the fare's edit
//   13-    the stored fields, in the order of their table
//
// Whoever needs only the first fields may keep only the first words: that number is a `width`.
// Every function takes the array and the index of the trip's first word.
import { digest } from '../binary/digest.js';
import type { EpochSecond } from '../time/time.js';
import { FIELD, WORDS } from './packed-fields.js';
import type { Half, Place, Side, TripKey } from './records.js';
import { NO_PICKUP } from './trip-key.js';

export { WORDS };
export const SECOND = 3;
export const PLACES = 4;
export const BITS = 5;
export const FARE = 6;
export const TIP = 7;
export const RIDE_REVISION = 8;
export const FARE_REVISION = 10;
export const EDITS = 12;
export const MAX_EDIT = 0xffff;
export const MILES = (1 << 17) - 1;
export const HAS_RIDE = 1 << 17;
export const HAS_FARE = 1 << 18;
export const CARD = 1 << 19;
export const HAS_BOTH = HAS_RIDE | HAS_FARE;
export const HIGH_SECOND_SHIFT = 20;

const LOW_REVISIONS = 2 ** 30;

/** Call it after the cab is digested, since a digest's fourth word lies in its place. */
export function packPickup(pickup: EpochSecond, out: Int32Array, at: number): void {
  out[at + SECOND] = pickup;
  out[at + BITS] = Math.floor(pickup / 2 ** 32) << HIGH_SECOND_SHIFT;
}

/** Begins a half: its key, and no side yet. `cab[start, end)` is what `writeCab` writes. */
export function packKey(
  cab: Uint8Array,
  start: number,
  end: number,
  pickup: EpochSecond,
  out: Int32Array,
  at: number,
): void {
  digest(cab, start, end, out, at);
  out.fill(0, at + PLACES, at + WORDS);
  packPickup(pickup, out, at);
}

export function packRide(centimiles: number, from: Place, to: Place, out: Int32Array, at: number): void {
  out[at + PLACES] = (from << 16) | to;
  out[at + BITS] |= HAS_RIDE | centimiles;
}

export function packFare(fare: number, tip: number, card: boolean, out: Int32Array, at: number): void {
  out[at + BITS] |= card ? HAS_FARE | CARD : HAS_FARE;
  out[at + FARE] = fare;
  out[at + TIP] = tip;
}

export const revisionWord = (side: Side): number => (side === 'ride' ? RIDE_REVISION : FARE_REVISION);

export function packVersion(
  side: Side,
  revision: number,
  isVoid: boolean,
  out: Int32Array,
  at: number,
): void {
  out[at + revisionWord(side)] = Math.floor(revision / LOW_REVISIONS);
  out[at + revisionWord(side) + 1] = (revision % LOW_REVISIONS) * 2 + (isVoid ? 1 : 0);
}

/** The bits of the word `EDITS` that belong to a side. */
export const editBits = (side: Side): number => (side === 'ride' ? ~MAX_EDIT : MAX_EDIT);

export function packEdit(side: Side, edit: number, out: Int32Array, at: number): void {
  out[at + EDITS] = (out[at + EDITS] & ~editBits(side)) | (side === 'ride' ? edit << 16 : edit);
}

/** Turns a packed trip into the voids of some of its sides, in place. Only its key is kept, and that it has an id. */
export function packVoids(sides: readonly Side[], words: Int32Array, at: number, width = WORDS): void {
  const highSecond = (words[at + BITS] >> HIGH_SECOND_SHIFT) << HIGH_SECOND_SHIFT;
  words.fill(0, at + PLACES, at + Math.min(width, FIELD.hasId.word));
  words.fill(0, at + FIELD.hasId.end, at + width);
  words[at + BITS] = highSecond;
  for (const side of sides) {
    words[at + BITS] |= side === 'ride' ? HAS_RIDE : HAS_FARE;
    packVersion(side, 0, true, words, at);
  }
}

/** A copy of a trip, of which a merge takes only one side. */
export function withOnlySide(side: Side, words: Int32Array, at: number): Int32Array {
  const copy = words.slice(at, at + WORDS);
  copy[BITS] &= ~(side === 'ride' ? HAS_FARE : HAS_RIDE);
  return copy;
}

export const pickupOf = (words: Int32Array, at: number): EpochSecond =>
  (words[at + BITS] >> HIGH_SECOND_SHIFT) * 2 ** 32 + (words[at + SECOND] >>> 0);

export const hasPickup = (words: Int32Array, at: number): boolean => pickupOf(words, at) !== NO_PICKUP;

/** Of a trip that has all its words. */
export const hasId = (words: Int32Array, at: number): boolean => words[at + FIELD.hasId.word] !== 0;

export function markId(words: Int32Array, at: number): void {
  words[at + FIELD.hasId.word] = 1;
}

export const hasSide = (words: Int32Array, at: number, side: Side): boolean =>
  (words[at + BITS] & (side === 'ride' ? HAS_RIDE : HAS_FARE)) !== 0;

/** The side of a half. */
export const sideOf = (words: Int32Array, at: number): Side => (hasSide(words, at, 'ride') ? 'ride' : 'fare');

export const revisionOf = (words: Int32Array, at: number, side: Side): number =>
  words[at + revisionWord(side)] * LOW_REVISIONS + (words[at + revisionWord(side) + 1] >> 1);

/** It rises each time that an operator changes the half, and is 0 as a sender gave it. */
export const editOf = (words: Int32Array, at: number, side: Side): number =>
  side === 'ride' ? words[at + EDITS] >>> 16 : words[at + EDITS] & MAX_EDIT;

export const isVoid = (words: Int32Array, at: number, side: Side): boolean =>
  (words[at + revisionWord(side) + 1] & 1) === 1;

export const hasVoidHalf = (words: Int32Array, at: number): boolean =>
  ((words[at + RIDE_REVISION + 1] | words[at + FARE_REVISION + 1]) & 1) === 1;

/** A trip counts when both halves stand and neither is void. */
export const isCounted = (words: Int32Array, at: number): boolean =>
  (words[at + BITS] & HAS_BOTH) === HAS_BOTH && !hasVoidHalf(words, at);

/** A half that is void waits for nothing. */
export const isWaiting = (words: Int32Array, at: number): boolean =>
  (words[at + BITS] & HAS_BOTH) !== HAS_BOTH && !hasVoidHalf(words, at);

/** A page keeps the cab of a waiting half for people, and that of a trip with an id to find its entry. */
export const keepsCab = (words: Int32Array, at: number): boolean => isWaiting(words, at) || hasId(words, at);

/** One side of a packed trip, without its stored fields. The key is given, because only its digest is packed. */
export function unpackHalf(words: Int32Array, at: number, side: Side, key: TripKey): Half {
  const places = words[at + PLACES];
  const bits = words[at + BITS];
  const half: Half =
    side === 'ride'
      ? { side, key, centimiles: bits & MILES, pickupPlace: places >>> 16, dropoffPlace: places & 0xffff }
      : { side, key, fareCents: words[at + FARE], tipCents: words[at + TIP], card: (bits & CARD) !== 0 };
  if (revisionOf(words, at, side) > 0) half.revision = revisionOf(words, at, side);
  if (isVoid(words, at, side)) half.void = true;
  return half;
}
