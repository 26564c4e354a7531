import { DEAD_LETTER_REASONS } from '../../domain/dead-letters/dead-letter.js';
import { keyPrefix } from '../../domain/dead-letters/letters.js';
import { editOf, hasSide, unpackHalf } from '../../domain/trip/packed-trip.js';
import {
  SIDES,
  type Fare,
  type Half,
  type Ride,
  type Side,
  type TripKey,
} from '../../domain/trip/records.js';
import { formatTime, type Span } from '../../domain/time/time.js';
import { formatKey, keyOfId, NO_PICKUP } from '../../domain/trip/trip-key.js';
import { mapFew } from '../concurrency.js';
import type { Pages, Uses } from '../ports/parts.js';
import { pinnedManifest } from '../stored/results-pin.js';
import { findShift, findTrip } from '../status/waiting.js';
import { storedManifest } from './guards.js';
import { readLetters, type NamedLetter } from './dead-letters/letters.js';
import { standingKey } from '../../domain/cells/entries.js';
import { collect } from '../batches.js';

type FindTripParts = Uses<Pages | 'deadLetters' | 'pins' | 'results' | 'settings' | 'warn' | 'windowing'>;

/** What became of one key. Scripts read it, as `tipstream trip --format json`. */
export interface TripReport {
  key: string;
  /** `rejected` has letters and no half. `pruned` can no longer be told apart from its window's totals. */
  state: 'counted' | 'waiting' | 'void' | 'rejected' | 'pruned' | 'unseen';
  /** Null for a trip id that has no ride with a pickup. */
  window: { start: string; end: string; state: 'open' | 'closed'; revision: number } | null;
  /** Null when that half is missing or void. */
  ride: { miles: number; pickup: string; dropoff: string } | null;
  fare: { fare: number; tip: number; card: boolean } | null;
  /** The version that stands of each stored half. Only one that an operator changed has an `edit`. */
  versions: Partial<Record<Side, { revision: number; edit?: number; void: boolean }>>;
  /** The fare is timed this many hours after the ride, if a half of this cab waits that far away. */
  shiftHours: number | null;
  deadLetters: NamedLetter[];
}

async function lettersOf(parts: Uses<'deadLetters' | 'warn'>, key: string): Promise<NamedLetter[]> {
  const prefixes = DEAD_LETTER_REASONS.flatMap((reason) => SIDES.map((side) => keyPrefix(reason, side, key)));
  const found = await mapFew(prefixes, (prefix) =>
    collect(readLetters(parts, parts.deadLetters.names(prefix))),
  );
  return found.flat().filter((letter) => letter.key === key);
}

async function windowOf(
  parts: Uses<'locator' | 'pins' | 'results' | 'settings'>,
  { start, end }: Span,
): Promise<TripReport['window']> {
  const row = (await pinnedManifest(parts)) && (await parts.results.readWindow(start));
  const times = { start: formatTime(start), end: formatTime(end) };
  return row
    ? { ...times, state: 'closed', revision: row.revision }
    : { ...times, state: 'open', revision: 0 };
}

export async function reportTrip(parts: FindTripParts, asked: TripKey): Promise<TripReport> {
  const trip = await findTrip(parts, asked);
  const packed = trip?.words;
  const standing = standingKey(asked, trip);
  const key = standing ?? keyOfId(asked.medallion);
  const isTimed = key.pickup !== NO_PICKUP;
  // After the cell: a prune raises the limit before it deletes any.
  const { prunedBefore } = await storedManifest(parts);
  const isPruned = !standing || (isTimed && key.pickup < (prunedBefore ?? -Infinity));
  const halves: Half[] = SIDES.flatMap((side) =>
    packed && !isPruned && hasSide(packed, 0, side) ? [unpackHalf(packed, 0, side, key)] : [],
  );
  const ride = halves.find((half): half is Ride => half.side === 'ride' && !half.void);
  const fare = halves.find((half): half is Fare => half.side === 'fare' && !half.void);
  const deadLetters = await lettersOf(parts, formatKey(key));
  const uncounted = isPruned ? 'pruned' : deadLetters.length > 0 ? 'rejected' : 'unseen';
  const isVoid = halves.some((half) => half.void);
  const { names } = parts.locator;
  return {
    key: formatKey(key),
    state: isVoid ? 'void' : ([uncounted, 'waiting', 'counted'] as const)[halves.length],
    window: isTimed ? await windowOf(parts, parts.windowing.at(key.pickup)) : null,
    ride: ride
      ? { miles: ride.centimiles / 100, pickup: names[ride.pickupPlace], dropoff: names[ride.dropoffPlace] }
      : null,
    fare: fare ? { fare: fare.fareCents / 100, tip: fare.tipCents / 100, card: fare.card } : null,
    versions: Object.fromEntries(
      halves.map(({ side, revision = 0, void: isVoid = false }) => [
        side,
        { revision, edit: (packed && editOf(packed, 0, side)) || undefined, void: isVoid },
      ]),
    ),
    shiftHours: (halves.length === 1 && !isVoid ? await findShift(parts, halves) : undefined) ?? null,
    deadLetters,
  };
}
