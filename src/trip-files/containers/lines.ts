import { MAX_LINE_BYTES } from '../../records/csv/layout.js';
import type { Lines } from '../../records/csv/row-reader.js';
import { BrokenFileError } from '../faults.js';

const LF = 10;
const CR = 13;
/** CR CR LF is what a CRLF becomes when Windows writes it as text once more. */
const LINE_END = /\r{0,2}\n|\r/;

/** Where the last whole line ends. A CR near the end may be the start of a longer line end. */
function endOfLines(bytes: Buffer): number {
  const afterLf = bytes.lastIndexOf(LF) + 1;
  return afterLf > 0 || bytes.length < 3 ? afterLf : bytes.lastIndexOf(CR, -3) + 1;
}

/** Cuts UTF-8 into lines, in bounded memory. A file that breaks off gives what it has, and then throws. */
export async function* readLines(bytes: AsyncIterable<Buffer>, firstLine = 1): AsyncGenerator<Lines> {
  let first = firstLine;
  let rest: Buffer = Buffer.alloc(0);
  let overlong: string | undefined;
  let fault: BrokenFileError | undefined;
  const decode = (piece: Buffer): string[] => {
    const texts = piece.toString().split(piece.includes(CR) ? LINE_END : '\n');
    if (overlong !== undefined) texts[0] = overlong;
    overlong = undefined;
    if (first === 1) texts[0] = texts[0].replace(/^\uFEFF+/, '');
    return texts;
  };
  try {
    for await (const chunk of bytes) {
      rest = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
      const end = endOfLines(rest);
      if (end > 0) {
        const texts = decode(rest.subarray(0, end));
        texts.pop();
        rest = rest.subarray(end);
        yield { first, texts };
        first += texts.length;
      } else if (overlong !== undefined || rest.length > MAX_LINE_BYTES + 2) {
        overlong ??= rest.toString('latin1', 0, MAX_LINE_BYTES + 1);
        rest = rest.subarray(-2);
      }
    }
  } catch (error) {
    if (!(error instanceof BrokenFileError)) throw error;
    fault = error;
  }
  const texts = decode(rest);
  // DOS ended its text files with a Ctrl-Z.
  const last = texts.pop()?.replace('\x1a', '') ?? '';
  if (texts.length > 0) yield { first, texts };
  if (last !== '') yield { first: first + texts.length, texts: [last], unended: fault ? 'broken' : 'file' };
  if (fault) throw fault;
}

const HEAD_LINES = 1000;
const HEAD_CHARACTERS = 1024 * 1024;

/** The first lines, from which a file's layout is told. Their number does not depend on how the bytes arrive. */
export async function readHead(lines: AsyncIterable<Lines>): Promise<string[]> {
  const head: string[] = [];
  let filled = 0;
  let characters = 0;
  try {
    for await (const { texts } of lines) {
      for (const text of texts) {
        head.push(text);
        characters += Math.min(text.length + 1, HEAD_CHARACTERS / 16);
        if (text !== '') filled++;
        if (filled >= HEAD_LINES || characters >= HEAD_CHARACTERS) return head;
      }
    }
  } catch (error) {
    if (!(error instanceof BrokenFileError) || head.length < 2) throw error;
  }
  return head;
}
