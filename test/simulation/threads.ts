import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Options, simulateMany } from './simulate.js';

/** A seed makes much garbage and keeps little, so a large young generation saves collections. */
const resourceLimits = { maxYoungGenerationSizeMb: 192 };

/** As `simulateMany`, with the seeds shared among threads. It needs the bundle that `npm run simulate` makes. */
export async function simulateInThreads(first: number, count: number, threads: number, options: Options) {
  const each = Math.ceil(count / threads);
  const parts = Array.from({ length: Math.ceil(count / each) }, (_, index) => {
    const workerData = { first: first + index * each, count: Math.min(each, count - index * each), options };
    return once(new Worker(new URL('thread.js', import.meta.url), { workerData, resourceLimits }), 'message');
  });
  const all: Awaited<ReturnType<typeof simulateMany>> = { ran: 0, failures: [], met: {} };
  for (const [{ ran, failures, met }] of await Promise.all(parts)) {
    all.ran += ran;
    all.failures.push(...failures);
    for (const what in met) all.met[what] = (all.met[what] ?? 0) + met[what];
  }
  return all;
}
