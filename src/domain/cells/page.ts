import { hasId, isWaiting, pickupOf, sideOf, unpackHalf, WORDS } from '../trip/packed-trip.js';
import type { Half, TripKey } from '../trip/records.js';
import { keyOfCab } from '../trip/trip-key.js';
import { TripSet } from './trip-set.js';

/** The most keys that a page takes. A cell of New York's fits one, and a batch rewrites little that it did not change. */
export const PAGE_CAPACITY = 1024;

/** One stored entity of a cell. */
export interface Page {
  /** 0 before the first write, and one more with each. */
  version: number;
  /** Tells it from any page that had its place before. Versions 1 and 2 left some at 0. */
  id: number;
  /** No key is ever added to a sealed page, though the halves of its keys can change. */
  sealed: boolean;
  /** The fingerprint of the boundaries that its places are numbered by. A version-1 page has none. */
  boundaries: string;
  trips: TripSet;
  /** By a trip's index, its cab while it waits for a half or if it has an id, unless the page had no room for that. */
  cabs: (Uint8Array | undefined)[];
}

export const emptyPage = (): Page => ({
  version: 0,
  id: 0,
  sealed: false,
  boundaries: '',
  trips: new TripSet(),
  cabs: [],
});

/** Stands for a key whose text a full page had to give up. */
function unnamedKey(words: Int32Array, at: number): TripKey {
  const medallion = `?${(words[at] >>> 0).toString(16)}${(words[at + 1] >>> 0).toString(16)}`.toUpperCase();
  return { medallion, hackLicense: '?', vendorId: '', pickup: pickupOf(words, at) };
}

/** The halves of a page that have no partner. */
export function waitingHalves({ trips: { words }, cabs }: Page): Half[] {
  return cabs.flatMap((cab, index) => {
    const at = index * WORDS;
    if (!isWaiting(words, at)) return [];
    return [
      unpackHalf(
        words,
        at,
        sideOf(words, at),
        cab ? keyOfCab(cab, pickupOf(words, at), hasId(words, at)) : unnamedKey(words, at),
      ),
    ];
  });
}
