// An operator's voids and edits of what is stored.
import { giveRevision, setVersion } from '../../../domain/trip/edits.js';
import { FIELD } from '../../../domain/trip/packed-fields.js';
import { editOf, packVoids, revisionOf, sideOf, WORDS } from '../../../domain/trip/packed-trip.js';
import type { Side } from '../../../domain/trip/records.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { findStored, joinKeys, type StoredTrip } from '../../stored/stored-trips.js';
import type { Incoming } from '../../../domain/cells/merge.js';

export function voidsOf(stored: StoredTrip, sides: readonly Side[]): StoredTrip {
  const words = stored.words.slice(stored.at, stored.at + WORDS);
  packVoids(sides, words, 0);
  // A replacement that is run again finds its strays by this.
  if (sides.includes('ride')) words[FIELD.strayOf.word] = stored.words[stored.at + FIELD.strayOf.word];
  return { ...stored, words, at: 0 };
}

/**
 * Makes each half that has no revision the next edit of what is stored, in place. Versions of one half all get
 * the edit that the greatest of them needs, so that they conflict as they would have.
 */
export async function makeEdits(parts: Uses<Pages | 'settings'>, halves: readonly Incoming[]): Promise<void> {
  const edits = halves.filter(({ words, at }) => revisionOf(words, at, sideOf(words, at)) === 0);
  const stored = await findStored(parts, edits);
  const { trips, indexes } = joinKeys(edits);
  for (const [index, half] of edits.entries()) {
    const side = sideOf(half.words, half.at);
    const greatest = { words: trips.words, texts: trips.texts, at: indexes[index] * WORDS };
    const { words, at } = greatest;
    giveRevision(side, greatest, 'next', stored[index]);
    setVersion(side, half, revisionOf(words, at, side), editOf(words, at, side));
  }
}
