// What two hubs would hold of the sample: wire messages by partition, in a file for each full batch or post.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SIDES, type Side } from '../src/domain/trip/records.js';
import type { WireBatch } from '../src/local/host.js';
import { BATCH_EVENTS, PARTITIONS } from '../src/local/local-hubs.js';
import type { Hubs } from '../src/pipeline/ports/hubs.js';
import { FEEDS, type Feed } from './inputs/feeds.js';
import { madeOnce } from './inputs/input.js';

/** How many events each partition holds. */
type Counts = Record<Side, number[]>;

const END = Buffer.of(0);
const ENQUEUED_MS = Date.UTC(2020, 0);

const batchPath = (folder: string, side: Side, partition: number, first: number): string =>
  join(folder, `${side}-${partition}-${first}`);

export const makeBacklog = (trips: number, feed: Feed = 'events'): Promise<string> =>
  madeOnce(`backlog-${feed}-${trips}`, async (folder) => {
    const perPartition = <T>(make: () => T): Record<Side, T[]> => ({
      ride: Array.from({ length: PARTITIONS }, make),
      fare: Array.from({ length: PARTITIONS }, make),
    });
    const counts = perPartition(() => 0);
    const held = perPartition((): Buffer[] => []);
    async function flush(side: Side, partition: number): Promise<void> {
      const bodies = held[side][partition].splice(0);
      const path = batchPath(folder, side, partition, counts[side][partition]);
      counts[side][partition] += bodies.length;
      await writeFile(path, Buffer.concat(bodies.flatMap((body) => [body, END])));
    }
    for (const { side, partition, body } of FEEDS[feed](trips)) {
      if (held[side][partition].push(body) === (feed === 'posts' ? 1 : BATCH_EVENTS))
        await flush(side, partition);
    }
    for (const side of SIDES) for (const partition of held[side].keys()) await flush(side, partition);
    await writeFile(join(folder, 'counts.json'), JSON.stringify(counts));
  });

export class Backlog implements Hubs {
  private constructor(
    private readonly folder: string,
    private readonly counts: Counts,
  ) {}

  static async open(folder: string): Promise<Backlog> {
    return new Backlog(folder, JSON.parse(await readFile(join(folder, 'counts.json'), 'utf8')) as Counts);
  }

  async *batches(side: Side, partition: number): AsyncGenerator<WireBatch> {
    for (let first = 0; first < this.counts[side][partition];) {
      const bytes = await readFile(batchPath(this.folder, side, partition, first));
      const events: WireBatch['events'][number][] = [];
      for (let at = 0, end; (end = bytes.indexOf(0, at)) >= 0; at = end + 1) {
        const sequenceNumber = first + events.length;
        // A millisecond apart, as in a hub that took them at a thousand a second.
        events.push({
          body: bytes.subarray(at, end),
          sequenceNumber,
          enqueuedMs: ENQUEUED_MS + sequenceNumber,
        });
      }
      first += events.length;
      yield { side, partition: String(partition), events };
    }
  }

  partitions(side: Side): ReturnType<Hubs['partitions']> {
    return Promise.resolve(
      this.counts[side].map((count, partition) => ({
        id: String(partition),
        isEmpty: count === 0,
        firstSequenceNumber: 0,
        lastSequenceNumber: count - 1,
        lastEnqueuedMs: ENQUEUED_MS + count - 1,
      })),
    );
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
