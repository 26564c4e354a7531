import { parentPort, workerData } from 'node:worker_threads';
import { simulateMany } from './simulate.js';

// Every injected fault makes an error, and only `--seed` shows a stack.
Error.stackTraceLimit = 0;

const { first, count, options } = workerData;
parentPort.postMessage(await simulateMany(first, count, options));
