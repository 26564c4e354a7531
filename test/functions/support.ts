import { dev, eventually } from '../app/support.js';
import { startBroker } from '../support/broker/broker.js';

const QUICK = { IDLE_TIMEOUT: '1s', CLOSE_SCHEDULE: '* * * * * *' };

/** `settled` gives the status, once all is read and idle and every window has closed. */
async function startTaking(args, { env = {}, ...options }) {
  const app = await dev(args, { env: { ...QUICK, ...env }, ...options });
  async function settled() {
    let status;
    await eventually(async () => {
      status = await app.json('/api/status');
      const { watermarks, pendingSpans, lastEventAt } = status;
      return watermarks.idle && pendingSpans === 0 && lastEventAt !== null && watermarks.at > lastEventAt;
    }).toBe(true);
    return status;
  }
  async function post(body, headers = {}, query = '') {
    const sent = typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body);
    const response = await fetch(`${app.url}/api/events${query}`, { method: 'POST', body: sent, headers });
    return { status: response.status, ...(await response.json()) };
  }
  return { ...app, settled, post };
}

/** A `dev --listen`, whose windows close a second after the last post. */
export const listen = (args = [], options = {}) => startTaking(['--listen', ...args], options);

/** A `dev --event-hubs` on hubs that hold these messages. There is a fare hub only if one of them is for it. */
export async function readHubs(messages, args = [], options = {}) {
  const broker = await startBroker({ partitions: 2 });
  messages.forEach(({ side, body }, index) =>
    broker.log(side, index % 2).append([{ body: Buffer.from(body) }]),
  );
  const env = broker.env();
  if (!messages.some(({ side }) => side === 'fare')) delete env.FARE_EVENT_HUB;
  return startTaking(['--event-hubs', ...args], { ...options, env: { ...env, ...options.env } });
}
