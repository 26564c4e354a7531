import { setTimeout } from 'node:timers/promises';
import type { SourceRecord } from '../records/source-record.js';
import { toWire, type WireMessage } from '../../generator/wire-message.js';
import type { TimeZone } from '../domain/time/time-zone.js';
import type { LocalHost } from './host.js';
import type { LocalHubs } from './local-hubs.js';

export interface FileFeed {
  host: LocalHost;
  hubs: LocalHubs;
  zone: TimeZone;
  enqueuedMs: number;
  /** How many events a round hands out, given how many are stored. Each round rewrites the cells that it touches. */
  roundEvents(stored: number): number;
  /** Events a second; none for as fast as they are stored. */
  rate: number | undefined;
  signal: AbortSignal;
  /** After each batch, with the number of events that its round ends at, and the share of the round that is stored. */
  onBatch?(events: number, share: number): void;
  /** After each round, with the number of events stored so far. */
  onRound?(events: number): void;
}

/** A source that gives nothing for this long, as a pipe may, has what it gave so far handed out. */
const LULL_MS = 1000;

/** Sends records through the registered triggers, in wire format. A fault of the source is thrown after what came before it is in. */
export async function feedRecords(
  source: AsyncIterable<readonly SourceRecord[]>,
  feed: FileFeed,
): Promise<void> {
  const { host, hubs, zone, rate, signal } = feed;
  const mostAtRate = Math.ceil((rate ?? Infinity) / 2);
  const startedMs = Date.now();
  let waiting = [] as WireMessage[];
  let stored = 0;

  async function handOut(): Promise<void> {
    if (waiting.length === 0) return;
    const lanes = hubs.enqueue(waiting, feed.enqueuedMs);
    const handed = waiting.length;
    let delivered = 0;
    stored += handed;
    waiting = [];
    await Promise.all(
      lanes.map(async (batches) => {
        for (const batch of batches) {
          await host.deliver(batch, signal);
          delivered += batch.events.length;
          feed.onBatch?.(stored, delivered / handed);
        }
      }),
    );
    feed.onRound?.(stored);
    if (rate !== undefined)
      await setTimeout(Math.max(0, startedMs + (stored / rate) * 1000 - Date.now()), undefined, { signal });
  }

  const batches = source[Symbol.asyncIterator]();
  try {
    for (;;) {
      const next = batches.next();
      if ((await Promise.race([next, setTimeout(LULL_MS, 'lull', { ref: false })])) === 'lull')
        await handOut();
      const batch = await next;
      if (batch.done) break;
      for (const record of batch.value) {
        if (waiting.push(toWire(record, zone)) >= Math.min(feed.roundEvents(stored), mostAtRate))
          await handOut();
      }
    }
  } finally {
    if (!signal.aborted) await handOut();
  }
}
