import pRetry from 'p-retry';
import { letterOf, toWire, type WireMessage } from '../../generator/wire-message.js';
import type { Arrival } from '../domain/cells/merge.js';
import type { DeadLetter } from '../domain/dead-letters/dead-letter.js';
import { halfLetter } from '../domain/dead-letters/letters.js';
import { messageOf } from '../domain/errors.js';
import type { EventOutcome, HalfOutcome } from '../domain/progress/position.js';
import { hasId, pickupOf, sideOf, unpackHalf, WORDS } from '../domain/trip/packed-trip.js';
import { keyOfCab } from '../domain/trip/trip-key.js';
import { commit, isPruned } from '../pipeline/ingest/commit.js';
import { BatchTally } from '../pipeline/ingest/tally.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import { storeLetters } from '../pipeline/stored/dead-letters.js';
import { takesLiveCounters } from '../pipeline/stored/live-counters.js';
import { ensureManifest } from '../pipeline/stored/manifest.js';
import { CAB_END, CAB_START, RIDE, SIDES, STRIDE, type Batch } from '../records/batch.js';
import type { InputWatch } from '../replay/input-watch.js';
import { KnownCabs } from '../replay/known-cabs.js';
import type { Rounds } from './feed.js';
import type { LocalHost } from './host.js';
import { FILES_PARTITION, type LocalHubs } from './local-hubs.js';

export interface Sending {
  host: LocalHost;
  pipeline: Pipeline;
  hubs: LocalHubs;
  enqueuedMs: number;
  signal: AbortSignal;
  warn: (message: string) => void;
}

/** Sends each record to its registered trigger, as a message. A row must hold one side. */
export function triggerRounds(
  { host, pipeline, hubs, enqueuedMs, signal }: Sending,
  watch?: InputWatch,
): Rounds {
  const messages: WireMessage[] = [];
  return {
    add(batch) {
      watch?.see(batch);
      for (let row = 0; row < batch.size; row++) {
        const side = batch.values[row * STRIDE + SIDES] === RIDE ? 'ride' : 'fare';
        messages.push(toWire(batch.recordOf(row, side), pipeline.settings.zone));
      }
    },
    async store() {
      const lanes = hubs.enqueue(messages.splice(0), enqueuedMs);
      await Promise.all(
        lanes.map(async (batches) => {
          for (const batch of batches) await host.deliver(batch, signal);
        }),
      );
    },
  };
}

/** As the triggers' retry policy. */
const RETRIES = { retries: Infinity, minTimeout: 1000, maxTimeout: 30_000 };

/**
 * Stores the rows of files by a trigger's steps, without writing them as messages and reading those again. Each row
 * counts as an event of one partition, which has a clock, and counts a row once however often it comes.
 */
export class FileRounds implements Rounds {
  private readonly known: KnownCabs;
  private events: EventOutcome[] = [];
  private halves: (Arrival & { shard: number; outcome: HalfOutcome })[] = [];
  private letters: DeadLetter[] = [];

  constructor(
    private readonly sending: Sending,
    private readonly watch: InputWatch,
  ) {
    this.known = new KnownCabs(sending.pipeline.settings.shards);
  }

  add(batch: Batch): void {
    const { pipeline, hubs, enqueuedMs } = this.sending;
    const { events, known } = this;
    const first = events.length;
    const sequence = hubs.numberRows(batch.size);
    for (let row = 0; row < batch.size; row++)
      events.push({ sequenceNumber: sequence + row, enqueuedMs, halves: [] });
    const { keyed, byId, rejected } = this.watch.see(batch);
    for (const each of rejected) {
      events[first + each.row].halves.push({
        side: each.record.side,
        rejected: each.reason,
        trip: undefined,
      });
      this.letters.push(letterOf(each, pipeline.settings.zone));
    }
    for (const { size, rows, texts, words: reused } of [keyed, byId]) {
      const words = reused.slice(0, size * WORDS);
      for (let index = 0, at = 0; index < size; index++, at += WORDS) {
        const row = rows[index] * STRIDE;
        const slot = known.slotOf(
          words,
          at,
          batch.cabs,
          batch.values[row + CAB_START],
          batch.values[row + CAB_END],
        );
        const outcome: HalfOutcome = {
          side: sideOf(words, at),
          rejected: undefined,
          trip: [words[at], pickupOf(words, at)],
        };
        events[first + rows[index]].halves.push(outcome);
        this.halves.push({ cab: known.cabs[slot], shard: known.shardAt(slot), words, texts, at, outcome });
      }
    }
  }

  async store(): Promise<void> {
    const { signal, warn } = this.sending;
    await pRetry(() => this.attempt(), {
      ...RETRIES,
      signal,
      onFailedAttempt: ({ error }) =>
        warn(`A batch of rows failed, and will be delivered again: ${messageOf(error)}`),
    });
    this.events = [];
    this.halves = [];
    this.letters = [];
  }

  private async attempt(): Promise<void> {
    const { pipeline } = this.sending;
    const { events, halves } = this;
    const manifest = await ensureManifest(pipeline);
    const live = await takesLiveCounters(pipeline, manifest);
    const tally = new BatchTally(pipeline, { side: 'ride', partition: FILES_PARTITION }, () => events);
    const kept = halves.filter((half) => !isPruned(half, manifest));
    const committed = await commit(pipeline, kept, { side: 'ride', isLive: () => live, tally }, manifest);
    const overtaken = new Set(committed.pruned);
    const pruned = halves.filter((half) => isPruned(half, manifest) || overtaken.has(half));
    const letters = pruned.map(({ words, at, cab, outcome }) => {
      outcome.rejected = 'pruned';
      const key = keyOfCab(cab, pickupOf(words, at), hasId(words, at));
      return halfLetter(unpackHalf(words, at, outcome.side, key), 'pruned', pipeline.locator.names);
    });
    await storeLetters(pipeline, this.letters.concat(letters));
    await tally.finish(committed);
  }
}
