import { countingStores, noUsage } from '../../cost/counting-stores.js';
import { sampleRecords } from '../../generator/sample/sample.js';
import { toWire, type WireMessage } from '../../generator/wire-message.js';
import { loadBoundaries } from '../../src/adapters/boundaries/load-boundaries.js';
import { readSettings } from '../../src/adapters/settings.js';
import { systemClock } from '../../src/adapters/system-clock.js';
import { LocalHubs, ROUND_EVENTS } from '../../src/local/local-hubs.js';
import { tick } from '../../src/pipeline/close/tick.js';
import { ingest } from '../../src/pipeline/ingest/ingest.js';
import { createPipeline, type Pipeline } from '../../src/pipeline/pipeline.js';
import { noTelemetry } from '../../src/pipeline/ports/telemetry.js';
import { readStatus } from '../../src/pipeline/status/status.js';
import { readMarkers } from '../../src/pipeline/stored/markers.js';
import { sampleOf } from '../inputs/input.js';
import { figure, printColumns } from '../report.js';
import type { BenchOptions } from './options.js';

/** The sample's first hour has more than half of an average hour's trips, so at this rate it has them all. */
const inOneHour = (trips: number): ReturnType<typeof sampleRecords> =>
  sampleRecords({ ...sampleOf(trips), tripsPerHour: 2 * trips });

/** What the timer reads and writes to close one window of `trips` trips, and then to revise it for one fare. */
export async function lateFare({ trips }: BenchOptions): Promise<void> {
  const settings = readSettings({});
  const hubs = new LocalHubs();
  let usage = noUsage();
  let entities = 0;
  const parts = {
    ...countingStores(
      () => usage,
      (table) => void (table === 'cells' && entities++),
    ),
    settings,
    locator: (await loadBoundaries(settings.boundaries, { warn: console.warn })).locator,
    hubs,
    telemetry: noTelemetry,
    clock: systemClock,
    warn: console.warn,
  };
  // In Azure each function has instances of its own, so none gains from what another remembers.
  const triggers = { ride: createPipeline(parts), fare: createPipeline(parts) };
  async function send(messages: readonly WireMessage[]): Promise<void> {
    for (const batch of hubs.enqueue(messages, Date.now()).flat()) await ingest(triggers[batch.side], batch);
  }
  async function close(name: string, timer: Pipeline, expected: number): Promise<Record<string, string>> {
    usage = noUsage();
    entities = 0;
    const before = process.cpuUsage();
    await tick(timer);
    const { user, system } = process.cpuUsage(before);
    const column = {
      '': name,
      'Entities of the cells': figure(entities),
      'Table calls': figure(usage.tableCalls),
      'Table KB': figure(usage.tableBytes / 1000, 1),
      'Cassandra calls': figure(usage.cassandraCalls),
      'Cassandra KB': figure(usage.cassandraBytes / 1000, 1),
      'Processor ms, without the SDKs': figure((user + system) / 1000),
    };
    const reader = createPipeline(parts);
    const { summary } = await readStatus(reader);
    const markers = await readMarkers(reader);
    if (markers.length > 0) throw new Error(`${name}: one run of the timer left the window unrevised`);
    if (summary.trips !== expected)
      throw new Error(`${name}: ${summary.trips} trips are counted, of ${expected}`);
    return column;
  }

  const late: WireMessage[] = [];
  const waiting: WireMessage[] = [];
  let fares = 0;
  for (const record of inOneHour(trips)) {
    const isLate = record.side === 'fare' && [1, 2].includes(++fares / Math.floor(trips / 3));
    (isLate ? late : waiting).push(toWire(record, settings.zone));
    if (waiting.length === ROUND_EVENTS) await send(waiting.splice(0));
  }
  await send(waiting);
  hubs.end();

  const warmTimer = createPipeline(parts);
  const columns = [await close('The first close', warmTimer, trips - 2)];
  await send([late[0]]);
  columns.push(await close('A late fare, warm', warmTimer, trips - 1));
  await send([late[1]]);
  columns.push(await close('A late fare, cold', createPipeline(parts), trips));
  printColumns(
    `One run of the timer, for a window of ${figure(trips)} trips; each late fare is counted`,
    columns,
  );
}
