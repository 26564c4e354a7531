import { setTimeout } from 'node:timers/promises';
import { FARE, RIDE, SIDES, type Batch } from '../records/batch.js';

/** Takes records, and stores all that it has taken together. Each round rewrites the cells that it touches. */
export interface Rounds {
  /** It must not keep the batch. */
  add(batch: Batch): void;
  store(): Promise<void>;
}

export interface Feed {
  rounds: Rounds;
  /** How many records a round takes, given how many are stored. */
  roundRecords(stored: number): number;
  /** Records a second; none for as fast as they are stored. */
  rate: number | undefined;
  signal: AbortSignal;
  /** After each round, with the number of records stored so far. */
  onRound?(stored: number): void;
}

/** A source that gives nothing for this long, as a pipe may, has what it gave so far stored. */
const LULL_MS = 1000;

/** Stores batches in rounds, at a pace. A fault of the source is thrown after what came before it is in. */
export async function feedBatches(source: AsyncIterable<Batch>, feed: Feed): Promise<void> {
  const { rounds, rate, signal } = feed;
  const mostAtRate = Math.ceil((rate ?? Infinity) / 2);
  const startedMs = Date.now();
  let waiting = 0;
  let stored = 0;

  async function endRound(): Promise<void> {
    if (waiting === 0) return;
    stored += waiting;
    waiting = 0;
    await rounds.store();
    feed.onRound?.(stored);
    if (rate !== undefined)
      await setTimeout(Math.max(0, startedMs + (stored / rate) * 1000 - Date.now()), undefined, { signal });
  }

  async function take(batch: Batch): Promise<void> {
    const recordsInRow = batch.values[SIDES] === (RIDE | FARE) ? 2 : 1;
    for (let first = 0, end = 0; first < batch.size; first = end) {
      const most = Math.min(feed.roundRecords(stored), mostAtRate);
      end = Math.min(batch.size, first + Math.ceil((most - waiting) / recordsInRow));
      rounds.add(batch.part(first, end));
      waiting += (end - first) * recordsInRow;
      if (waiting >= most) await endRound();
    }
  }

  const batches = source[Symbol.asyncIterator]();
  try {
    for (;;) {
      const next = batches.next();
      if ((await Promise.race([next, setTimeout(LULL_MS, 'lull', { ref: false })])) === 'lull')
        await endRound();
      const batch = await next;
      if (batch.done) break;
      await take(batch.value);
    }
  } finally {
    if (!signal.aborted) await endRound();
  }
}
