import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { BrokenFileError } from '../faults.js';
import { CHUNK_BYTES } from './source.js';

/** zlib's `inflate9`, as zlib-streams compiles it. Handles and buffers are addresses in `memory`. */
interface Zlib {
  memory: { buffer: ArrayBuffer };
  malloc(bytes: number): number;
  inflate9_new(): number;
  inflate9_init_raw(stream: number): number;
  /** Gives zlib's status in the top byte, and the number of bytes written below it. */
  inflate9_process(stream: number, from: number, has: number, to: number, room: number, flush: 0): number;
  inflate9_last_consumed(stream: number): number;
}

declare const WebAssembly: {
  compile(bytes: Buffer): Promise<object>;
  instantiate(module: object): Promise<{ exports: Zlib }>;
};

const STREAM_END = 1;
const NEEDS_INPUT = -5;

const compiled = await WebAssembly.compile(
  await readFile(createRequire(import.meta.url).resolve('zlib-streams/zlib-streams.wasm')),
);

/**
 * Unpacks Deflate64, which Node's zlib lacks. The package's own streams unpack a whole chunk however
 * large it grows, and leak when a reading stops early. So each reading here has an instance of its
 * own, and asks it for one chunk at a time.
 */
export async function* inflate64(name: string, packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { exports: zlib } = await WebAssembly.instantiate(compiled);
  const input = zlib.malloc(CHUNK_BYTES);
  const output = zlib.malloc(CHUNK_BYTES);
  const stream = zlib.inflate9_new();
  const heap = (): Buffer => Buffer.from(zlib.memory.buffer);
  zlib.inflate9_init_raw(stream);
  for await (const chunk of packed) {
    for (let at = 0, written = 0; at < chunk.length || written === CHUNK_BYTES;) {
      const given = chunk.copy(heap(), input, at, Math.min(at + CHUNK_BYTES, chunk.length));
      const result = zlib.inflate9_process(stream, input, given, output, CHUNK_BYTES, 0);
      const status = result >> 24;
      written = result & 0xffffff;
      at += zlib.inflate9_last_consumed(stream);
      if (written > 0) yield Buffer.from(heap().subarray(output, output + written));
      if (status === STREAM_END) return;
      if (status < 0 && status !== NEEDS_INPUT) {
        throw new BrokenFileError(`${name}: the archive is damaged (its Deflate64 data is not valid)`);
      }
    }
  }
}
