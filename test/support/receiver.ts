import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A webhook's receiver on 127.0.0.1, for one test. `answer` may be replaced, and need not reply. */
export async function startReceiver() {
  const server = createServer(async (request, response) => {
    receiver.posts.push({ path: request.url, headers: request.headers, body: await text(request) });
    receiver.answer(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const receiver = {
    url: `http://127.0.0.1:${server.address().port}/hooks/HIDDEN-TOKEN`,
    posts: [],
    answer: (response) => response.end(),
    messages: () => receiver.posts.map(({ body }) => JSON.parse(body)),
    stop: () => void server.close().closeAllConnections(),
  };
  onTestFinished(receiver.stop);
  return receiver;
}
