import { isOverruled, type PackedAt } from '../trip/edits.js';
import {
  EDITS,
  hasId,
  hasVoidHalf,
  isCounted,
  keepsCab,
  markId,
  packKey,
  pickupOf,
  unpackHalf,
  WORDS,
} from '../trip/packed-trip.js';
import { SIDES, type Half, type TripKey } from '../trip/records.js';
import { keyOfCab, MAX_CAB_BYTES, writeCab } from '../trip/trip-key.js';
import type { Page } from './page.js';
import type { OnConflict, TripSet } from './trip-set.js';
import { Texts } from '../trip/texts.js';

/** A half or a whole trip on its way into a page: `words[at]` begins it. A stored trip may no longer know its cab. */
export interface Incoming extends PackedAt {
  cab: Uint8Array | undefined;
  /** It leaves a trip that is already void as it is, whatever their versions. */
  unlessVoid?: boolean;
}

/** A half as it comes from a record, with its cab. */
export interface Arrival extends Incoming {
  cab: Uint8Array;
}

/** A key alone, with no half yet. */
export function packedKey(key: TripKey): Arrival {
  const room = new Uint8Array(MAX_CAB_BYTES);
  const cab = room.slice(0, writeCab(key, room, 0));
  const words = new Int32Array(WORDS);
  packKey(cab, 0, cab.length, key.pickup, words, 0);
  if (key.byId) markId(words, 0);
  return { cab, words, at: 0, texts: new Texts() };
}

export interface Merged<Item> {
  /** The page must be written. */
  changed: boolean;
  /** Items with no id that were new, or greater than the stored version. */
  taken: number;
  /** Keys that came to count. */
  joined: number;
  /** Items that changed nothing, because an edit or a void stands over them. */
  overruled: number;
  /** The lesser of each two versions that conflict, where either still has its key as text. */
  losers: Half[];
  /** Those of the losers that the page held. */
  replaced: Half[];
  /** For the next page, once this one is stored as sealed. */
  overflow: Item[];
}

/** Most repeats meet a trip that has neither an edit nor a void. */
const isOverruledIn = ({ words, texts }: TripSet, at: number, item: PackedAt): boolean =>
  (words[at + EDITS] !== 0 || hasVoidHalf(words, at)) &&
  SIDES.some((side) => isOverruled(side, item, { words, texts, at }));

/** Merges halves or trips into a page, in place. A page with no room for a new key is sealed. */
export function mergeIntoPage<Item extends Incoming>(
  page: Page,
  items: readonly Item[],
  capacity: number,
): Merged<Item> {
  const { trips, cabs } = page;
  const merged: Merged<Item> = {
    changed: false,
    taken: 0,
    joined: 0,
    overruled: 0,
    losers: [],
    replaced: [],
    overflow: [],
  };
  let cab: Uint8Array | undefined;
  // What becomes of the records of a trip with an id is told by its entry.
  let isPlacement = false;
  const onConflict: OnConflict = (side, words, at, wasStored) => {
    if (!cab || isPlacement) return;
    const loser = unpackHalf(words, at, side, keyOfCab(cab, pickupOf(words, at)));
    merged.losers.push(loser);
    if (wasStored) merged.replaced.push(loser);
  };
  if (!page.sealed) trips.reserve(Math.min(Math.max(trips.size, items.length), capacity));
  for (const item of items) {
    let index = trips.find(item.words, item.at);
    if (item.unlessVoid && index >= 0 && hasVoidHalf(trips.words, index * WORDS)) continue;
    const counted = index >= 0 && isCounted(trips.words, index * WORDS);
    cab = item.cab ?? (index >= 0 ? cabs[index] : undefined);
    isPlacement = hasId(item.words, item.at);
    if (index < 0) {
      merged.changed ||= !page.sealed;
      page.sealed ||= trips.size >= capacity;
      if (page.sealed) {
        merged.overflow.push(item);
        continue;
      }
      index = trips.add(item, item.at);
    } else if (!trips.merge(index, item, item.at, onConflict)) {
      if (!isPlacement && isOverruledIn(trips, index * WORDS, item)) merged.overruled++;
      continue;
    }
    merged.changed = true;
    if (!isPlacement) merged.taken++;
    cabs[index] = keepsCab(trips.words, index * WORDS) ? cab : undefined;
    if (!counted && isCounted(trips.words, index * WORDS)) merged.joined++;
  }
  return merged;
}

/** The trips of a page, to be merged into another. */
export const incomingOf = ({ trips: { words, texts }, cabs }: Page): Incoming[] =>
  cabs.map((cab, index) => ({ words, texts, at: index * WORDS, cab }));
