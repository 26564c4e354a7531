import type { Side } from '../../domain/trip/records.js';
import type { HubPartition } from '../../domain/progress/watermark.js';

export interface ReceivedEvent {
  body: Buffer;
  sequenceNumber: number;
  enqueuedMs: number;
  partitionKey?: string;
}

/** Both ends are included. */
export interface SequenceRange {
  partition: string;
  from: number;
  to: number;
}

/** Asks a hub where its partitions end, which tells an idle partition from a stuck one. */
export interface Hubs {
  /** A hub that is left out has none. Throws a `StoreError` when the hub does not answer in time. */
  partitions(side: Side): Promise<HubPartition[]>;
  /**
   * Hands over, a batch at a time, a range that the partition retains. No trigger is disturbed.
   * A stand-in for the hubs that keeps no events has no such method.
   */
  read?(side: Side, range: SequenceRange, take: (events: ReceivedEvent[]) => Promise<void>): Promise<void>;
  close(): Promise<void>;
}
