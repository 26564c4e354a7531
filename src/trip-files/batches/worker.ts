import { parentPort } from 'node:worker_threads';
import zstd from '@foxglove/wasm-zstd';
import { compressors } from 'hyparquet-compressors';
import { readChunk } from '../formats/parquet-chunks.js';
import { fillBlock } from './fill-block.js';
import { buffersIn, type Answer, type Asked } from './threads.js';

// TLC's files are packed with Zstandard. For a file that is worth a worker, WebAssembly is much the faster.
await zstd.isLoaded;
compressors.ZSTD = zstd.decompress;

parentPort?.on('message', ({ task, job }: Asked) => {
  try {
    const result = { fillBlock, readChunk }[task](job as never);
    parentPort?.postMessage({ result } satisfies Answer, buffersIn(result));
  } catch (error) {
    parentPort?.postMessage({ error } satisfies Answer);
  }
});
