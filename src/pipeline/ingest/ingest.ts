import { PRUNED } from '../../domain/dead-letters/letters.js';
import { CLOCK_TRIPS, medianOf, POSTED, type EventOutcome } from '../../domain/progress/position.js';
import type { EpochSecond } from '../../domain/time/time.js';
import { pickupOf, sideOf } from '../../domain/trip/packed-trip.js';
import { SIDES, type Side } from '../../domain/trip/records.js';
import { NO_PICKUP } from '../../domain/trip/trip-key.js';
import { CAPS } from '../caps.js';
import { inTurn } from '../concurrency.js';
import type { Uses } from '../ports/parts.js';
import { noteInstants } from '../stored/calendar.js';
import { noteConventions } from '../stored/conventions.js';
import { storeLetters } from '../stored/dead-letters.js';
import { takesLiveCounters } from '../stored/live-counters.js';
import { commit, isPruned, type CommitParts, type Writer } from './commit.js';
import { ReadBodies, type Accepted, type Receipt } from './read-bodies.js';
import { BatchTally, outcomeOf } from './tally.js';

export type IngestParts = CommitParts & Uses<'bodyReader' | 'knownCabs' | 'rules'>;

export interface HubEvent {
  /** Bytes, a string or a parsed object. */
  body: unknown;
  /** None for an event that did not come from a hub, or whose metadata was not recognized. */
  sequenceNumber: number | undefined;
  enqueuedMs: number;
}

/** Events of one partition. `side` names the hub, whose events may hold records of either side. */
export interface Delivery {
  side: Side;
  partition: string;
  events: readonly HubEvent[];
}

/** What became of each event's records. */
function outcomesOf(
  events: readonly HubEvent[],
  read: ReadBodies,
  pruned: ReadonlySet<Accepted>,
): EventOutcome[] {
  const outcomes = events.map(({ sequenceNumber, enqueuedMs }): EventOutcome => ({
    sequenceNumber,
    enqueuedMs,
    halves: [],
  }));
  for (const { row, record, reason } of read.rejected)
    outcomes[read.bodyOf(row)].halves.push({ side: record.side, rejected: reason, trip: undefined });
  for (const half of read.accepted) outcomes[read.bodyOf(half.row)].halves.push(outcomeOf(half, pruned));
  return outcomes;
}

/**
 * The time before which a batch writes no live counters. A backlog is about to close the windows that it has
 * passed, and their counters would only be written to be removed.
 */
function passedByBacklog(
  { settings, windowing }: IngestParts,
  { events }: Delivery,
  halves: readonly Accepted[],
  nowMs: number,
): EpochSecond {
  if (nowMs - events[events.length - 1].enqueuedMs <= CAPS.backlogMs) return -Infinity;
  const pickups = halves.slice(-CLOCK_TRIPS).map(({ words, at }) => pickupOf(words, at));
  const clock = medianOf(pickups.filter((pickup) => pickup !== NO_PICKUP));
  const delay = Math.max(settings.delaySeconds.ride, settings.delaySeconds.fare);
  return clock === undefined ? -Infinity : windowing.at(clock - delay).start;
}

function measure(
  { telemetry, clock }: Uses<'clock' | 'telemetry'>,
  { side, events }: Delivery,
  { accepted, rejected }: ReadBodies,
  joined: number,
  startedMs: number,
): void {
  const nowMs = clock.nowMs();
  telemetry.record('tripsout', joined);
  for (const each of SIDES) {
    // Records are counted under their own side, so the alerts hold however they were packed and sent.
    const bad = rejected.filter(({ record }) => record.side === each);
    const read = accepted.reduce(
      (sum, { words, at }) => sum + Number(sideOf(words, at) === each),
      bad.length,
    );
    if (each === side || read > 0) telemetry.record('eventsin', read, { side: each });
    const malformed = bad.filter(({ reason }) => reason === 'malformed');
    if (each === side || malformed.length > 0) telemetry.record(`malformed${each}s`, malformed.length);
  }
  telemetry.record('batchms', nowMs - startedMs, { side });
  telemetry.record('storedelayms', nowMs - events[0].enqueuedMs, { side });
}

/**
 * Stores events whose bodies have been read, and gives the good halves that lie in pruned time. The numbers are
 * those of "A batch" in docs/architecture.md.
 */
async function store(
  parts: IngestParts,
  delivery: Delivery,
  read: ReadBodies,
  startedMs: number,
): Promise<Accepted[]> {
  const { side, partition, events } = delivery;

  // 2. Check the settings against the manifest and the results' pin.
  const times = read.firstTimes();
  const manifest = await noteInstants(parts, times.sides, times.areInstants);
  await noteConventions(parts, read.conventions(), manifest);
  const live = await takesLiveCounters(parts, manifest);

  // 3. Keep as dead letters what is bad, or lies in pruned time.
  const tooOld = read.accepted.filter((half) => isPruned(half, manifest));
  await storeLetters(parts, read.letters().concat(tooOld.map((half) => read.letterOf(half, PRUNED))));
  const halves =
    tooOld.length > 0 ? read.accepted.filter((half) => !isPruned(half, manifest)) : read.accepted;

  // 4. Commit the rest.
  const pruned = new Set(tooOld);
  const tally = new BatchTally(parts, { side, partition }, () => outcomesOf(events, read, pruned));
  const liveAfter = live ? passedByBacklog(parts, delivery, halves, startedMs) : Infinity;
  const writer: Writer = {
    side,
    isLive: ({ slice }) => slice + parts.settings.sliceSeconds > liveAfter,
    tally,
  };
  const committed = await commit(parts, halves, writer, manifest);

  // 5. Keep as dead letters what a prune overtook, and the halves of pruned trips with an id.
  const overtaken = committed.pruned;
  for (const half of overtaken) pruned.add(half);
  await storeLetters(
    parts,
    overtaken.map((half) => read.letterOf(half, PRUNED)),
  );

  // 6. Save the partition's position.
  await tally.finish(committed);
  measure(parts, delivery, read, committed.joined, startedMs);
  return tooOld.concat(overtaken);
}

/**
 * Stores the records of some events. Bad input never throws: it becomes a dead letter. Any other failure throws,
 * and the events must then be delivered again, which is harmless however far this attempt got.
 */
export async function ingest(parts: IngestParts, delivery: Delivery): Promise<void> {
  // A process may be handed every partition at once. A batch that waits for its lane holds only its bodies.
  const lane = `lane ${Number(delivery.partition) % CAPS.lanes}`;
  for (let left = delivery.events; left.length > 0;) {
    await inTurn(parts.turns, [lane], async () => {
      const startedMs = parts.clock.nowMs();
      // 1. Read the bodies into a batch, and validate it.
      const read = new ReadBodies(
        parts,
        delivery.side,
        left.map(({ body }) => body),
      );
      await store(parts, { ...delivery, events: left.slice(0, read.count) }, read, startedMs);
      left = left.slice(read.count);
    });
  }
}

/** Stores the records of a posted body, as `ingest` would. It came by no hub, so each record shows its own side. */
export async function ingestPost(parts: IngestParts, body: Uint8Array): Promise<Receipt> {
  const enqueuedMs = parts.clock.nowMs();
  const read = new ReadBodies(parts, undefined, [body]);
  const events = [{ body, sequenceNumber: undefined, enqueuedMs }];
  return read.receipt(await store(parts, { side: 'ride', partition: POSTED, events }, read, enqueuedMs));
}
