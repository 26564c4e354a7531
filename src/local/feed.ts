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

/**
 * Stores batches in rounds, at a pace. An empty batch stands for a pause, and ends a round. A fault of the source is
 * thrown after what came before it is in.
 */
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

  try {
    for await (const batch of source) {
      if (batch.size === 0) await endRound();
      const recordsInRow = batch.values[SIDES] === (RIDE | FARE) ? 2 : 1;
      for (let first = 0, end; first < batch.size; first = end) {
        const most = Math.min(feed.roundRecords(stored), mostAtRate);
        end = Math.min(batch.size, first + Math.ceil((most - waiting) / recordsInRow));
        rounds.add(batch.part(first, end));
        waiting += (end - first) * recordsInRow;
        if (waiting >= most) await endRound();
      }
    }
  } finally {
    if (!signal.aborted) await endRound();
  }
}
