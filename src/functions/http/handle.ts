import functions, {
  type HttpRequest,
  type HttpResponse,
  type HttpResponseInit,
  type InvocationContext,
} from '@azure/functions';
import type { Route } from '../../pipeline/query/api/route-names.js';
import { runtime, settings } from '../runtime.js';
import { whileHeapIsTight } from '../heap.js';
import { headStart, respond } from './respond.js';
import { serve } from './serve.js';

/**
 * The library sends what `arrayBuffer` gives, for which it would copy a body three times. A 512 MB instance has no
 * room for that with a long CSV, so this hands over the bytes themselves.
 */
function uncopied({ body, ...head }: HttpResponseInit): HttpResponseInit | HttpResponse {
  if (!Buffer.isBuffer(body) || body.length !== body.buffer.byteLength) return { ...head, body };
  return Object.assign(new functions.HttpResponse(head), { arrayBuffer: () => Promise.resolve(body.buffer) });
}

export async function handle(
  route: Route | undefined,
  request: HttpRequest,
  context: InvocationContext,
): Promise<HttpResponseInit | HttpResponse> {
  // Not `request.query`, in which the host has joined repeated parameters with commas.
  const url = new URL(request.url);
  const logError = (error: unknown): void => context.error(error);
  async function reply(): Promise<HttpResponseInit> {
    const asked = { url, header: (name: string) => request.headers.get(name) };
    const start = headStart(asked);
    const answer = await serve(
      route,
      { method: request.method, url },
      { runtime, logError, onPart: start.take },
    );
    return respond(answer, asked, settings.label, start.begun);
  }
  return uncopied(await (url.searchParams.get('format') === 'csv' ? whileHeapIsTight(reply) : reply()));
}
