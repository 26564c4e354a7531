import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { startAzurite } from '../scripts/azurite.js';
import { PARTITIONS } from '../src/local/local-hubs.js';
import { makeBacklog } from './backlog.js';
import type { Feed } from './inputs/feeds.js';
import { cpuSecondsOf, forkPart, nextMessage, peakMbOf } from './processes.js';
import type { StorageTraffic } from './storage-traffic.js';

const EVENTS_KEY = randomUUID();

export interface HostOrders {
  folder: string;
  feed: Feed;
  partitions: number[];
  /** One host runs the timer, as in Azure. */
  hasTimer: boolean;
}

export interface HostReport extends StorageTraffic {
  cpuSeconds: number;
  peakMb: number;
}

/** `peakMb` is of the largest host, and the rest is summed over them. */
export interface Drained extends HostReport {
  /** From the first batch until every window is closed. */
  seconds: number;
  azuriteCpuSeconds: number;
  azuritePeakMb: number;
}

/**
 * Drains a backlog through the registered triggers and timer into a new Azurite, with so many host
 * processes. Throws unless `/api/stats` then gives `expectedCsv`.
 */
export async function drainExactly(
  trips: number,
  expectedCsv: string,
  { hostCount = 1, feed = 'events' }: { hostCount?: number; feed?: Feed } = {},
): Promise<Drained> {
  const folder = await makeBacklog(trips, feed);
  const azurite = await startAzurite();
  const hosts = Array.from({ length: hostCount }, (_, index) => {
    const partitions = [...Array(PARTITIONS).keys()].filter((partition) => partition % hostCount === index);
    const orders: HostOrders = { folder, feed, partitions, hasTimer: index === 0 };
    return forkPart('drain-host', orders, {
      STORAGE_CONNECTION_STRING: azurite.connectionString,
      // The last windows of posts close only once those have fallen silent.
      ...(feed === 'posts' && { EVENTS_KEY, IDLE_TIMEOUT: '1s' }),
    });
  });
  const ended = Promise.all(hosts.map((host) => once(host, 'exit')));
  const replies = <T>(): Promise<T[]> => Promise.all(hosts.map((host) => nextMessage<T>(host)));
  function step<T>(): Promise<T[]> {
    for (const host of hosts) host.send('go on');
    return replies<T>();
  }
  try {
    await replies();
    const startedMs = performance.now();
    const azuriteBefore = cpuSecondsOf(azurite.pid);
    await step();
    const reports = await step<HostReport>();
    const sum = (name: keyof HostReport): number => reports.reduce((total, each) => total + each[name], 0);
    const drained = {
      seconds: (performance.now() - startedMs) / 1000,
      azuriteCpuSeconds: cpuSecondsOf(azurite.pid) - azuriteBefore,
      azuritePeakMb: peakMbOf(azurite.pid),
      cpuSeconds: sum('cpuSeconds'),
      calls: sum('calls'),
      conflicts: sum('conflicts'),
      bytes: sum('bytes'),
      peakMb: Math.max(...reports.map(({ peakMb }) => peakMb)),
    };
    const [csv] = await step<string>();
    if (csv !== expectedCsv) throw new Error('The triggers and replay disagree');
    if (drained.calls === 0) throw new Error('The storage calls went uncounted');
    await ended;
    return drained;
  } finally {
    for (const host of hosts) host.kill();
    await ended;
    await azurite.stop();
  }
}
