import pMap from 'p-map';
import { StoreError } from '../domain/errors.js';
import { CAPS } from './caps.js';
import type { Clock } from './ports/parts.js';

/** Maps a few items at a time. After a failure it starts no more, and lets those under way end before it throws. */
export async function mapFew<T, R>(items: Iterable<T>, work: (item: T) => Promise<R>): Promise<R[]> {
  const failures: unknown[] = [];
  const guarded = (item: T): Promise<R | undefined> | undefined =>
    failures.length > 0 ? undefined : work(item).catch((error: unknown) => void failures.push(error));
  const results = await pMap(items, guarded, { concurrency: CAPS.calls });
  if (failures.length > 0) throw failures[0];
  return results as R[];
}

/**
 * Runs a read, decide and compare-and-set until it gives a result. Undefined means that it lost a race.
 * It waits on the pipeline's clock, which a library's timers would not, so that the simulation owns time.
 */
export async function untilWon<T>(
  clock: Clock,
  what: string,
  attempt: (isRetry: boolean) => Promise<T | undefined>,
): Promise<T> {
  for (let lost = 0; lost < CAPS.attempts; lost++) {
    if (lost > 1) await clock.backOff(Math.min(5 * 2 ** lost, 500));
    const result = await attempt(lost > 0);
    if (result !== undefined) return result;
  }
  throw new StoreError(`${what} was changed by another writer ${CAPS.attempts} times in a row`);
}

/** Starts some work once all earlier work that shares a key with it has ended. `turns` has the last work on each key. */
export async function inTurn<Key, T>(
  turns: Map<Key, Promise<unknown>>,
  keys: readonly Key[],
  work: () => Promise<T>,
): Promise<T> {
  const own = Promise.allSettled(new Set(keys.flatMap((key) => turns.get(key) ?? []))).then(work);
  for (const key of keys) turns.set(key, own);
  try {
    return await own;
  } finally {
    for (const key of keys) if (turns.get(key) === own) turns.delete(key);
  }
}
