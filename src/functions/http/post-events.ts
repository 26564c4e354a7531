import { createHash, timingSafeEqual } from 'node:crypto';
import type { HttpRequest, HttpResponseInit, InvocationContext } from '@azure/functions';
import { TipstreamError } from '../../domain/errors.js';
import { ingestPost } from '../../pipeline/ingest/ingest.js';
import { jsonAnswer, problemAnswer, type Answer } from '../../pipeline/query/api/answer.js';
import { KEY_PARAMETER } from '../../pipeline/query/api/requests.js';
import { MAX_BODY_BYTES, TOO_LONG } from '../../records/bodies/read-body.js';
import { invoke, listens, settings } from '../runtime.js';
import { respond } from './respond.js';
import { problemOf } from './serve.js';

const digestOf = (key: string): Buffer => createHash('sha256').update(key).digest();

function refusal({ headers }: HttpRequest, url: URL): Answer | undefined {
  const { eventsKey } = settings;
  if (eventsKey === undefined) {
    const advice = 'In Azure, set EVENTS_KEY. On this machine, run `tipstream dev --listen`.';
    return listens() ? undefined : problemAnswer(403, `This app takes no posts. ${advice}`);
  }
  const shown = [
    headers.get('authorization')?.replace(/^Bearer +/i, ''),
    headers.get('x-functions-key'),
    url.searchParams.get(KEY_PARAMETER),
  ];
  if (shown.some((key) => key && timingSafeEqual(digestOf(key), digestOf(eventsKey)))) return undefined;
  return problemAnswer(
    401,
    'Send the value of EVENTS_KEY as "Authorization: Bearer KEY". No other key can post.',
  );
}

async function store(request: HttpRequest, context: InvocationContext): Promise<Answer> {
  try {
    const body = Buffer.from(await request.arrayBuffer());
    if (body.length > MAX_BODY_BYTES)
      return problemAnswer(413, `The body is ${TOO_LONG}, and none of it was stored. Post it in parts.`);
    return jsonAnswer(await invoke((pipeline) => ingestPost(pipeline, body)));
  } catch (error) {
    context.error(error instanceof TipstreamError ? error.message : error);
    return problemOf(error);
  }
}

/** Answers 200 only when every record is stored or is a dead letter. After any other answer, posting again is safe. */
export async function postEvents(
  request: HttpRequest,
  context: InvocationContext,
): Promise<HttpResponseInit> {
  const url = new URL(request.url);
  const answer = refusal(request, url) ?? (await store(request, context));
  return respond(
    answer,
    { url, header: (name) => (name === 'accept-encoding' ? request.headers.get(name) : null) },
    undefined,
  );
}
