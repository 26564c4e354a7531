import { createHash } from 'node:crypto';
import { Readable, type Transform } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { constants, createBrotliCompress, createGzip } from 'node:zlib';
import type { HttpResponseInit } from '@azure/functions';
import type { Answer } from '../../pipeline/query/api/answer.js';
import { unpackText, type OnPart, type PackedText } from '../../pipeline/query/api/csv-answer.js';
import { EVENTS_PATH } from '../../pipeline/query/api/route-names.js';

export interface Asked {
  url: URL;
  header: (name: string) => string | null;
}

const LEAST_COMPRESSED_BYTES = 1_024;
const RETRY_AFTER_SECONDS = 5;

/** Quick enough to run for each reply. On a megabyte of rows, level 1 takes half of Brotli's time for a tenth more bytes. */
const levelFor = (bytes: number): number => (bytes > 2 ** 20 ? 1 : 3);

/** Each chunk of output is a journey to another thread and back. */
const chunkSize = 2 ** 18;

/** Rows repeat what is near them, and Brotli takes a fifth less time when it looks back only 2^18 bytes. */
const WINDOW_BITS = 18;

/** In order of preference. */
const ENCODERS = {
  br: (level: number) =>
    createBrotliCompress({
      chunkSize,
      params: { [constants.BROTLI_PARAM_QUALITY]: level, [constants.BROTLI_PARAM_LGWIN]: WINDOW_BITS },
    }),
  gzip: (level: number) => createGzip({ chunkSize, level }),
};

function encodingFor(accepted: string | null): keyof typeof ENCODERS | undefined {
  const weights = new Map(
    (accepted ?? '').split(',').map((item) => {
      const [name, weight = 'q=1'] = item.toLowerCase().replaceAll(' ', '').split(';');
      return [name, Number(weight.slice(2))];
    }),
  );
  const weightOf = (name: string): number => weights.get(name) ?? weights.get('*') ?? 0;
  return (['br', 'gzip'] as const)
    .filter((name) => weightOf(name) > 0)
    .sort((a, b) => weightOf(b) - weightOf(a))
    .at(0);
}

const hasTag = (ifNoneMatch: string | null, tag: string): boolean =>
  (ifNoneMatch ?? '').split(',').some((item) => ['*', tag, `W/${tag}`].includes(item.trim()));

/** The cursor holds the question. A key in the address is not repeated. */
function nextPage(url: URL, cursor: string): string {
  const kept = [...url.searchParams].filter(([name]) => name === 'format' || name === 'limit');
  const query = new URLSearchParams([...kept, ['cursor', cursor]]);
  return `<${url.origin}${url.pathname}?${query.toString()}>; rel="next"`;
}

function* partsOf(first: readonly Uint8Array[], rest: readonly PackedText[]): Generator<Uint8Array> {
  yield* first;
  for (const text of rest) yield unpackText(text);
}

/** Unlike `Buffer.concat`, it needs only one part at a time. */
function joined(parts: Iterable<Uint8Array>, bytes: number): Buffer {
  const body = Buffer.alloc(bytes);
  let at = 0;
  for (const part of parts) {
    body.set(part, at);
    at += part.length;
  }
  return body;
}

/** An encoder, all that it will give, and how many parts it has been given. */
interface Compression {
  encoder: Transform;
  chunks: Promise<Buffer[]>;
  taken: number;
}

const compressionBy = (encoder: Transform): Compression => ({
  encoder,
  chunks: encoder.toArray() as Promise<Buffer[]>,
  taken: 0,
});

/** Compresses the first parts of a long body on another thread, while the rest is being written. */
export function headStart({ header }: Asked): { take: OnPart; begun?: Compression } {
  // A client that has a tag will most likely get no body.
  const encoding = header('if-none-match') === null && encodingFor(header('accept-encoding'));
  const start: ReturnType<typeof headStart> = {
    async take(part) {
      if (!encoding) return;
      start.begun ??= compressionBy(ENCODERS[encoding](levelFor(Infinity)));
      start.begun.encoder.write(part);
      start.begun.taken++;
      // The encoder goes on to a part only at a turn of the event loop.
      await setImmediate();
    },
  };
  return start;
}

/** Puts an answer on the wire: with a validator, the next page's address and compression. */
export async function respond(
  answer: Answer,
  asked: Asked,
  label: string | undefined,
  begun?: Compression,
): Promise<HttpResponseInit> {
  const { status, next, prunedBefore, note, rest = [] } = answer;
  const first = answer.parts ?? [Buffer.from(answer.body)];
  const bytes = [...first, ...rest].reduce((sum, { length }) => sum + length, 0);
  const headers: Record<string, string> = {
    'cache-control': status === 200 ? 'private, no-cache' : 'no-store',
    vary: 'Accept-Encoding',
    'x-content-type-options': 'nosniff',
    ...(label && { 'x-data-label': encodeURIComponent(label) }),
    ...(next && { link: nextPage(asked.url, next) }),
    ...(prunedBefore && { 'x-pruned-before': prunedBefore }),
    ...(note && { 'x-note': note }),
    ...(status === 405 && {
      allow: asked.url.pathname.toLowerCase().startsWith(EVENTS_PATH) ? 'POST' : 'GET, HEAD',
    }),
    ...(status === 503 && { 'retry-after': String(RETRY_AFTER_SECONDS) }),
  };
  if (status === 200) {
    // A CSV page can gain a next page while its body stays the same. The tag is weak because encodings share it.
    const digest = createHash('sha256');
    for (const part of [...first, ...rest.map(({ deflated }) => deflated), next ?? '']) digest.update(part);
    const tag = `"${digest.digest('base64url').slice(0, 27)}"`;
    headers.etag = `W/${tag}`;
    if (hasTag(asked.header('if-none-match'), tag)) return { status: 304, headers };
  }
  headers['content-type'] = answer.contentType;
  const encoding = bytes >= LEAST_COMPRESSED_BYTES && encodingFor(asked.header('accept-encoding'));
  let body: Buffer;
  if (encoding) {
    headers['content-encoding'] = encoding;
    // A question that failed after its first parts has another body, with none.
    const { encoder, chunks, taken } =
      (answer.parts && begun) ?? compressionBy(ENCODERS[encoding](levelFor(bytes)));
    Readable.from(partsOf(first.slice(taken), rest), { objectMode: false }).pipe(encoder);
    body = Buffer.concat(await chunks);
  } else body = joined(partsOf(first, rest), bytes);
  answer.release?.();
  return { status, headers, body };
}
