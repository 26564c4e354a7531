import { UsageError } from '../../domain/errors.js';
import { ingest } from '../../pipeline/ingest/ingest.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import type { Settings } from '../settings.js';
import { openHubs } from './hubs.js';
import type { Gap } from '../../pipeline/stored/positions.js';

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
  { side, partition, from, to }: Gap,
  group: string,
): Promise<Reread> {
  const hubs = openHubs({ ...settings, hubSides: [side], rereadGroup: group });
  const all = await hubs.partitions(side).finally(() => hubs.close());
  const ends = all.find(({ id }) => id === partition);
  if (!ends) {
    const ids = all.map(({ id }) => id).join(', ');
    throw new UsageError(`hub ${settings.hubs[side].name} has no partition ${partition}, only ${ids}`);
  }
  const last = ends.lastSequenceNumber;
  const range = { partition, from: Math.max(from, ends.firstSequenceNumber), to: Math.min(to, last) };
  let read = 0;
  if (!ends.isEmpty && range.from <= range.to) {
    await hubs.read?.(side, range, async (events) => {
      await ingest(pipeline, { side, partition, events });
      read += events.length;
    });
  }
  return { read, expired: Math.max(range.to - from + 1, 0) - read, last };
}
