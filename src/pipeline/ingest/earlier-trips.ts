// Releases 1 and 2 had no entries. They stored a trip with an id in its cell alone: with the id as its medallion if
// `--column trip_id` was given, and otherwise under a digest of its row. Here such a trip is found when it comes
// again, so that it counts once. Only a store whose manifest allows for such trips looks for them.
import { headOf, markEarlier, type Placement } from '../../domain/cells/entries.js';
import type { Incoming } from '../../domain/cells/merge.js';
import { isFirstVersionRide } from '../../domain/cells/place-page.js';
import { groupBy } from '../../domain/group-by.js';
import { joinSpans } from '../../domain/time/spans.js';
import { DAY, type EpochSecond, type Span } from '../../domain/time/time.js';
import { setVersion, type PackedAt } from '../../domain/trip/edits.js';
import { FIELD, PACKED_FIELDS, valueAt } from '../../domain/trip/packed-fields.js';
import {
  BITS,
  editOf,
  EDITS,
  FARE,
  hasId,
  hasSide,
  isCounted,
  isVoid,
  markId,
  MILES,
  packVoids,
  pickupOf,
  PLACES,
  revisionOf,
  TIP,
  withOnlySide,
  WORDS,
} from '../../domain/trip/packed-trip.js';
import { SIDES, type Side } from '../../domain/trip/records.js';
import { NO_PICKUP } from '../../domain/trip/trip-key.js';
import { RowDigest } from '../../records/mapping/row-digest.js';
import type { Pages, Uses } from '../ports/parts.js';
import { scanPages, slicesOver } from '../stored/cells.js';
import { findEntered } from '../stored/ids/entry-chains.js';
import { readManifest, updateManifest, type Manifest } from '../stored/manifest.js';
import { tripsOf, type StoredTrip } from '../stored/stored-trips.js';

type EarlierParts = Uses<Pages | 'clock' | 'settings'>;

/** The revisions from here on are above any time. */
const LEAST_MARK = 2 ** 52;

/** What a row says of its trip. Release 2 kept some payments under another name than their own. */
const VALUES = PACKED_FIELDS.filter((field) => field.from && field !== FIELD.payment);

const secondOf = ({ words, at }: PackedAt): EpochSecond => pickupOf(words, at);
const cabOf = ({ words, at }: PackedAt): string => `${words[at]} ${words[at + 1]} ${words[at + 2]}`;
const idOf = (half: Incoming): string => cabOf({ ...half, words: headOf(half), at: 0 });
const startOf = (ride: PackedAt): string => `${secondOf(ride)} ${ride.words[ride.at + BITS] & MILES}`;
const hasValues = (side: Side, { words, at }: PackedAt): boolean =>
  hasSide(words, at, side) && !isVoid(words, at, side);
const isEdited = ({ words, at }: PackedAt): boolean => words[at + EDITS] !== 0;
const isRevision = ({ words, at }: PackedAt): boolean =>
  revisionOf(words, at, 'ride') + editOf(words, at, 'ride') > 0;

/** The time in which earlier trips can still be changed. Its end is noted when the first id comes. */
export async function earlierTime(parts: EarlierParts, manifest: Manifest): Promise<Span | undefined> {
  // A time that is read in the wrong zone can lie most of a day ahead.
  const earlierTripsEnd = Math.floor(parts.clock.nowMs() / 1000) + DAY;
  const noted = (stored: Manifest): Manifest =>
    stored.earlierTripsEnd === undefined ? { ...stored, earlierTripsEnd } : stored;
  const { earlierTripsEnd: end } =
    noted(manifest) === manifest ? manifest : await updateManifest(parts, noted);
  return typeof end === 'number' ? { start: manifest.prunedBefore ?? NO_PICKUP + 1, end } : undefined;
}

/** Copies of the wanted trips with no id that lie in some spans, in the order of their pages. */
async function findTrips(
  parts: EarlierParts,
  time: Span,
  spans: readonly Span[],
  isWanted: (trip: StoredTrip) => boolean,
): Promise<StoredTrip[]> {
  const { sliceSeconds } = parts.settings;
  const within = spans
    .map(({ start, end }) => ({ start: Math.max(start, time.start), end: Math.min(end, time.end) }))
    .filter(({ start, end }) => start < end);
  const found: StoredTrip[] = [];
  for (const span of joinSpans(within, 2 * sliceSeconds)) {
    for await (const page of scanPages(parts, slicesOver(span, sliceSeconds))) {
      for (const trip of tripsOf(page).filter((each) => !hasId(each.words, each.at) && isWanted(each)))
        found.push({ ...trip, words: trip.words.slice(trip.at, trip.at + WORDS), at: 0 });
    }
  }
  return found;
}

/** Where the trip of a half may lie. A ride that is a revision may have been moved, by up to a day. */
function reachOf(half: PackedAt): Span {
  const reach = isRevision(half) ? DAY : 0;
  return { start: secondOf(half) - reach, end: secondOf(half) + reach + 1 };
}

/**
 * The halves that release 2 stored under the ids of some records, for their entries to take in. A ride with no
 * values only makes sure that the key of a waiting fare is among the entry's.
 */
export async function storedUnderIds(
  parts: EarlierParts,
  time: Span,
  halves: readonly Incoming[],
): Promise<Incoming[]> {
  const byCab = groupBy(halves, cabOf);
  const halfOf = (trip: PackedAt): Incoming | undefined =>
    byCab.get(cabOf(trip))?.find((half) => {
      const { start, end } = reachOf(half);
      return secondOf(trip) >= start && secondOf(trip) < end;
    });
  const trips = await findTrips(parts, time, halves.map(reachOf), (trip) => halfOf(trip) !== undefined);
  return trips.flatMap((trip) => {
    markId(trip.words, 0);
    const [ride, fare] = SIDES.map((side) => ({
      ...trip,
      cab: halfOf(trip)?.cab,
      words: withOnlySide(side, trip.words, 0),
    }));
    markEarlier(ride.words);
    return hasSide(trip.words, 0, 'fare') ? [ride, fare] : [ride];
  });
}

/** Whether a half has all that a row has of its side. It may have more, since more columns are known by now. */
function covers(side: Side, half: PackedAt, row: PackedAt): boolean {
  const words = side === 'fare' ? [FARE, TIP] : isFirstVersionRide(row.words, row.at) ? [PLACES] : [];
  return (
    hasValues(side, half) &&
    (side === 'fare' || startOf(half) === startOf(row)) &&
    words.every((word) => half.words[half.at + word] === row.words[row.at + word]) &&
    VALUES.every((field) => {
      const value = field.side === side ? valueAt(field, row.words, row.at, row.texts) : undefined;
      return value === undefined || value === valueAt(field, half.words, half.at, half.texts);
    })
  );
}

/** A void has no values, so its revision tells which id took a row, and with what values. */
function markOf(id: string, row: PackedAt): number {
  const digest = new RowDigest();
  digest.text(`${id} ${startOf(row)} ${row.words[row.at + FARE]} ${row.words[row.at + TIP]}`);
  return LEAST_MARK + (digest.high >>> 12) * 2 ** 32 + (digest.low >>> 0);
}

/** The first builds with entries marked a row with the digest of the id alone. */
function bareMarkOf(id: string): number {
  const [high, low] = id.split(' ').map(Number);
  return LEAST_MARK + (high >>> 12) * 2 ** 32 + (low >>> 0);
}

/**
 * Voids the rows that have the values of trips with an id, in any of their versions, and says how many. Each id
 * takes one of several identical rows: it tries for the first that still counts, and looks again until it sees its
 * own mark. Since a row is taken only once, that holds even if the id comes again at the same moment.
 */
export async function voidEarlierRows(
  parts: EarlierParts,
  time: Span,
  halves: readonly Incoming[],
  placements: readonly Placement[],
  write: (voids: StoredTrip[]) => Promise<{ taken: number }>,
): Promise<number> {
  const versionsOf = groupBy([...halves, ...placements], idOf);
  // A trip that was stored under its id has no row. One that looks like it is another trip.
  for (const placement of placements) if (placement.isEarlier) versionsOf.delete(idOf(placement));
  let rides = [...versionsOf.values()].flat().filter((version) => hasValues('ride', version));
  const idsAt = new Map<string, string[]>();
  for (const [start, own] of groupBy(rides, startOf)) idsAt.set(start, [...new Set(own.map(idOf))]);
  let voided = 0;
  // Where an operator has edited both a row and the trip of an id, the row was kept or put back beside that trip.
  const unedited = new Set(
    placements.filter((trip) => isCounted(trip.words, trip.at) && !isEdited(trip)).map(idOf),
  );
  const isTripOf = (row: PackedAt, id: string): boolean =>
    (!isEdited(row) || unedited.has(id)) &&
    SIDES.every((side) => versionsOf.get(id)?.some((version) => covers(side, version, row)));

  while (rides.length > 0) {
    const marks = new Set<number>();
    const spans = rides.map((ride) => ({ start: secondOf(ride), end: secondOf(ride) + 1 }));
    const rows = await findTrips(parts, time, spans, (row) => {
      const revision = Math.max(...SIDES.map((side) => revisionOf(row.words, row.at, side)));
      if (revision >= LEAST_MARK) marks.add(revision);
      return revision < LEAST_MARK && isCounted(row.words, row.at) && idsAt.has(startOf(row));
    });
    const taken = new Set<string>();
    const voids = rows.flatMap((row) => {
      const ids = (idsAt.get(startOf(row)) ?? []).filter(
        (id) => !marks.has(bareMarkOf(id)) && isTripOf(row, id),
      );
      const open = ids.map((id) => markOf(id, row)).filter((mark) => !marks.has(mark));
      if (open.length === 0) return [];
      for (const mark of open) marks.add(mark);
      taken.add(startOf(row));
      packVoids(SIDES, row.words, 0);
      for (const side of SIDES) setVersion(side, row, open[0], 0);
      return { ...row, unlessVoid: true };
    });
    if (voids.length > 0) voided += (await write(voids)).taken;
    rides = rides.filter((ride) => taken.has(startOf(ride)));
  }
  return voided;
}

/**
 * Earlier releases let a file's ids repeat, as numbers that begin again each day do. Its trips would now take each
 * other's place. This counts the rides whose id has come with another pickup, if they are over a tenth of all.
 */
export async function countReusedIds(
  parts: EarlierParts,
  batches: Iterable<{ arrivals: readonly Incoming[] }>,
): Promise<number> {
  const manifest = await readManifest(parts);
  if (!manifest || manifest.earlierTripsEnd === null) return 0;
  const isFirstRide = (half: Incoming): boolean =>
    hasId(half.words, half.at) && hasValues('ride', half) && !isRevision(half);
  let all = 0;
  let reused = 0;
  for (const { arrivals } of batches) {
    const rides = arrivals.filter(isFirstRide);
    const entered = await findEntered(parts, rides);
    for (const own of groupBy(rides, idOf).values()) {
      const stored = entered.get(own[0]);
      const first = stored && isFirstRide(stored) ? stored : own[0];
      reused += own.filter((ride) => secondOf(ride) !== secondOf(first)).length;
    }
    all += rides.length;
  }
  return reused * 10 > all ? reused : 0;
}
