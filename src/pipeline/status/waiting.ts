import { markCards } from '../../domain/trip/cards.js';
import { hasSide, packKey, WORDS } from '../../domain/trip/packed-trip.js';
import { waitingHalves } from '../../domain/cells/page.js';
import type { Half, Side, TripKey } from '../../domain/trip/records.js';
import { shardOf } from '../../domain/cells/shard.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import { MAX_CAB_BYTES, writeCab } from '../../domain/trip/trip-key.js';
import { openPage, pageRange, sliceOf, slicesOver } from '../stored/cells.js';
import { scanJoinedPages } from '../stored/joined-pages.js';
import { mapFew } from '../concurrency.js';
import type { Pages, Uses } from '../ports/parts.js';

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
      halves.push(
        ...waitingHalves(stored.page).filter(
          ({ key }) => key.pickup >= window.start && key.pickup < window.end,
        ),
      );
    }
    if (halves.length >= count) break;
  }
  return halves.sort((a, b) => a.key.pickup - b.key.pickup).slice(0, count);
}

/** The packed trip that the cells hold for a key. Its card bit follows CARD_PAYMENTS too. */
export async function findTrip(
  parts: Uses<Pages | 'settings'>,
  key: TripKey,
): Promise<Int32Array | undefined> {
  const { cells, settings } = parts;
  const buffer = new Uint8Array(MAX_CAB_BYTES);
  const cab = buffer.subarray(0, writeCab(key, buffer, 0));
  const wanted = new Int32Array(WORDS);
  packKey(cab, 0, cab.length, key.pickup, wanted, 0);
  const [slice, shard] = [sliceOf(key.pickup, settings.sliceSeconds), shardOf(cab, settings.shards)];
  for (const entity of await cells.list(pageRange({ start: slice, end: slice + 1 }, [shard, shard]))) {
    const { trips } = (await openPage(parts, entity)).page;
    const index = trips.find(wanted, 0);
    if (index < 0) continue;
    const trip = trips.words.slice(index * WORDS, (index + 1) * WORDS);
    markCards(trip, WORDS, trips.texts, settings.cardPayments);
    return trip;
  }
  return undefined;
}

/** How many hours later than their rides the fares are timed, if a shift gives some waiting halves a partner. */
export async function findShift(
  parts: Uses<Pages | 'settings'>,
  waiting: readonly Half[],
): Promise<number | undefined> {
  const votes = new Map<number, number>();
  const step = Math.ceil(waiting.length / PROBES);
  for (const { key, side } of waiting.filter((_, index) => index % step === 0)) {
    const partner: Side = side === 'ride' ? 'fare' : 'ride';
    await mapFew(SHIFTS, async (shift) => {
      const trip = await findTrip(parts, {
        ...key,
        pickup: key.pickup + (side === 'ride' ? shift : -shift),
      });
      if (trip && hasSide(trip, 0, partner) && !hasSide(trip, 0, side))
        votes.set(shift, (votes.get(shift) ?? 0) + 1);
    });
  }
  const best = SHIFTS.filter((shift) => votes.has(shift))
    .sort((a, b) => (votes.get(b) ?? 0) - (votes.get(a) ?? 0))
    .at(0);
  return best === undefined ? undefined : best / 3600;
}
