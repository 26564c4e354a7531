import { CHUNK_BYTES } from '../containers/source.js';
import type { Filler } from './fillers.js';

const LF = 10;

/** Cuts a file into blocks of whole lines, and keeps whatever it cannot for another reader. */
export class Blocks {
  private readonly spare: ArrayBuffer[] = [];
  /** What was read past the last block's end. */
  private held = Buffer.alloc(0);
  private ended = false;
  private fault: { error: unknown } | undefined;

  constructor(
    private readonly fill: Filler,
    private readonly blockBytes: number,
  ) {}

  /** Undefined at the end or a break of the file, and where a whole block has no LF. */
  async next(): Promise<Uint8Array<ArrayBuffer> | undefined> {
    const buffer = Buffer.from(this.spare.pop() ?? new ArrayBuffer(this.blockBytes));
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
  giveBack(block: Uint8Array<ArrayBuffer>): void {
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
