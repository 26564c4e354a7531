// What is stored for the keys that a step is about to write, and an operator's voids and edits of it.
import type { Incoming } from '../../domain/cells/merge.js';
import { shardOf } from '../../domain/cells/shard.js';
import { TripSet } from '../../domain/cells/trip-set.js';
import { joinSpans } from '../../domain/time/spans.js';
import type { Span } from '../../domain/time/time.js';
import { giveRevision, setVersion, type PackedAt } from '../../domain/trip/edits.js';
import {
  hasId,
  hasPickup,
  pickupOf,
  WORDS,
  editOf,
  packVoids,
  revisionOf,
  sideOf,
} from '../../domain/trip/packed-trip.js';
import { mapFew } from '../concurrency.js';
import type { Pages, Uses } from '../ports/parts.js';
import { scanPages, sliceOf, type StoredPage } from './cells.js';
import { findEntered } from './ids/entry-chains.js';
import { FIELD } from '../../domain/trip/packed-fields.js';
import type { Side } from '../../domain/trip/records.js';

export interface StoredTrip extends PackedAt {
  cab: Uint8Array | undefined;
  shard: number;
}

/** One query passes over this many slices that are not wanted. */
const SPARE_SLICES = 6;

export const tripsOf = ({ page: { trips, cabs }, shard }: StoredPage): StoredTrip[] =>
  cabs.map((cab, index) => ({ words: trips.words, texts: trips.texts, at: index * WORDS, cab, shard }));

/** Merges items by their keys, and gives the index of each one's trip. */
function joinKeys(items: readonly PackedAt[]): { trips: TripSet; indexes: number[] } {
  const trips = new TripSet();
  const indexes = items.map((item) => {
    const index = trips.find(item.words, item.at);
    if (index < 0) return trips.add(item, item.at);
    trips.merge(index, item, item.at, () => undefined);
    return index;
  });
  return { trips, indexes };
}

/** The slices in which some trips lie, joined where they are close. */
export function slicesOf(
  { settings: { sliceSeconds } }: Uses<'settings'>,
  items: readonly PackedAt[],
): Span[] {
  const slices = new Set(items.map(({ words, at }) => sliceOf(pickupOf(words, at), sliceSeconds)));
  const spans = [...slices].map((start) => ({ start, end: start + sliceSeconds }));
  return joinSpans(spans, SPARE_SLICES * sliceSeconds);
}

/** For each item, the trip that a cell has under its key. */
export async function findInCells(
  parts: Uses<Pages | 'settings'>,
  items: readonly PackedAt[],
): Promise<(StoredTrip | undefined)[]> {
  const { trips, indexes } = joinKeys(items);
  const found = new Map<number, StoredTrip>();
  await mapFew(slicesOf(parts, items), async (span) => {
    for await (const page of scanPages(parts, span)) {
      for (const stored of tripsOf(page)) {
        const index = trips.find(stored.words, stored.at);
        // A copy lets go of the page.
        if (index >= 0)
          found.set(index, { ...stored, words: stored.words.slice(stored.at, stored.at + WORDS), at: 0 });
      }
    }
  });
  return indexes.map((index) => found.get(index));
}

/** For each item, its stored trip. That of an id is the one in its entry, wherever it lies. */
export async function findStored(
  parts: Uses<Pages | 'settings'>,
  items: readonly Incoming[],
): Promise<(StoredTrip | undefined)[]> {
  const entered = await findEntered(
    parts,
    items.filter(({ words, at, cab }) => cab && hasId(words, at)),
  );
  const others = items.filter((item) => !entered.has(item) && hasPickup(item.words, item.at));
  const inCells = new Map((await findInCells(parts, others)).map((trip, index) => [others[index], trip]));
  return items.map((item) => {
    const trip = entered.get(item);
    return trip?.cab ? { ...trip, shard: shardOf(trip.cab, parts.settings.shards) } : inCells.get(item);
  });
}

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
