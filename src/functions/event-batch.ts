import { UNKNOWN_PARTITION } from '../domain/progress/position.js';
import type { Side } from '../domain/trip/records.js';
import type { Delivery } from '../pipeline/ingest/ingest.js';

type Members = Readonly<Record<string, unknown>>;

const membersOf = (value: unknown): Members =>
  typeof value === 'object' && value !== null ? (value as Members) : {};
const listOf = (value: unknown): readonly unknown[] => (Array.isArray(value) ? value : []);

/** A 64-bit number reaches us as a number, as text, or as its two halves. */
function sequenceOf(value: unknown): number | undefined {
  if (typeof value === 'number') return value;
  if (typeof value === 'string') return /^\d+$/.test(value) ? Number(value) : undefined;
  const { low, high } = membersOf(value);
  return typeof low === 'number' && typeof high === 'number' ? high * 2 ** 32 + (low >>> 0) : undefined;
}

/** The host writes UTC times without a zone, which `Date` would take for local time. */
function millisecondsOf(value: unknown): number | undefined {
  if (typeof value !== 'string') return undefined;
  const ms = Date.parse(/(Z|[+-]\d\d:\d\d)$/i.test(value) ? value : `${value}Z`);
  return Number.isNaN(ms) ? undefined : ms;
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
  // Events that were sent together have one time, and parsing it costs as much as decoding an event.
  let last: { time?: unknown; ms?: number } = {};
  const events = (Array.isArray(bodies) ? (bodies as unknown[]) : [bodies]).map((body, index) => {
    const system = membersOf(listOf(systemPropertiesArray)[index]);
    const sequence =
      system['x-opt-sequence-number'] ?? system.sequenceNumber ?? listOf(sequenceNumberArray)[index];
    const time =
      system['x-opt-enqueued-time'] ?? system.enqueuedTimeUtc ?? listOf(enqueuedTimeUtcArray)[index];
    if (time !== last.time) last = { time, ms: millisecondsOf(time) };
    const enqueuedMs = last.ms;
    const placed = partition !== undefined && enqueuedMs !== undefined;
    return {
      body,
      sequenceNumber: placed ? sequenceOf(sequence) : undefined,
      enqueuedMs: enqueuedMs ?? nowMs,
    };
  });
  return { side, partition: partition ?? UNKNOWN_PARTITION, events };
}
