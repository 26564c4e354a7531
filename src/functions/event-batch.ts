import { UNKNOWN_PARTITION } from '../domain/progress/position.js';
import type { Side } from '../domain/trip/records.js';
import type { Delivery } from '../pipeline/ingest/ingest.js';

type Members = Readonly<Record<string, unknown>>;

const NOTHING: Members = {};
const membersOf = (value: unknown): Members =>
  typeof value === 'object' && value !== null ? (value as Members) : NOTHING;
const itemOf = (list: unknown, index: number): unknown => (Array.isArray(list) ? list[index] : undefined);

/** A 64-bit number reaches us as a number, as text, or as its two halves. */
function sequenceOf(value: unknown): number | undefined {
  if (typeof value === 'number') return value;
  if (typeof value === 'string') return /^\d+$/.test(value) ? Number(value) : undefined;
  const { low, high } = membersOf(value);
  return typeof low === 'number' && typeof high === 'number' ? high * 2 ** 32 + (low >>> 0) : undefined;
}

const SECOND_LENGTH = '2024-05-01T10:00:10'.length;
const HAS_NO_ZONE = /^.{19}(?:\.\d+)?$/;
const ZERO = 48;
let last = { second: '?', ms: NaN };

/**
 * The host writes UTC times without a zone, which `Date` would take for local time. Parsing one costs as much as
 * reading an event, so the last second is remembered.
 */
function millisecondsOf(time: unknown): number {
  if (typeof time !== 'string') return NaN;
  if (!HAS_NO_ZONE.test(time)) return Date.parse(time);
  const second = time.slice(0, SECOND_LENGTH);
  if (second !== last.second) last = { second, ms: Date.parse(`${second}Z`) };
  let ms = 0;
  for (let at = SECOND_LENGTH + 1; at <= SECOND_LENGTH + 3; at++)
    ms = ms * 10 + (at < time.length ? time.charCodeAt(at) - ZERO : 0);
  return last.ms + ms;
}

/**
 * What the host hands an Event Hubs trigger, as a batch. An event whose metadata has a shape that is not
 * known here is counted all the same and windows still close, but it has no sequence number, so gaps
 * and lag cannot be seen. The status warns of that.
 */
export function batchOf(side: Side, bodies: unknown, metadata: Members | undefined, nowMs: number): Delivery {
  const { systemPropertiesArray, sequenceNumberArray, enqueuedTimeUtcArray, ...rest } = metadata ?? {};
  const id =
    membersOf(rest.partitionContext).partitionId ?? membersOf(rest.triggerPartitionContext).partitionId;
  const partition = typeof id === 'string' || typeof id === 'number' ? String(id) : undefined;
  const events = (Array.isArray(bodies) ? (bodies as unknown[]) : [bodies]).map((body, index) => {
    const system = membersOf(itemOf(systemPropertiesArray, index));
    const sequence =
      system['x-opt-sequence-number'] ?? system.sequenceNumber ?? itemOf(sequenceNumberArray, index);
    const time =
      system['x-opt-enqueued-time'] ?? system.enqueuedTimeUtc ?? itemOf(enqueuedTimeUtcArray, index);
    const enqueuedMs = millisecondsOf(time);
    if (Number.isNaN(enqueuedMs)) return { body, sequenceNumber: undefined, enqueuedMs: nowMs };
    return { body, sequenceNumber: partition === undefined ? undefined : sequenceOf(sequence), enqueuedMs };
  });
  return { side, partition: partition ?? UNKNOWN_PARTITION, events };
}
