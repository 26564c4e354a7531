// One host process of `drain`. As the Functions host does, it hands over one batch at a time for
// each of its partitions of each hub, and all of those at once.
import { once } from 'node:events';
import { SIDES } from '../src/domain/trip/records.js';
import type { WireBatch } from '../src/local/host.js';
import { readMarkers } from '../src/pipeline/stored/markers.js';
import { loadApp, statsOfHost } from './app.js';
import { Backlog } from './backlog.js';
import type { HostOrders, HostReport } from './drain.js';
import { peakMbOf } from './processes.js';
import { watchStorage } from './storage-traffic.js';

async function step(done: string | HostReport): Promise<void> {
  const next = once(process, 'message');
  process.send?.(done);
  await next;
}

async function post({ events: [{ body }] }: WireBatch): Promise<void> {
  const headers = { authorization: `Bearer ${process.env.EVENTS_KEY}` };
  const url = 'http://127.0.0.1/api/events';
  const reply = await app.host.request({ method: 'POST', url, headers, body: { bytes: body } });
  if (reply?.status !== 200) throw new Error(`A post was answered with ${reply?.status}`);
}

const { folder, feed, partitions, hasTimer } = JSON.parse(process.argv[2]) as HostOrders;
const traffic = watchStorage();
const backlog = await Backlog.open(folder);
const noHubs = { partitions: () => Promise.resolve([]), close: () => Promise.resolve() };
const app = await loadApp(feed === 'posts' ? noHubs : backlog);
await step('loaded');

const before = process.cpuUsage();
const timers = hasTimer ? app.startTimers() : undefined;
await Promise.all(
  SIDES.flatMap((side) =>
    partitions.map(async (partition) => {
      for await (const batch of backlog.batches(side, partition))
        await (feed === 'posts' ? post(batch) : app.host.deliver(batch));
    }),
  ),
);
await step('drained');

while (timers && (await readMarkers(app.pipeline)).length > 0) await timers.closeWindows();
timers?.stop();
const { user, system } = process.cpuUsage(before);
await step({
  ...traffic(),
  cpuSeconds: (user + system) / 1e6,
  peakMb: peakMbOf(process.pid),
});

process.send?.(hasTimer ? await statsOfHost(app.host) : '', () => process.exit());
