import type { DeadLetterReason } from '../../../domain/dead-letters/dead-letter.js';
import type { Side } from '../../../domain/trip/records.js';
import type { Summary } from '../../../domain/progress/summary.js';
import type { Holder } from '../../../domain/progress/watermark.js';
import type { UnusualLatest } from './unusual-reply.js';

/** The body of `GET /api/status`. Times are ISO text, or null when there is none. */
export interface StatusReport {
  now: string;
  /** What the data is, when it needs saying: `synthetic` for the sample. */
  label: string | null;
  settings: { window: string; windowSeconds: number; timeZone: string; boundaries: string };
  summary: Summary;
  /** As of the timer's last tick, `at`. `idle` means that every partition is, so every window closes. */
  watermarks: {
    pipeline: string | null;
    rides: string | null;
    fares: string | null;
    idle: boolean;
    heldBy: Holder | null;
    at: string | null;
  };
  partitions: PartitionStatus[];
  /** Over about the last minute. */
  eventsPerSecond: number;
  /** When a trigger last stored a new event. */
  lastEventAt: string | null;
  /** `oldest` is filled only for `?waiting=N`, because it reads cells. */
  waiting: { rides: number; fares: number; oldest: WaitingHalf[] };
  deadLetters: Record<DeadLetterReason, number>;
  /** Sequence numbers that were never handed to a trigger. Both ends are included. The last 200 of `gapCount`. */
  gaps: { side: Side; partition: string; from: number; to: number }[];
  gapCount: number;
  /** The newest 200 of `openWindowCount`. */
  openWindows: { windowStart: string; windowEnd: string; trips: number }[];
  openWindowCount: number;
  oldestOpenWindow: string | null;
  /** Stretches of time with records that the timer has yet to fold. */
  pendingSpans: number;
  prunedBefore: string | null;
  /** Null when there is no nightly backup. It holds all that was stored by `takenAt`. */
  backup: { takenAt: string | null; running: boolean } | null;
  /** As the timer last found it. Null until it has looked. */
  unusual: UnusualLatest | null;
  warnings: StatusWarning[];
}

export interface PartitionStatus {
  side: Side;
  partition: string;
  clock: string | null;
  read: number;
  lastSequenceNumber: number | null;
  lastEnqueuedAt: string | null;
  /** Events in the hub beyond the last one read, as of the last tick. Null when that is not known. */
  lag: number | null;
  idle: boolean;
}

export interface WaitingHalf {
  side: Side;
  /** As `tipstream trip` takes it. It names a cab, so the API leaves it out. */
  key?: string;
  pickupTime: string;
}

export interface StatusWarning {
  code:
    | 'few-matches'
    | 'unmatched'
    | 'gap'
    | 'trigger-stuck'
    | 'reread-failed'
    | 'backup-stale'
    | 'paging'
    | 'prune-interrupted'
    | 'catching-up'
    | 'not-publishing'
    | 'cells-lost'
    | 'timer-stale'
    | 'hub-silent'
    | 'watermark-held'
    | 'unsequenced'
    | 'unbalanced'
    | 'watch-failed'
    | 'webhook-failing'
    | 'close-failed';
  message: string;
}
