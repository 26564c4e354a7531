import { parentPort, Worker } from 'node:worker_threads';
import { packagePath } from '../../files/package-root.js';

/** The buffers of the typed arrays in a job or a result, which move to the other thread without a copy. */
const buffersIn = (value: object): ArrayBuffer[] =>
  Object.values(value).flatMap((member) =>
    ArrayBuffer.isView(member) ? (member.buffer as ArrayBuffer) : [],
  );

interface Thread<Result> {
  worker: Worker;
  /** A worker answers in the order in which it was asked. */
  waiting: { weight: number; resolve: (result: Result) => void; reject: (error: unknown) => void }[];
  /** Of the jobs that it has yet to answer. It is infinite once the worker has ended. */
  weight: number;
}

/** Runs a function on worker threads, and on this one whenever they all have enough to do. */
export class Threads<Job extends object, Result> {
  private readonly threads: Thread<Result>[];

  /** `script` is in this folder, and calls `serve` with the same function. */
  constructor(
    private readonly work: (job: Job) => Result,
    script: string,
    count: number,
    private readonly mostWeight = Infinity,
  ) {
    this.threads = Array.from({ length: count }, () => {
      const worker = new Worker(packagePath(`dist/src/trip-files/batches/${script}`));
      const thread: Thread<Result> = { worker, waiting: [], weight: 0 };
      let failure: unknown;
      worker.on('message', (result: Result) => {
        const job = thread.waiting.shift();
        thread.weight -= job?.weight ?? 0;
        job?.resolve(result);
      });
      // A worker has sent its earlier answers by the time that it exits.
      worker.on('error', (error) => (failure = error));
      worker.on('exit', () => {
        thread.weight = Infinity;
        if (failure) for (const job of thread.waiting.splice(0)) job.reject(failure);
      });
      return thread;
    });
  }

  /** The job's typed arrays are gone, unless they come back in the result. */
  async run(job: Job, weight = 1): Promise<Result> {
    const thread = this.threads.toSorted((a, b) => a.weight - b.weight).at(0);
    if (!thread || thread.weight >= this.mostWeight) return this.work(job);
    thread.weight += weight;
    thread.worker.postMessage(job, buffersIn(job));
    return new Promise((resolve, reject) => thread.waiting.push({ weight, resolve, reject }));
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
  }
}

export function serve<Job>(work: (job: Job) => object): void {
  parentPort?.on('message', (job: Job) => {
    const result = work(job);
    parentPort?.postMessage(result, buffersIn(result));
  });
}
