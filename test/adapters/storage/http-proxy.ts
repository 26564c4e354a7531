import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/**
 * Stands before a port of 127.0.0.1 until the test ends. Each fault in `faults` takes one request, as
 * `{ incoming, outgoing, forward }`, in place of passing it on. `seen` lists the requests.
 */
export async function startHttpProxy(port) {
  const proxy = { port: 0, faults: [], seen: [] };
  const server = createServer(async (incoming, outgoing) => {
    const { method, url: path, headers } = incoming;
    proxy.seen.push(`${method} ${path}`);
    const sent = await buffer(incoming);
    const forward = async (otherPath = path) => {
      const [reply] = await once(
        request({ host: '127.0.0.1', port, method, path: otherPath, headers }).end(sent),
        'response',
      );
      return { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
    };
    await (proxy.faults.shift() ?? passOn)({ incoming, outgoing, forward });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  proxy.port = server.address().port;
  onTestFinished(() => server.close().closeAllConnections());
  return proxy;
}

export const rewriting =
  (change) =>
  async ({ incoming, outgoing, forward }) => {
    const { status, headers, body } = await forward(change(incoming.url));
    outgoing.writeHead(status, headers).end(body);
  };

export const passOn = rewriting((path) => path);

export async function loseReply({ outgoing, forward }) {
  await forward();
  outgoing.destroy();
}

export const neverAnswer = () => undefined;

export async function cutBody({ outgoing, forward }) {
  const { status, headers, body } = await forward();
  outgoing.writeHead(status, headers).write(body.subarray(0, 5), () => outgoing.destroy());
}

export async function stallInBody({ outgoing, forward }) {
  const { status, headers, body } = await forward();
  outgoing.writeHead(status, headers).write(body.subarray(0, 5));
}

export const answer =
  (status, body = {}, headers = {}) =>
  ({ outgoing }) =>
    outgoing.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
