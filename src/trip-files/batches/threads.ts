import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { packagePath } from '../../files/package-root.js';

/** A thread takes longer to start than it saves on less input than this. */
const BYTES_PER_WORKER = 8 * 1024 * 1024;
/** The main thread validates and merges every row, and cannot keep more workers than this busy. */
const MOST_WORKERS = 3;
/** An idle worker waits so long for another file, which it will read faster than a new worker would. */
const IDLE_MS = 2000;

export interface Asked {
  task: 'fillBlock' | 'readChunk';
  job: object;
}

export type Answer = { result: object } | { error: unknown };

/** The buffers of the typed arrays in a job or a result that are not shared. They move without a copy. */
export const buffersIn = (value: object): ArrayBuffer[] =>
  Object.values(value).flatMap((member) =>
    ArrayBuffer.isView(member) && member.buffer instanceof ArrayBuffer ? member.buffer : [],
  );

const pool = new Set<Thread>();

class Thread {
  private readonly worker = new Worker(packagePath('dist/replay/worker.js'));
  /** A worker answers in the order in which it was asked. */
  readonly waiting: ((answer: Answer) => void)[] = [];
  private readonly idle = setTimeout(() => this.end(), IDLE_MS).unref();

  constructor() {
    let error: unknown = new Error('A worker thread has stopped.');
    this.worker.on('message', (answer: Answer) => {
      this.waiting.shift()?.(answer);
      this.idle.refresh();
      if (this.waiting.length === 0) this.worker.unref();
    });
    // A worker has sent its earlier answers by the time that it exits.
    this.worker.on('error', (cause) => (error = cause));
    this.worker.on('exit', () => {
      pool.delete(this);
      for (const tell of this.waiting.splice(0)) tell({ error });
    });
    this.worker.unref();
  }

  ask(asked: Asked): Promise<Answer> {
    this.worker.ref();
    this.worker.postMessage(asked, buffersIn(asked.job));
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  private end(): void {
    if (this.waiting.length === 0 && pool.delete(this)) void this.worker.terminate();
  }
}

/** The number of workers that a file of this size is worth, unless more are there already. */
export const workersFor = (storedBytes: number): number =>
  Math.min(
    availableParallelism() - 1,
    MOST_WORKERS,
    Math.max(pool.size, Math.floor(storedBytes / BYTES_PER_WORKER)),
  );

/** Gives so many workers. They take a while to start, so it pays to ask before they are needed. */
export function startWorkers(count: number): Thread[] {
  while (pool.size < count) pool.add(new Thread());
  return [...pool].slice(0, count);
}

/**
 * Gives a way to run `work` on worker threads, or on this one when each of them has `mostJobs` to do. The typed
 * arrays of a job that are not shared are gone, unless they come back in the result.
 */
export function onThreads<Job extends object, Result>(
  task: Asked['task'],
  work: (job: Job) => Result,
  count: number,
  mostJobs = Infinity,
): (job: Job) => Promise<Result> {
  return async (job) => {
    const threads = startWorkers(count).sort((a, b) => a.waiting.length - b.waiting.length);
    if (count === 0 || threads[0].waiting.length >= mostJobs) return work(job);
    const answer = await threads[0].ask({ task, job });
    if ('error' in answer) throw answer.error;
    return answer.result as Result;
  };
}
