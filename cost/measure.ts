import { SAMPLE_START } from '../generator/sample/sample.js';
import { loadBoundaries } from '../src/adapters/boundaries/load-boundaries.js';
import { readSettings, type Environment } from '../src/adapters/settings.js';
import { isWorthSending, SEND_EVERY_MS } from '../src/adapters/telemetry/open-telemetry.js';
import { PAGE_CAPACITY } from '../src/domain/cells/page.js';
import { SIDES, type Side } from '../src/domain/trip/records.js';
import { ingest, ingestPost, type HubEvent } from '../src/pipeline/ingest/ingest.js';
import { createPipeline } from '../src/pipeline/pipeline.js';
import type { Hubs } from '../src/pipeline/ports/hubs.js';
import { noTelemetry, type Telemetry } from '../src/pipeline/ports/telemetry.js';
import { tick } from '../src/pipeline/close/tick.js';
import { catchUp } from '../src/pipeline/operations/catch-up.js';
import { recordBackupAge, saveLastBackup } from '../src/pipeline/stored/last-runs.js';
import { watchUnusual } from '../src/pipeline/status/watch-unusual.js';
import { countingStores, noUsage, type Usage } from './counting-stores.js';
import type { Deployment } from './deployment.js';
import { steadyTraffic } from './traffic.js';

export interface Scenario {
  eventsPerSecond: number;
  env?: Environment;
  /** The halves share only a trip id. */
  tripIds?: boolean;
  warmUpSeconds: number;
  seconds: number;
  /** Sees each Table entity read or written after the warm-up. The timer has no hub partition. */
  onEntity?: (tablePartition: string, hubPartition: string | undefined, now: number) => void;
}

export interface Work extends Usage {
  executions: number;
  events: number;
  cpuSeconds: number;
}

/** Amounts for each second of wall time. */
export interface Measured {
  triggers: Work;
  timer: Work;
  eventBytes: number;
  /** New pages of cells, each of which the backup copies. */
  pages: number;
  /** Rows in Application Insights: one for each series that a function reports between two sends. */
  metricRows: number;
  /** From enqueueing to the start of the event's batch. Not by the second. */
  meanWaitSeconds: number;
}

interface Partition {
  side: Side;
  id: string;
  gathered: HubEvent[];
  last: { sequenceNumber: number; enqueuedMs: number };
}

const noWork = (): Work => ({ ...noUsage(), executions: 0, events: 0, cpuSeconds: 0 });
const scaled = (work: Work, factor: number): Work =>
  Object.fromEntries(Object.entries(work).map(([name, value]) => [name, value * factor])) as unknown as Work;

/** The rides as lines of JSON, or the fares as rows under one header. */
const bodyOf = (events: readonly HubEvent[]): Buffer =>
  Buffer.from(
    events.map(({ body }, at) => (at === 0 ? String(body) : String(body).replace(/^.*\r\n/, ''))).join('\n'),
  );

const hubsOf = (partitions: readonly Partition[]): Hubs => ({
  partitions: (side) =>
    Promise.resolve(
      partitions
        .filter((each) => each.side === side)
        .map(({ id, last }) => ({
          id,
          isEmpty: last.sequenceNumber < 0,
          firstSequenceNumber: 0,
          lastSequenceNumber: last.sequenceNumber,
          lastEnqueuedMs: last.enqueuedMs,
        })),
    ),
  read: () => Promise.reject(new Error('no event is missed in the model')),
  close: () => Promise.resolve(),
});

function tickSecondsOf(schedule: string): number {
  const match = /^\*\/(\d+) \* \* \* \* \*$/.exec(schedule);
  if (!match)
    throw new Error(`The model knows only schedules of the form "*/N * * * * *", not "${schedule}"`);
  return Number(match[1]);
}

/** Runs the real triggers and timer on a simulated clock, with batches cut as the Functions host cuts them. */
export async function measure(deployment: Deployment, scenario: Scenario): Promise<Measured> {
  const { eventsPerSecond, warmUpSeconds, seconds } = scenario;
  const settings = readSettings({
    BACKUP_BLOB_ENDPOINT: 'https://backup.invalid',
    SHARD_COUNT: String(deployment.partitions),
    ...scenario.env,
  });
  const tickSeconds = tickSecondsOf(settings.closeSchedule);
  const isPosted = deployment.hubs === 0;
  const partitions = SIDES.flatMap((side) =>
    Array.from({ length: isPosted ? 1 : deployment.partitions }, (_, id): Partition => {
      return { side, id: String(id), gathered: [], last: { sequenceNumber: -1, enqueuedMs: 0 } };
    }),
  );
  const start = SAMPLE_START + 12 * 3600;
  let now = start - warmUpSeconds;
  const triggers = noWork();
  const timer = noWork();
  const sum = { bytes: 0, waitSeconds: 0 };
  const rows = new Set<string>();
  let running: { name: string; work: Work; partition?: string } = { name: '', work: noWork() };
  const telemetry: Telemetry = {
    ...noTelemetry,
    record(metric, value, dimensions) {
      if (now >= start && isWorthSending(metric, value))
        rows.add(
          JSON.stringify([Math.floor((now * 1000) / SEND_EVERY_MS), running.name, metric, dimensions]),
        );
    },
  };
  const { onEntity } = scenario;
  const parts = {
    ...countingStores(
      () => running.work,
      onEntity &&
        ((table, partition) => {
          if (now >= start) onEntity(`${table}/${partition}`, running.partition, now);
        }),
      deployment.hasCosmos,
    ),
    settings,
    locator: (await loadBoundaries(settings.boundaries, { warn: console.warn })).locator,
    hubs: hubsOf(partitions.filter(({ side }) => SIDES.indexOf(side) < deployment.hubs)),
    telemetry,
    clock: { nowMs: () => now * 1000, backOff: () => Promise.resolve() },
    warn: console.warn,
  };
  // In Azure each function has instances of its own, so none gains from what another remembers.
  const pipelines = {
    ride: createPipeline(parts),
    fare: createPipeline(parts),
    timer: createPipeline(parts),
  };
  async function execute(
    name: string,
    work: Work,
    handler: () => Promise<unknown>,
    partition?: string,
  ): Promise<void> {
    running = { name, partition, work: now >= start ? work : noWork() };
    const before = process.cpuUsage();
    await handler();
    const { user, system } = process.cpuUsage(before);
    running.work.executions += 1;
    running.work.cpuSeconds += (user + system) / 1e6;
  }

  await saveLastBackup(parts, { version: 1, firstTriedAtMs: now * 1000 });
  const traffic = steadyTraffic(eventsPerSecond, deployment.partitions, scenario.tripIds);
  for (; now < start + seconds; now++) {
    for (const { side, partition, body } of traffic(now)) {
      const hub = deployment.hubs === 1 ? 0 : SIDES.indexOf(side);
      const to = partitions[isPosted ? hub : hub * deployment.partitions + partition];
      to.last = { sequenceNumber: to.last.sequenceNumber + 1, enqueuedMs: now * 1000 };
      to.gathered.push({ body, sequenceNumber: to.last.sequenceNumber, enqueuedMs: to.last.enqueuedMs });
      if (now >= start) sum.bytes += body.length;
    }
    for (const { side, id, gathered } of partitions) {
      // The host's wait begins with the first event that it holds.
      const waited =
        gathered.length > 0 && now - gathered[0].enqueuedMs / 1000 >= deployment.batchWaitSeconds;
      if (!waited && gathered.length < deployment.minBatch) continue;
      const events = gathered.splice(0);
      const store = (): Promise<unknown> =>
        isPosted
          ? ingestPost(pipelines.ride, bodyOf(events))
          : ingest(pipelines[side], { side, partition: id, events });
      await execute(side, triggers, store, id);
      if (now < start) continue;
      triggers.events += events.length;
      for (const { enqueuedMs } of events) sum.waitSeconds += now - enqueuedMs / 1000;
    }
    if (now % tickSeconds !== 0) continue;
    await execute('timer', timer, async () => {
      for (const step of [recordBackupAge, tick, catchUp, watchUnusual]) await step(pipelines.timer);
    });
  }

  const cells = settings.shards / settings.sliceSeconds;
  return {
    pages: cells * Math.ceil(eventsPerSecond / 2 / cells / PAGE_CAPACITY),
    triggers: scaled(triggers, 1 / seconds),
    timer: scaled(timer, 1 / seconds),
    eventBytes: sum.bytes / seconds,
    metricRows: rows.size / seconds,
    meanWaitSeconds: triggers.events && sum.waitSeconds / triggers.events,
  };
}
