import { decodeBatch, type Arrival } from '../../domain/messages/arrivals.js';
import type { DeadLetter, DeadLetterReason } from '../../domain/dead-letters/dead-letter.js';
import { decodeFields, decodeKey } from '../../domain/messages/decode.js';
import { messageLetter, PRUNED } from '../../domain/dead-letters/letters.js';
import { pickupOf } from '../../domain/trip/packed-trip.js';
import type { Outcome } from '../../domain/progress/position.js';
import type { Side } from '../../domain/trip/records.js';
import { areInstants, TIMES_SAMPLED } from '../../domain/time/instants.js';
import { noteInstants } from '../stored/calendar.js';
import { storeLetters } from '../stored/dead-letters.js';
import {
  countersOf,
  takesLiveCounters,
  writeLiveCounters,
  type PageCounters,
} from '../stored/live-counters.js';
import { ensureManifest, type Manifest } from '../stored/manifest.js';
import { markDirty, spansToMark } from '../stored/markers.js';
import { mergeCells, type CellsMerged } from './merge-cells.js';
import type { Pages, Uses } from '../ports/parts.js';
import { BatchTally } from './tally.js';

export type IngestParts = Uses<
  | Pages
  | 'clock'
  | 'closedCache'
  | 'deadLetters'
  | 'liveBreaker'
  | 'pageCapacity'
  | 'sealedPages'
  | 'pins'
  | 'results'
  | 'rules'
  | 'settings'
  | 'telemetry'
  | 'warn'
  | 'windowing'
>;

export interface HubEvent {
  /** Bytes, a string or a parsed object. */
  body: unknown;
  /** None for an event that did not come from a hub, or whose metadata was not recognized. */
  sequenceNumber: number | undefined;
  enqueuedMs: number;
}

/** Events of one partition. */
export interface Batch {
  side: Side;
  partition: string;
  events: readonly HubEvent[];
}

interface Validated extends HubEvent, Outcome {
  arrival?: Arrival;
}

type Accepted = Validated & Required<Pick<Validated, 'arrival' | 'trip'>>;

function reject(
  parts: Uses<'rules'>,
  side: Side,
  event: Validated,
  why: { reason: DeadLetterReason; detail: string },
): DeadLetter {
  event.rejected = why.reason;
  return messageLetter(side, why, event.body, decodeKey(side, event.body, parts.rules));
}

const isAccepted = (event: Validated): event is Accepted => event.rejected === undefined;

function rejectPruned(
  parts: Uses<'rules'>,
  side: Side,
  events: readonly Validated[],
  { prunedBefore }: Manifest,
): DeadLetter[] {
  if (prunedBefore === null) return [];
  const pruned = events.filter((event) => isAccepted(event) && event.trip[1] < prunedBefore);
  return pruned.map((event) => reject(parts, side, event, PRUNED));
}

function measure(
  parts: Uses<'clock' | 'telemetry'>,
  side: Side,
  events: readonly Validated[],
  merged: CellsMerged,
  startedMs: number,
): void {
  const { telemetry } = parts;
  const nowMs = parts.clock.nowMs();
  telemetry.record('eventsin', events.length, { side });
  telemetry.record('tripsout', merged.joined);
  const malformed = events.filter(({ rejected }) => rejected === 'malformed').length;
  telemetry.record(side === 'ride' ? 'malformedrides' : 'malformedfares', malformed);
  telemetry.record('batchms', nowMs - startedMs, { side });
  telemetry.record('storedelayms', nowMs - events[0].enqueuedMs, { side });
}

const firstPickups = ({ side, events }: Batch): (string | undefined)[] =>
  events.slice(0, TIMES_SAMPLED).map(({ body }) => {
    const fields = decodeFields(side, body);
    return 'reason' in fields ? undefined : fields.pickupTime;
  });

/** Decodes each body by itself, and gives a dead letter for each that is bad. */
function decodeEvents(
  parts: Uses<'rules'>,
  { side, events }: Batch,
): { validated: Validated[]; letters: DeadLetter[] } {
  const letters: DeadLetter[] = [];
  const bodies = events.map(({ body }) => body);
  const validated = decodeBatch(side, bodies, parts.rules).map((decoded, index) => {
    const { body, sequenceNumber, enqueuedMs } = events[index];
    const event: Validated = {
      body,
      sequenceNumber,
      enqueuedMs,
      arrival: undefined,
      rejected: undefined,
      trip: undefined,
    };
    if ('reason' in decoded) {
      letters.push(reject(parts, side, event, decoded));
    } else {
      event.arrival = decoded;
      event.trip = [decoded.words[decoded.at], pickupOf(decoded.words, decoded.at)];
    }
    return event;
  });
  return { validated, letters };
}

/**
 * Stores a batch. Bad input never throws: it becomes a dead letter. Any other failure throws, and
 * the batch must then be delivered again, which is harmless however far this attempt got.
 * The numbers are those of "A batch" in docs/architecture.md.
 */
export async function ingest(parts: IngestParts, batch: Batch): Promise<void> {
  const { side, partition, events } = batch;
  if (events.length === 0) return;
  const startedMs = parts.clock.nowMs();

  // 1. Check the settings against the manifest and the results' pin.
  const manifest = await noteInstants(parts, [side], () => areInstants(firstPickups(batch)));
  const live = await takesLiveCounters(parts, manifest);

  // 2. Decode, and dead-letter what is bad or lies in pruned time.
  const { validated, letters } = decodeEvents(parts, batch);
  await storeLetters(parts, letters.concat(rejectPruned(parts, side, validated, manifest)));
  const accepted = validated.filter(isAccepted);

  // 3. Merge the rest into their cells.
  const arrivals = accepted.map(({ arrival }) => arrival);
  const counters: PageCounters[] = [];
  const tally = new BatchTally(parts, { side, partition }, validated);
  const merged = await mergeCells(parts, arrivals, tally, (stored) => {
    if (live) counters.push(countersOf(parts, side, stored));
  });

  // 4. Write the live counters. Their marker comes after them, so the timer finds every one to remove it.
  await writeLiveCounters(parts, counters);

  // 5. Mark the windows, even if nothing changed: the attempt before this one may have died just here.
  const pickups = accepted.map(({ trip: [, pickup] }) => pickup);
  await markDirty(parts, spansToMark(parts, pickups));

  // 6. Read the manifest again: a prune that began meanwhile may have folded these cells before the merge.
  await storeLetters(parts, rejectPruned(parts, side, accepted, await ensureManifest(parts)));

  // 7. Save the partition's position.
  await tally.finish(merged);
  measure(parts, side, validated, merged, startedMs);
}
