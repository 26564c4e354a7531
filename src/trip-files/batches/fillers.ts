import { open } from 'node:fs/promises';

/** Writes a file's next bytes into a buffer that has room, and gives how many: 0 at the end. */
export type Filler = (buffer: Buffer) => Promise<number>;

/** Straight from the disk. A stream's chunks would each be garbage, whose collection costs more than reading them. */
export function fileFiller(path: string, size: number, advance?: (bytes: number) => void): Filler {
  let position = 0;
  return async (buffer) => {
    const file = await open(path);
    try {
      const { bytesRead } = await file.read(buffer, 0, Math.min(buffer.length, size - position), position);
      position += bytesRead;
      advance?.(bytesRead);
      return bytesRead;
    } finally {
      await file.close();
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
