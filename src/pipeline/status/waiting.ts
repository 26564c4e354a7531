import { markCards } from '../../domain/trip/cards.js';
import { hasSide, pickupOf, WORDS } from '../../domain/trip/packed-trip.js';
import { waitingHalves } from '../../domain/cells/page.js';
import type { Half, Side, TripKey } from '../../domain/trip/records.js';
import { shardOf } from '../../domain/cells/shard.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import { openPage, pageRange, sliceOf, slicesOver } from '../stored/cells.js';
import { scanJoinedPages } from '../stored/folds/joined-pages.js';
import { mapFew } from '../concurrency.js';
import type { Pages, Uses } from '../ports/parts.js';
import { NO_LICENSE, NO_PICKUP } from '../../domain/trip/trip-key.js';
import { findEntered } from '../stored/ids/entry-chains.js';
import { packedKey, type Arrival, type Incoming } from '../../domain/cells/merge.js';

const PROBES = 3;

/** Every shift that two time zones can differ by, in seconds: whole hours, then halves. */
const SHIFTS = [1, 0.5].flatMap((step) =>
  Array.from({ length: 14 }, (_, hours) => (hours + step) * 3600).flatMap((shift) => [shift, -shift]),
);

/** The oldest halves that wait for a partner in some windows, which come oldest first. */
export async function oldestWaiting(
  parts: Uses<Pages | 'settings'>,
  windows: readonly Span[],
  count: number,
): Promise<Half[]> {
  const halves: Half[] = [];
  for (const window of windows) {
    let slice: EpochSecond | undefined;
    for await (const stored of scanJoinedPages(parts, slicesOver(window, parts.settings.sliceSeconds))) {
      if (stored.slice !== slice && halves.length >= count) break;
      slice = stored.slice;
      for (const half of waitingHalves(stored.page))
        if (half.key.pickup >= window.start && half.key.pickup < window.end) halves.push(half);
    }
    if (halves.length >= count) break;
  }
  return halves.sort((a, b) => a.key.pickup - b.key.pickup).slice(0, count);
}

/** The trip that its entry holds for an id, or else its cell for a key. Its card bit follows CARD_PAYMENTS too. */
export async function findTrip(parts: Uses<Pages | 'settings'>, key: TripKey): Promise<Incoming | undefined> {
  const wanted = packedKey(key);
  const entered =
    key.hackLicense === NO_LICENSE ? (await findEntered(parts, [wanted])).get(wanted) : undefined;
  const trip = entered ?? (key.pickup === NO_PICKUP ? undefined : await findInCell(parts, wanted));
  if (trip) markCards(trip.words, WORDS, trip.texts, parts.settings.cardPayments);
  return trip;
}

async function findInCell(parts: Uses<Pages | 'settings'>, wanted: Arrival): Promise<Incoming | undefined> {
  const { cells, settings } = parts;
  const slice = sliceOf(pickupOf(wanted.words, 0), settings.sliceSeconds);
  const shard = shardOf(wanted.cab, settings.shards);
  for (const entity of await cells.list(pageRange({ start: slice, end: slice + 1 }, [shard, shard]))) {
    const { trips } = (await openPage(parts, entity)).page;
    const index = trips.find(wanted.words, 0);
    if (index >= 0)
      return { ...wanted, words: trips.words.slice(index * WORDS, (index + 1) * WORDS), texts: trips.texts };
  }
  return undefined;
}

/** How many hours later than their rides the fares are timed, if a shift gives some waiting halves a partner. */
export async function findShift(
  parts: Uses<Pages | 'settings'>,
  waiting: readonly Half[],
): Promise<number | undefined> {
  const votes = SHIFTS.map(() => 0);
  const timed = waiting.filter(({ key }) => !key.byId);
  const step = Math.ceil(timed.length / PROBES);
  for (const { key, side } of timed.filter((_, index) => index % step === 0)) {
    const partner: Side = side === 'ride' ? 'fare' : 'ride';
    await mapFew(SHIFTS.entries(), async ([index, shift]) => {
      const pickup = key.pickup + (side === 'ride' ? shift : -shift);
      const trip = await findTrip(parts, { ...key, pickup });
      if (trip && hasSide(trip.words, 0, partner) && !hasSide(trip.words, 0, side)) votes[index]++;
    });
  }
  const most = Math.max(...votes);
  return most === 0 ? undefined : SHIFTS[votes.indexOf(most)] / 3600;
}
