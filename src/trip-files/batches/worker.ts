import { parentPort } from 'node:worker_threads';
import { readChunk } from '../formats/parquet-chunks.js';
import { fillBlock } from './fill-block.js';
import { buffersIn, type Answer, type Asked } from './threads.js';

parentPort?.on('message', ({ task, job }: Asked) => {
  try {
    const result = { fillBlock, readChunk }[task](job as never);
    parentPort?.postMessage({ result } satisfies Answer, buffersIn(result));
  } catch (error) {
    parentPort?.postMessage({ error } satisfies Answer);
  }
});
