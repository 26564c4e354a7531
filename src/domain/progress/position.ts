import type { DeadLetterReason } from '../dead-letters/dead-letter.js';
import type { Side } from '../trip/records.js';
import { highestSeen, see, type SequenceLog } from './sequence-log.js';
import { DAY, type EpochSecond } from '../time/time.js';
import { NO_PICKUP } from '../trip/trip-key.js';

/** So many records of one side were read, and so many of those rejected. */
export interface ReadCounts {
  read: number;
  rejected: Record<DeadLetterReason, number>;
}

/** What the triggers have read of one hub partition. It serves the accounting and the watermark alone. */
export interface Position extends ReadCounts {
  version: 1;
  side: Side;
  partition: string;
  log: SequenceLog;
  /** A hub's events may hold records of the other side too, which are counted here. */
  otherSide?: ReadCounts;
  /** The last distinct trips, oldest first, each as a word of its cab's digest and its pickup. */
  recentTrips: [cab: number, pickup: EpochSecond][];
  /** When the batches of about the last minute were stored, and how many new events each had. */
  recentReads: [atMs: number, events: number][];
  /** Of the cells that were lately merged into, how many needed more than one page. */
  recentCells: [all: number, paged: number];
  /** The last batch of a trigger had no sequence numbers. */
  unsequenced?: true;
  /** The conflicts that are counted for a batch that is not yet, and that batch's highest sequence number. */
  countedConflicts?: { digests: string[]; through: number };
}

/** The position of events whose trigger did not say which partition they are from. */
export const UNKNOWN_PARTITION = 'unknown';
/** The position of what is posted, under the side `ride`. It has a clock, and no sequence numbers. */
export const POSTED = 'posted';
/** The position of what `dead-letters` submits. It has no sequence numbers, and no clock. */
export const SUBMITTED = 'submitted';

/** What became of one ride or fare. */
export interface HalfOutcome {
  side: Side;
  rejected: DeadLetterReason | undefined;
  trip: [cab: number, pickup: EpochSecond] | undefined;
}

export interface EventOutcome {
  /** An event that has none is read anew each time that it comes. */
  sequenceNumber: number | undefined;
  enqueuedMs: number;
  halves: HalfOutcome[];
}

export interface BatchOutcome {
  events: readonly EventOutcome[];
  cells: number;
  pagedCells: number;
}

/** The losing version of a record: a digest of it, and its pickup time. */
export type Conflict = [digest: string, pickup: EpochSecond];

export const CLOCK_TRIPS = 15;
const RATE_SPAN_MS = 60_000;
const RATE_STEP_MS = 2_000;
const REMEMBERED_CELLS = 500;

export const noCounts = (): ReadCounts => ({
  read: 0,
  rejected: { malformed: 0, implausible: 0, conflict: 0, pruned: 0 },
});

/** The counts that some positions have of one side's records. */
export const countsOfSide = (positions: readonly Position[], side: Side): ReadCounts[] =>
  positions.flatMap((position) => (position.side === side ? position : (position.otherSide ?? [])));

export const newPosition = (side: Side, partition: string): Position => ({
  version: 1,
  side,
  partition,
  log: [],
  ...noCounts(),
  recentTrips: [],
  recentReads: [],
  recentCells: [0, 0],
});

function lastDistinct(trips: Position['recentTrips']): Position['recentTrips'] {
  const kept: Position['recentTrips'] = [];
  for (let i = trips.length - 1; i >= 0 && kept.length < CLOCK_TRIPS; i--) {
    if (!kept.some(([cab, pickup]) => cab === trips[i][0] && pickup === trips[i][1])) kept.push(trips[i]);
  }
  return kept.reverse();
}

/**
 * Counts the conflicts of a batch's new events, each once however often the batch is tried, and says how
 * many that adds. A stored version that lost is gone by the next try, so this must come before its write.
 */
export function countConflicts(
  position: Position,
  events: readonly EventOutcome[],
  conflicts: readonly Conflict[],
): number {
  if (conflicts.length === 0) return 0;
  const log = structuredClone(position.log);
  const unseen = events.filter(
    ({ sequenceNumber, enqueuedMs }) => sequenceNumber === undefined || see(log, sequenceNumber, enqueuedMs),
  );
  const pickups = new Set(unseen.flatMap(({ halves }) => halves.map(({ trip }) => trip?.[1])));
  const counted = position.countedConflicts ?? { digests: [], through: -1 };
  const digests = new Set(counted.digests);
  for (const [digest, pickup] of conflicts) if (pickups.has(pickup)) digests.add(digest);
  const added = digests.size - counted.digests.length;
  if (added === 0) return 0;
  const through = unseen.reduce(
    (most, { sequenceNumber = -1 }) => Math.max(most, sequenceNumber),
    counted.through,
  );
  position.countedConflicts = { digests: [...digests], through };
  position.rejected.conflict += added;
  return added;
}

/** Counts the events at positions not seen before. Returns false, with nothing changed, if there are none. */
export function advance(position: Position, batch: BatchOutcome, nowMs: number): boolean {
  const fromTrigger = position.partition !== SUBMITTED;
  let events = 0;
  for (const { sequenceNumber, enqueuedMs, halves } of batch.events) {
    if (sequenceNumber !== undefined && !see(position.log, sequenceNumber, enqueuedMs)) continue;
    events++;
    const newest = sequenceNumber === undefined ? fromTrigger : sequenceNumber === highestSeen(position.log);
    for (const { side, rejected, trip } of halves) {
      const counts = side === position.side ? position : (position.otherSide ??= noCounts());
      counts.read++;
      if (rejected) counts.rejected[rejected]++;
      if (!trip || !newest || trip[1] > enqueuedMs / 1000 + DAY) continue;
      if (trip[1] !== NO_PICKUP) position.recentTrips.push(trip);
      // A hub of fares that state no time would have no clock, and would hold every window back.
      else if (position.side === 'fare') position.recentTrips.push([trip[0], Math.floor(enqueuedMs / 1000)]);
    }
  }
  if (events === 0) return false;
  if (fromTrigger && batch.events.at(-1)?.sequenceNumber === undefined) position.unsequenced = true;
  else delete position.unsequenced;
  const isUnread = (position.countedConflicts?.through ?? -1) > (highestSeen(position.log) ?? -1);
  if (!isUnread) delete position.countedConflicts;
  position.recentTrips = lastDistinct(position.recentTrips);

  const reads = position.recentReads.filter(([atMs]) => atMs > nowMs - RATE_SPAN_MS);
  const step = (atMs: number): number => Math.floor(atMs / RATE_STEP_MS);
  const sameStep = step(reads.at(-1)?.[0] ?? NaN) === step(nowMs) ? reads.pop() : undefined;
  position.recentReads = [...reads, [nowMs, events + (sameStep?.[1] ?? 0)]];

  const [all, paged] = position.recentCells.map((count, _, [total]) =>
    total > REMEMBERED_CELLS ? count >> 1 : count,
  );
  position.recentCells = [all + batch.cells, paged + batch.pagedCells];
  return true;
}

/** When a trigger last stored a new event there. */
export const storedAtMs = (position: Position | undefined): number =>
  position?.recentReads.at(-1)?.[0] ?? -Infinity;

/** Whether its last events came with metadata that was not recognized. An earlier release set no flag. */
export const isUnsequenced = ({ unsequenced, partition, log, read }: Position): boolean =>
  partition !== POSTED && (unsequenced ?? (partition !== SUBMITTED && log.length === 0 && read > 0));

export const medianOf = (pickups: readonly EpochSecond[]): EpochSecond | undefined =>
  pickups.toSorted((a, b) => a - b).at((pickups.length - 1) >> 1);

/** The median pickup time of the partition's last trips, which one stray time does not move. */
export const clockOf = ({ recentTrips }: Position): EpochSecond | undefined =>
  medianOf(recentTrips.map(([, pickup]) => pickup));

export function highestClock(positions: readonly Position[]): EpochSecond | undefined {
  const clocks = positions.map(clockOf).filter((clock) => clock !== undefined);
  return clocks.length === 0 ? undefined : Math.max(...clocks);
}

export function eventsPerSecond(positions: readonly Position[], nowMs: number): number {
  const reads = positions.flatMap((position) => position.recentReads);
  const events = reads.reduce((sum, [atMs, count]) => sum + (atMs > nowMs - RATE_SPAN_MS ? count : 0), 0);
  return Math.round((events * 10_000) / RATE_SPAN_MS) / 10;
}
