import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf, UsageError } from '../domain/errors.js';
import { MAX_BODY_BYTES } from '../records/bodies/read-body.js';
import type { HttpReply, LocalHost } from './host.js';

export interface LocalServer {
  url: string;
  close(): Promise<void>;
}

/** The port of `func start`. */
const USUAL_PORT = 7071;

/** A web page can point a name of its own at 127.0.0.1, and would then be let read the replies. A tunnel may change the port. */
const OWN_NAME = /^(localhost|127\.0\.0\.1|\[::1\])(:\d{1,5})?$/i;

const problem = (status: number, title: string, detail: string): HttpReply => ({
  status,
  headers: { 'content-type': 'application/problem+json' },
  body: Buffer.from(JSON.stringify({ status, title, detail })),
});

/** Keeps just enough of a body that is too long to show that it is. The rest is read, or the sender might miss the reply. */
async function bodyOf(request: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of request) {
    if (length <= MAX_BODY_BYTES) chunks.push(chunk);
    length += chunk.length;
  }
  return Buffer.concat(chunks);
}

async function replyTo(host: LocalHost, request: IncomingMessage): Promise<HttpReply> {
  const { method = 'GET', url = '/' } = request;
  if (!url.startsWith('/')) return problem(400, 'Bad Request', 'The path must begin with /.');
  const headers = Object.fromEntries(
    Object.entries(request.headers).map(([name, value]) => [name, String(value)]),
  );
  const authority = request.headers.host ?? '';
  if (!OWN_NAME.test(authority))
    return problem(
      403,
      'Forbidden',
      'This app answers only at localhost or 127.0.0.1. Use one of those addresses.',
    );
  // A browser lets any page post to any address, but always says which page it is.
  const isRead = method === 'GET' || method === 'HEAD';
  const { origin } = request.headers;
  if (!isRead && origin !== undefined && origin !== `http://${authority}`.toLowerCase())
    return problem(403, 'Forbidden', 'A page of another site cannot post to this app.');
  try {
    const body = isRead ? undefined : { bytes: await bodyOf(request) };
    const reply = await host.request({ method, url: `http://${authority}${url}`, headers, body });
    return reply ?? problem(404, 'Not Found', 'No function has this route and method.');
  } catch (error) {
    return problem(500, 'Internal Server Error', messageOf(error));
  }
}

/** Serves the app's HTTP functions on 127.0.0.1. Given no port, it takes the usual one, or else any that is free. */
export async function serve(host: LocalHost, port?: number): Promise<LocalServer> {
  const server = createServer((request: IncomingMessage, response: ServerResponse) => {
    void replyTo(host, request).then(({ status, headers, body }) => {
      request.resume();
      response.statusCode = status;
      response.setHeaders(new Map(Object.entries(headers))).end(body);
    });
  });
  try {
    await once(server.listen(port ?? USUAL_PORT, '127.0.0.1'), 'listening');
  } catch (cause) {
    if (port === undefined) return serve(host, 0);
    const busy = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new UsageError(
      `--port ${port}: ${busy ? 'it is in use' : messageOf(cause)}. --port 0 picks a free one`,
      { cause },
    );
  }
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
