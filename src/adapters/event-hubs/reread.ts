import { UsageError } from '../../domain/errors.js';
import type { Side } from '../../domain/trip/records.js';
import { ingest } from '../../pipeline/ingest/ingest.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import type { SequenceRange } from '../../pipeline/ports/hubs.js';
import type { Settings } from '../settings.js';
import { closeClient, openConsumer } from './clients.js';
import { askHub } from './faults.js';
import { receivedEventOf, readRange } from './read-range.js';

const DEADLINE_MS = 20_000;

export interface Reread {
  /** Events that were handed to the pipeline. */
  read: number;
  /** Events of the range that the hub no longer retains. */
  expired: number;
  /** The partition's newest sequence number, or -1 if it has had no event. */
  last: number;
}

/** Ingests a range of a partition once more, as far as the hub has it. What is already counted stays as it is. */
export async function reread(
  pipeline: Pipeline,
  settings: Settings,
  { side, partition, from, to }: SequenceRange & { side: Side },
  group: string,
): Promise<Reread> {
  const hub = settings.hubs[side];
  const client = await openConsumer(settings, side, group);
  try {
    const ids = await askHub(hub, DEADLINE_MS, (call) => client.getPartitionIds(call));
    if (!ids.includes(partition)) {
      throw new UsageError(`hub ${hub.name} has no partition ${partition}, only ${ids.join(', ')}`);
    }
    const ends = await askHub(hub, DEADLINE_MS, (call) => client.getPartitionProperties(partition, call));
    const last = ends.lastEnqueuedSequenceNumber;
    const range = { partition, from: Math.max(from, ends.beginningSequenceNumber), to: Math.min(to, last) };
    let read = 0;
    if (!ends.isEmpty && range.from <= range.to) {
      await readRange(client, hub, range, async (events) => {
        await ingest(pipeline, { side, partition, events: events.map(receivedEventOf) });
        read += events.length;
      });
    }
    return { read, expired: Math.max(range.to - from + 1, 0) - read, last };
  } finally {
    await closeClient(client, hub);
  }
}
