import { open, unlink, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { InputError } from '../../domain/errors.js';
import { CHUNK_BYTES, type Pass, type Seekable } from './source.js';

const MAX_SPOOL_BYTES = 16 * 1024 ** 3;
/** How long a live pipe has to show its layout. */
const LOOK_MS = 1000;
const LF = 10;

/** Keeps every open file from being collected, which Node reports, when its input is never closed. */
const openFiles = new Set<FileHandle>();

/**
 * Makes bytes that come only once readable again, by copying as much as has been asked for to a
 * temporary file. The file loses its name at once, so it is gone however the process ends.
 */
export class Spool {
  private file: FileHandle | undefined;
  private size = 0;
  private ended = false;
  private passedOn = false;
  private pulling: Promise<void> | undefined;
  private lines = 0;
  /** Whether what has come is whole lines, and more than a header. */
  private showsLayout = false;
  private looking: Promise<'over'> | undefined;
  private readonly chunks: AsyncIterator<Buffer>;

  constructor(
    private readonly name: string,
    bytes: AsyncIterable<Buffer>,
    /** A look ahead, which has no pass, then makes do with the lines that come at once. */
    private readonly isLive = false,
  ) {
    this.chunks = bytes[Symbol.asyncIterator]();
  }

  async *read(pass?: Pass): AsyncGenerator<Buffer> {
    if (this.passedOn) throw new InputError(`${this.name}: a pipe cannot be read again`);
    for (let at = 0; at < this.size || !this.ended;) {
      if (at < this.size) {
        const end = this.size;
        yield* this.range(at, end);
        at = end;
      } else if (pass?.last && !this.pulling) {
        this.passedOn = true;
        yield* { [Symbol.asyncIterator]: () => this.chunks };
        return;
      } else if (!pass && this.isLive && this.showsLayout) {
        this.looking ??= setTimeout(LOOK_MS, 'over', { ref: false });
        if ((await Promise.race([this.looking, this.pull()])) === 'over') return;
      } else {
        await this.pull();
      }
    }
  }

  /** Copies all that is left. */
  async whole(): Promise<Seekable> {
    while (!this.ended) await this.pull();
    return { size: this.size, range: (start, end) => this.range(start, Math.min(end, this.size)) };
  }

  async close(): Promise<void> {
    if (this.file && openFiles.delete(this.file)) await this.file.close();
  }

  private async *range(start: number, end: number): AsyncGenerator<Buffer> {
    for (let at = start; this.file && at < end; at += CHUNK_BYTES) {
      const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - at));
      await this.file.read(chunk, 0, chunk.length, at);
      yield chunk;
    }
  }

  /** Readers that wait at the same time share one pull. A pull that failed fails them all, for good. */
  private pull(): Promise<void> {
    return (this.pulling ??= this.append().then(() => (this.pulling = undefined)));
  }

  private async append(): Promise<void> {
    const next = await this.chunks.next();
    if (next.done) {
      this.ended = true;
      return;
    }
    if (this.size + next.value.length > MAX_SPOOL_BYTES) {
      const limit = `${MAX_SPOOL_BYTES / 1024 ** 3} GB`;
      throw new InputError(
        `${this.name}: its temporary copy is past the limit of ${limit}. Give it as a plain file`,
      );
    }
    if (!this.file) {
      const path = join(tmpdir(), `tipstream-${crypto.randomUUID()}`);
      openFiles.add((this.file = await open(path, 'ax+', 0o600)));
      await unlink(path);
    }
    await this.file.appendFile(next.value);
    this.size += next.value.length;
    const first = next.value.indexOf(LF);
    if (first >= 0) this.lines += first < next.value.length - 1 || next.value.includes('}') ? 2 : 1;
    this.showsLayout = this.lines > 1 && next.value.at(-1) === LF;
  }
}
