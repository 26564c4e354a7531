import type { WireMessage } from '../../generator/wire-message.js';
import { SIDES, type Side } from '../domain/trip/records.js';
import { partitionOf } from '../domain/cells/shard.js';
import type { HubPartition } from '../domain/progress/watermark.js';
import type { Hubs } from '../pipeline/ports/hubs.js';
import { chunksOf } from '../domain/time/spans.js';
import type { WireBatch } from './host.js';

export const PARTITIONS = 8;

/** As `maxEventBatchSize` in host.json. */
export const BATCH_EVENTS = 5000;

/** A full batch of each side for each partition. */
export const ROUND_EVENTS = 2 * PARTITIONS * BATCH_EVENTS;

/** The rows of files count as the events of this partition of the ride hub. */
export const FILES_PARTITION = '0';

/** Stands in for both hubs: it numbers messages within their partitions, and says where each ends. */
export class LocalHubs implements Hubs {
  private readonly count: number;
  private sent: Record<Side, number[]>;
  private ended = false;

  /** There are no more partitions than shards, so that they do not fight over a cell. */
  constructor(shards = PARTITIONS) {
    this.count = Math.min(shards, PARTITIONS);
    this.sent = { ride: Array<number>(this.count).fill(0), fare: Array<number>(this.count).fill(0) };
  }

  /** For each partition, its batches of rides and then of fares. */
  enqueue(messages: readonly WireMessage[], enqueuedMs: number): WireBatch[][] {
    this.ended = false;
    type Events = WireBatch['events'][number][];
    const queues = Array.from({ length: this.count }, (): Record<Side, Events> => ({ ride: [], fare: [] }));
    for (const { side, body, partitionKey } of messages) {
      // The key is left off the event, since `@azure/functions` tries to parse each one as JSON, which is slow.
      const partition = partitionOf(partitionKey, this.count);
      queues[partition][side].push({ body, sequenceNumber: this.sent[side][partition]++, enqueuedMs });
    }
    return queues.map((queue, partition) =>
      SIDES.flatMap((side) =>
        chunksOf(queue[side], BATCH_EVENTS).map((events) => ({ side, partition: String(partition), events })),
      ),
    );
  }

  /** Gives the first of so many sequence numbers for the rows of files. Those bring both sides, so the fare hub goes. */
  numberRows(count: number): number {
    const [first] = this.sent.ride;
    this.sent = { ride: [first + count], fare: [] };
    return first;
  }

  /** All that came was stored: until more comes, every partition is idle. */
  end(): void {
    this.ended = true;
  }

  partitions(side: Side): Promise<HubPartition[]> {
    return Promise.resolve(
      this.sent[side].map((count, partition) => ({
        id: String(partition),
        isEmpty: this.ended || count === 0,
        firstSequenceNumber: 0,
        lastSequenceNumber: count - 1,
        lastEnqueuedMs: Date.now(),
      })),
    );
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
