// An operator's edit is not a sender's revision. It keeps the stored revision and raises a second number, so it
// stands over the stored version and under the sender's next.
import { TipstreamError } from '../errors.js';
import { FIELD, fieldsOf } from './packed-fields.js';
import {
  editOf,
  hasSide,
  isVoid,
  MAX_EDIT,
  packEdit,
  packVersion,
  pickupOf,
  revisionOf,
} from './packed-trip.js';
import type { Side } from './records.js';
import { compareRevisions, compareValues, type Packed } from './versions.js';

/** What a command gives its records: a revision, or the `next` edit of whatever is stored. */
export type GivenRevision = number | 'next';

/** One packed trip: `words[at]` begins it. */
export interface PackedAt extends Packed {
  at: number;
}

/** The file that a ride came in, and how it is joined, are no part of what it says. */
const VALUES = {
  ride: fieldsOf('ride').filter((field) => field !== FIELD.strayOf && field !== FIELD.hasId),
  fare: fieldsOf('fare'),
};

/** Whether both trips have a half of this side, and those say the same, whatever their revisions. */
export function saysTheSame(side: Side, a: PackedAt, b: PackedAt): boolean {
  if (!hasSide(a.words, a.at, side) || !hasSide(b.words, b.at, side)) return false;
  if (isVoid(a.words, a.at, side) !== isVoid(b.words, b.at, side)) return false;
  if (isVoid(a.words, a.at, side)) return true;
  // Only the rides of a trip with an id can differ in their pickups.
  if (side === 'ride' && pickupOf(a.words, a.at) !== pickupOf(b.words, b.at)) return false;
  return compareValues(side, a, a.at, b, b.at, VALUES[side]) === 0;
}

/** Whether a half would change nothing because an edit or a void, which says something else, stands over it. */
export const isOverruled = (side: Side, half: PackedAt, stored: PackedAt): boolean =>
  (editOf(stored.words, stored.at, side) > 0 || isVoid(stored.words, stored.at, side)) &&
  hasSide(half.words, half.at, side) &&
  compareRevisions(side, half.words, half.at, stored.words, stored.at) < 0 &&
  !saysTheSame(side, half, stored);

export function setVersion(side: Side, { words, at }: PackedAt, revision: number, edit: number): void {
  packVersion(side, revision, isVoid(words, at, side), words, at);
  packEdit(side, edit, words, at);
}

/**
 * Gives a half its version, in place. Under `next`, a half that says what the stored edit says takes that very
 * version, so a command that is run again changes nothing. A revision of its own is never lowered.
 */
export function giveRevision(side: Side, half: PackedAt, given: GivenRevision, stored?: PackedAt): void {
  if (given !== 'next') return setVersion(side, half, given, 0);
  const own = revisionOf(half.words, half.at, side);
  if (!stored || own > revisionOf(stored.words, stored.at, side)) return setVersion(side, half, own, 1);
  const edit = editOf(stored.words, stored.at, side);
  const next = edit > 0 && saysTheSame(side, half, stored) ? edit : edit + 1;
  if (next > MAX_EDIT)
    throw new TipstreamError(
      `a record was edited ${MAX_EDIT} times at one revision. Give a higher --revision`,
    );
  setVersion(side, half, revisionOf(stored.words, stored.at, side), next);
}
