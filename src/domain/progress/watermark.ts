import { clockOf, isUnsequenced, POSTED, storedAtMs, UNKNOWN_PARTITION, type Position } from './position.js';
import { SIDES, type Side } from '../trip/records.js';
import { highestSeen } from './sequence-log.js';
import type { EpochSecond } from '../time/time.js';

/** Where a hub says that one of its partitions ends. */
export interface HubPartition {
  id: string;
  /** It retains no event. */
  isEmpty: boolean;
  /** The oldest event that it retains. */
  firstSequenceNumber: number;
  lastSequenceNumber: number;
  lastEnqueuedMs: number;
}

export interface PartitionState {
  side: Side;
  partition: string;
  clock: EpochSecond | null;
  /** Events beyond the last one read. Null when the hub did not answer, or the events had no numbers. */
  lag: number | null;
  retainedFrom: number | null;
  idle: boolean;
}

/** A time; or `idle`, which passes every window; or `held`, which passes none. */
export type Watermark = EpochSecond | 'idle' | 'held';

export interface Watermarks extends Record<Side, Watermark> {
  pipeline: Watermark;
  partitions: PartitionState[];
}

export interface WatermarkRules {
  delaySeconds: Record<Side, number>;
  idleSeconds: number;
}

export const passedBy = (watermark: Watermark): number =>
  watermark === 'idle' ? Infinity : watermark === 'held' ? -Infinity : watermark;
const watermarkAt = (time: number): Watermark =>
  time === Infinity ? 'idle' : time === -Infinity ? 'held' : time;

/** How many of the events that a partition retains lie beyond the last one read. */
export function lagOf(hub: HubPartition, position: Position | undefined): number {
  if (hub.isEmpty) return 0;
  const highest = position && highestSeen(position.log);
  const seenMs = position?.log.at(-1)?.lastEnqueuedMs ?? -Infinity;
  const madeAnew = highest !== undefined && hub.lastSequenceNumber < highest && hub.lastEnqueuedMs > seenMs;
  const next = highest === undefined || madeAnew ? 0 : highest + 1;
  return Math.max(0, hub.lastSequenceNumber + 1 - Math.max(next, hub.firstSequenceNumber));
}

function partitionsOf(
  side: Side,
  hub: readonly HubPartition[] | undefined,
  positions: readonly Position[],
  idleBeforeMs: number,
): PartitionState[] {
  const own = positions.filter((each) => each.side === side && (each.log.length > 0 || isUnsequenced(each)));
  const unknown = own.find(({ partition }) => partition === UNKNOWN_PARTITION);
  const ids = hub?.map(({ id }) => id) ?? own.map(({ partition }) => partition);
  return ids.map((partition, index) => {
    const named = own.find((each) => each.partition === partition);
    // Events that named no partition may be from any of them.
    const position = storedAtMs(unknown) > storedAtMs(named) ? unknown : named;
    const clock = (position && clockOf(position)) ?? null;
    const end = hub?.[index];
    if (!end) return { side, partition, clock, lag: null, retainedFrom: null, idle: false };
    // Without sequence numbers, a partition is taken to be caught up once its trigger is silent too.
    const lag = position && isUnsequenced(position) && !end.isEmpty ? null : lagOf(end, position);
    const isCaughtUp = lag === null ? storedAtMs(position) < idleBeforeMs : lag === 0;
    const idle = end.isEmpty || (isCaughtUp && end.lastEnqueuedMs < idleBeforeMs);
    return { side, partition, clock, lag, retainedFrom: end.isEmpty ? null : end.firstSequenceNumber, idle };
  });
}

/** Posts are like one more partition, which is never behind: a post is stored before it is answered. */
function postsOf(positions: readonly Position[], idleBeforeMs: number): PartitionState[] {
  return positions
    .filter(({ partition }) => partition === POSTED)
    .map((position) => ({
      side: position.side,
      partition: POSTED,
      clock: clockOf(position) ?? null,
      lag: 0,
      retainedFrom: null,
      idle: storedAtMs(position) < idleBeforeMs,
    }));
}

/** How far an active partition has come. One that is caught up, and has had only bad records, has nothing to say. */
const timeOf = ({ clock, lag }: PartitionState): number => clock ?? (lag === 0 ? Infinity : -Infinity);

function streamTime(partitions: readonly PartitionState[], delaySeconds: number): number {
  const active = partitions.filter(({ idle }) => !idle);
  if (active.length === 0) return Infinity;
  const lowest = Math.min(...active.map(timeOf));
  return lowest === Infinity ? -Infinity : lowest - delaySeconds;
}

/** `hubs` has no entry for a side whose hub did not answer; then none of its partitions is idle. */
export function watermarksOf(
  hubs: Partial<Record<Side, readonly HubPartition[]>>,
  positions: readonly Position[],
  rules: WatermarkRules,
  nowMs: number,
): Watermarks {
  const idleBeforeMs = nowMs - rules.idleSeconds * 1000;
  const streams = SIDES.map((side) => partitionsOf(side, hubs[side], positions, idleBeforeMs));
  const isUnknown = SIDES.map((side, index) => !hubs[side] && streams[index].length === 0);
  const posts = postsOf(positions, idleBeforeMs);
  streams[0].push(...posts);
  // A stream that brings the fares too waits as long as either side may take.
  const delays = { ...rules.delaySeconds };
  if (hubs.fare?.length === 0 || posts.some(({ idle }) => !idle))
    delays.ride = Math.max(delays.ride, delays.fare);
  const [ride, fare] = SIDES.map((side, index) =>
    isUnknown[index] ? -Infinity : streamTime(streams[index], delays[side]),
  );
  return {
    ride: watermarkAt(ride),
    fare: watermarkAt(fare),
    pipeline: watermarkAt(Math.min(ride, fare)),
    partitions: streams.flat(),
  };
}

export const HOLD_REASONS = ['backlog', 'slowest', 'no-trips', 'hub-silent', 'unsequenced'] as const;

/** The partition that the watermark waits for. It is null when the hub did not name any. */
export interface Holder {
  side: Side;
  partition: string | null;
  reason: (typeof HOLD_REASONS)[number];
}

/** None when every partition is idle. */
export function holderOf(watermarks: Watermarks): Holder | undefined {
  if (watermarks.pipeline === 'idle') return undefined;
  const side = watermarks.ride === watermarks.pipeline ? 'ride' : 'fare';
  const active = watermarks.partitions.filter((each) => each.side === side && !each.idle);
  const lowest = Math.min(...active.map(timeOf));
  const state = active.find((each) => timeOf(each) === lowest);
  if (!state) return { side, partition: null, reason: 'hub-silent' };
  const { partition, lag, clock, retainedFrom } = state;
  if (lag === null) return { side, partition, reason: retainedFrom === null ? 'hub-silent' : 'unsequenced' };
  return { side, partition, reason: lag > 0 ? 'backlog' : clock === null ? 'no-trips' : 'slowest' };
}
