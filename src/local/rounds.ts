import pRetry from 'p-retry';
import { letterOf, toWire, type WireMessage } from '../../generator/wire-message.js';
import type { DeadLetter } from '../domain/dead-letters/dead-letter.js';
import { halfLetter } from '../domain/dead-letters/letters.js';
import { messageOf } from '../domain/errors.js';
import type { EventOutcome } from '../domain/progress/position.js';
import { hasId, pickupOf, sideOf, unpackHalf } from '../domain/trip/packed-trip.js';
import { Texts } from '../domain/trip/texts.js';
import { keyOfCab } from '../domain/trip/trip-key.js';
import { commit, isPruned } from '../pipeline/ingest/commit.js';
import { BatchTally, outcomeOf } from '../pipeline/ingest/tally.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import { storeLetters } from '../pipeline/stored/dead-letters.js';
import { takesLiveCounters } from '../pipeline/stored/live-counters.js';
import { ensureManifest } from '../pipeline/stored/manifest.js';
import { RIDE, SIDES, STRIDE, type Batch } from '../records/batch.js';
import { Buckets } from '../replay/buckets.js';
import type { InputWatch } from '../replay/input-watch.js';
import { StagedHalves, type StagedHalf } from '../replay/staged-halves.js';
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

/** A round of any usual files fits this, and so needs no temporary file. */
const HELD_WORDS = 8 * 1024 * 1024;

/** As the triggers' retry policy. */
const RETRIES = { retries: Infinity, minTimeout: 1000, maxTimeout: 30_000 };

/**
 * Stores the rows of files by a trigger's steps, without writing them as messages and reading those again. Each row
 * counts as an event of one partition, which has a clock, and counts a row once however often it comes.
 */
export class FileRounds implements Rounds {
  private readonly codec: StagedHalves;
  /** In the place of its file, a half has its row within the round. */
  private readonly staged = new Buckets(HELD_WORDS);
  private texts = new Texts();
  private rejected: { row: number; letter: DeadLetter }[] = [];
  private rows = 0;

  constructor(
    private readonly sending: Sending,
    private readonly watch: InputWatch,
  ) {
    this.codec = new StagedHalves(sending.pipeline.settings.shards);
  }

  add(batch: Batch): void {
    const { keyed, byId, rejected } = this.watch.see(batch);
    const { zone } = this.sending.pipeline.settings;
    for (const each of rejected)
      this.rejected.push({ row: this.rows + each.row, letter: letterOf(each, zone) });
    for (const halves of [keyed, byId]) {
      for (let index = 0; index < halves.size; index++)
        this.codec.writeRow(halves, index, batch, this.rows + halves.rows[index]).addTo(this.staged, 0);
    }
    this.texts = keyed.texts;
    this.rows += batch.size;
  }

  async store(): Promise<void> {
    const { hubs, signal, warn } = this.sending;
    const halves = [...this.staged.take(1, 1)].map((taken) => this.codec.read(taken, this.texts)).at(0) ?? [];
    const first = hubs.numberRows(this.rows);
    await pRetry(() => this.attempt(halves, first), {
      ...RETRIES,
      signal,
      onFailedAttempt: ({ error }) =>
        warn(`A batch of rows failed, and will be delivered again: ${messageOf(error)}`),
    });
    this.staged.close();
    this.rejected = [];
    this.rows = 0;
  }

  private async attempt(halves: readonly StagedHalf[], first: number): Promise<void> {
    const { pipeline } = this.sending;
    const manifest = await ensureManifest(pipeline);
    const live = await takesLiveCounters(pipeline, manifest);
    const pruned = new Set(halves.filter((half) => isPruned(half, manifest)));
    const kept = pruned.size > 0 ? halves.filter((half) => !pruned.has(half)) : halves;
    const tally = new BatchTally(pipeline, { side: 'ride', partition: FILES_PARTITION }, () =>
      this.outcomesOf(halves, pruned, first),
    );
    const committed = await commit(pipeline, kept, { side: 'ride', isLive: () => live, tally }, manifest);
    for (const half of committed.pruned) pruned.add(half);
    const letters = [...pruned].map(({ words, at, cab }) => {
      const key = keyOfCab(cab, pickupOf(words, at), hasId(words, at));
      return halfLetter(unpackHalf(words, at, sideOf(words, at), key), 'pruned', pipeline.locator.names);
    });
    await storeLetters(pipeline, [...this.rejected.map(({ letter }) => letter), ...letters]);
    await tally.finish(committed);
  }

  /** `first` is the sequence number of the round's first row. */
  private outcomesOf(halves: readonly StagedHalf[], pruned: Set<StagedHalf>, first: number): EventOutcome[] {
    const { enqueuedMs } = this.sending;
    const events: EventOutcome[] = [];
    for (let row = 0; row < this.rows; row++)
      events.push({ sequenceNumber: first + row, enqueuedMs, halves: [] });
    for (const { row, letter } of this.rejected)
      events[row].halves.push({ side: letter.side, rejected: letter.reason, trip: undefined });
    for (const half of halves) events[half.file].halves.push(outcomeOf(half, pruned));
    return events;
  }
}
