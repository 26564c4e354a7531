import { InputError } from '../../domain/errors.js';

/** Above the longest line that tipstream writes: a dead letter of the largest body, with every byte escaped. */
export const MAX_LINE_BYTES = 16 * 1024 * 1024;

const LINE_FEED = 10;

/** The lines of a stream, each with its number, in bounded memory. Blank lines are left out. */
export async function* numberedLines(
  chunks: AsyncIterable<Buffer>,
  name: string,
): AsyncGenerator<[number: number, text: string]> {
  let number = 1;
  let held = [] as Buffer[];
  let heldBytes = 0;
  function hold(part: Buffer): void {
    held.push(part);
    if ((heldBytes += part.length) <= MAX_LINE_BYTES) return;
    throw new InputError(`${name}: line ${number} is longer than ${MAX_LINE_BYTES / 1024 / 1024} MiB`);
  }
  function take(): [number, string][] {
    const line: [number, string] = [number++, Buffer.concat(held).toString().trim()];
    held = [];
    heldBytes = 0;
    return line[1] === '' ? [] : [line];
  }
  for await (const chunk of chunks) {
    let start = 0;
    for (let end; (end = chunk.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      hold(chunk.subarray(start, end));
      yield* take();
    }
    hold(chunk.subarray(start));
  }
  yield* take();
}
