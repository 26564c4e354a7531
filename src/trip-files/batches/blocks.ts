import { closeSync, openSync, readSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { CHUNK_BYTES } from '../containers/source.js';

const LF = 10;

/** Writes a file's next bytes into a buffer that has room, and gives how many: 0 at the end. */
type Filler = (buffer: Buffer) => Promise<number>;

/** Straight from the disk. A stream's chunks would each be garbage, whose collection costs more than reading them. */
export function fileFiller(path: string, size: number, advance?: (bytes: number) => void): Filler {
  let position = 0;
  return async (buffer) => {
    // The workers' answers come in meanwhile.
    await setImmediate();
    const file = openSync(path, 'r');
    try {
      const count = readSync(file, buffer, 0, Math.min(buffer.length, size - position), position);
      position += count;
      advance?.(count);
      return count;
    } finally {
      closeSync(file);
    }
  };
}

export function streamFiller(stream: AsyncIterable<Buffer>): Filler {
  const chunks = stream[Symbol.asyncIterator]();
  let held: Buffer = Buffer.alloc(0);
  return async (buffer) => {
    while (held.length === 0) {
      const next = await chunks.next();
      if (next.done) return 0;
      held = next.value;
    }
    const count = held.copy(buffer);
    held = held.subarray(count);
    return count;
  };
}

/** Cuts a file into blocks of whole lines, and keeps whatever it cannot for another reader. */
export class Blocks {
  private readonly spare: ArrayBufferLike[] = [];
  /** What was read past the last block's end. */
  private held = Buffer.alloc(0);
  private ended = false;
  private fault: { error: unknown } | undefined;

  constructor(
    private readonly fill: Filler,
    private readonly blockBytes: number,
  ) {}

  /** Undefined at the end or a break of the file, and where a whole block has no LF. */
  async next(): Promise<Uint8Array | undefined> {
    const buffer = Buffer.from(this.spare.pop() ?? new SharedArrayBuffer(this.blockBytes));
    let length = this.held.copy(buffer);
    while (length < buffer.length && !this.ended) {
      const count = await this.fill(buffer.subarray(length)).catch(
        (error: unknown) => void (this.fault = { error }),
      );
      if (count) length += count;
      else this.ended = true;
    }
    const end = buffer.subarray(0, length).lastIndexOf(LF) + 1;
    this.held = Buffer.from(buffer.subarray(end, length));
    return end === 0 ? undefined : new Uint8Array(buffer.buffer, 0, end);
  }

  /** A later block may then be read into the same memory. */
  giveBack(block: Uint8Array): void {
    this.spare.push(block.buffer);
  }

  /** All that `next` has not given. It ends as the file does, with its error if it broke. */
  async *rest(): AsyncGenerator<Buffer> {
    if (this.held.length > 0) yield this.held;
    if (this.fault) throw this.fault.error;
    while (!this.ended) {
      const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
      const count = await this.fill(buffer);
      if (count > 0) yield buffer.subarray(0, count);
      else this.ended = true;
    }
  }
}
