// The one total order of a half's versions. The greatest stands, and a maximum does not depend on the order
// in which versions arrive or on how often they do.
import { compareCodePoints } from '../geo/locator.js';
import { FIELD, valueAt, type PackedField } from './packed-fields.js';
import { BITS, CARD, editOf, FARE, isVoid, MILES, PLACES, revisionOf, TIP } from './packed-trip.js';
import type { Side } from './records.js';
import type { Texts } from './texts.js';

/** Packed trips, and the long texts that their words refer to. */
export interface Packed {
  words: Int32Array;
  texts: Texts;
}

/**
 * Two versions compare as plus or minus this when the loser may be the right one: they differ in miles, places,
 * fare, tip or card at one revision, or their revisions are of two scales.
 */
export const CONFLICT = 2;

function compareField(field: PackedField, a: Packed, atA: number, b: Packed, atB: number): number {
  const word = a.words[atA + field.word];
  const last = field.end - 1;
  const sameWords = word === b.words[atB + field.word] && a.words[atA + last] === b.words[atB + last];
  // A negative word may stand for different texts in the two lists.
  if (sameWords && (word >= 0 || field.type === 'degrees')) return 0;
  const first = valueAt(field, a.words, atA, a.texts);
  const second = valueAt(field, b.words, atB, b.texts);
  if (first === undefined || second === undefined) return first === undefined ? -1 : 1;
  return typeof first === 'string' ? compareCodePoints(first, second as string) : first - (second as number);
}

/** Revisions from the first of these on are times in milliseconds, and from the second, in finer units. */
export const LEAST_TIME = 1e11;
export const LEAST_FINER_TIME = 1e14;

/** Revisions of two scales have two authors, so the lower may well be the later. */
const scaleOf = (revision: number): number =>
  revision < LEAST_TIME ? 1 : revision < LEAST_FINER_TIME ? 2 : 3;

/** Compares the revisions of a side, then its edits, then a void over any values. */
export function compareRevisions(side: Side, x: Int32Array, atA: number, y: Int32Array, atB: number): number {
  const a = revisionOf(x, atA, side);
  const b = revisionOf(y, atB, side);
  if (a !== b) return Math.sign(a - b) * (a > 0 && b > 0 && scaleOf(a) !== scaleOf(b) ? CONFLICT : 1);
  return Math.sign(
    editOf(x, atA, side) - editOf(y, atB, side) ||
      Number(isVoid(x, atA, side)) - Number(isVoid(y, atB, side)),
  );
}

/** Above 0 when version `a` of a side is the greater. */
export const compareVersions: typeof compareValues = (side, a, atA, b, atB, fields, redrawn) =>
  compareRevisions(side, a.words, atA, b.words, atB) || compareValues(side, a, atA, b, atB, fields, redrawn);

/**
 * Rides compare by miles and places, and fares by fare, tip and card. Last come the stored `fields`, where
 * absent is below present.
 *
 * Under `redrawn` boundaries a version-1 ride is placed only by its neighborhoods' names, so it loses to a
 * ride of equal miles that has points or zones, wherever those lie, and that is no conflict.
 */
export function compareValues(
  side: Side,
  a: Packed,
  atA: number,
  b: Packed,
  atB: number,
  fields: readonly PackedField[],
  redrawn = false,
): number {
  const x = a.words;
  const y = b.words;
  let byValues: number;
  if (side === 'ride') {
    byValues = (x[atA + BITS] & MILES) - (y[atB + BITS] & MILES);
    if (redrawn && byValues === 0) {
      const { word } = FIELD.firstPlaces;
      const byPoints = Math.sign(y[atB + word]) - Math.sign(x[atA + word]);
      if (byPoints !== 0) return byPoints;
    }
    byValues ||= x[atA + PLACES] - y[atB + PLACES];
  } else {
    byValues =
      x[atA + FARE] - y[atB + FARE] ||
      x[atA + TIP] - y[atB + TIP] ||
      (x[atA + BITS] & CARD) - (y[atB + BITS] & CARD);
  }
  if (byValues !== 0) return Math.sign(byValues) * CONFLICT;
  for (const field of fields) {
    const byField = compareField(field, a, atA, b, atB);
    if (byField !== 0) return Math.sign(byField);
  }
  return 0;
}
