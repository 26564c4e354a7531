import { earliestEventPosition, EventHubConsumerClient } from '@azure/event-hubs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { toWire } from '../../generator/wire-message.js';
import { MemoryEntityStore } from '../support/memory/entity-store.js';
import { readSettings } from '../../src/adapters/settings.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { feedFromEventHubs } from '../../src/local/event-hubs-feed.js';
import { dev, moreTripsThan } from '../app/support.js';
import { runCli } from '../support/cli.js';
import { startBroker } from '../support/broker/broker.js';
import { eventually, trips } from './records.js';

async function setUp() {
  const broker = await startBroker({ partitions: 2 });
  const env = broker.env();
  const state = new MemoryEntityStore();
  const append = (side, partition, ...bodies) =>
    broker
      .log(side, partition)
      .append(bodies.map((body) => ({ body: Buffer.from(body), partitionKey: 'k' })));
  function start({ before = () => undefined, more = {} } = {}) {
    const stop = new AbortController();
    const batches = [];
    const warnings = [];
    const done = feedFromEventHubs({
      settings: readSettings({ ...env, ...more }),
      state,
      deliver: async (batch) => void (await before(batch), batches.push(batch)),
      signal: stop.signal,
      warn: (message) => warnings.push(message),
    });
    onTestFinished(() => (stop.abort(), done.catch(() => undefined)));
    const bodies = () => batches.flatMap(({ events }) => events.map(({ body }) => String(body)));
    const sees = (...all) => vi.waitFor(() => expect(bodies().sort()).toEqual(all.sort()), eventually);
    return { batches, warnings, done, bodies, sees, stop: () => (stop.abort(), done) };
  }
  return { broker, append, start };
}

test('both hubs are read from the start, as bytes, and a restart goes on from the checkpoints', async () => {
  const { broker, append, start } = await setUp();
  append('ride', 1, '{"a": 1}');
  append('fare', 0, 'b', 'c');
  const first = start();
  await first.sees('{"a": 1}', 'b', 'c');
  await first.stop();
  const enqueuedMs = broker.log('ride', 1).lastEnqueuedMs;
  expect(first.batches).toContainEqual({
    side: 'ride',
    partition: '1',
    events: [{ body: Buffer.from('{"a": 1}'), sequenceNumber: 0, enqueuedMs, partitionKey: 'k' }],
  });
  append('ride', 1, 'd');
  append('fare', 0, 'e');
  const second = start();
  await second.sees('d', 'e');
  expect([...first.warnings, ...second.warnings]).toEqual([]);
});

test('a batch whose delivery fails is not checkpointed, and no later one passes it', async () => {
  const { append, start } = await setUp();
  append('ride', 0, 'a');
  let tries = 0;
  const before = () => {
    if (++tries === 1) append('ride', 0, 'b');
    throw Object.assign(new Error('shutting down'), { retryable: true });
  };
  const failing = start({ before });
  await vi.waitFor(() => expect(tries).toBeGreaterThan(1), eventually);
  await failing.stop();
  const next = start();
  await next.sees('a', 'b');
  expect(next.bodies()).toEqual(['a', 'b']);
});

test('reading goes on after the connections are lost', async () => {
  const { broker, append, start } = await setUp();
  append('fare', 1, 'a');
  const feed = start();
  await feed.sees('a');
  broker.dropConnections();
  append('fare', 1, 'b');
  await feed.sees('a', 'b');
});

test('a flood after a trickle arrives whole and once', async () => {
  const { append, start } = await setUp();
  const feed = start();
  const bodies = Array.from({ length: 12_000 }, (_, n) => String(n));
  for (let n = 0; n < 6; n++) {
    append('ride', 0, bodies[n]);
    await feed.sees(...bodies.slice(0, n + 1));
  }
  append('ride', 0, ...bodies.slice(6));
  await vi.waitFor(() => expect(feed.bodies().length).toBeGreaterThanOrEqual(12_000), eventually);
  expect([feed.bodies(), feed.warnings]).toEqual([bodies, []]);
});

test('a hub that was made anew is read from its start, whether it is shorter or longer than the checkpoint', async () => {
  const { broker, append, start } = await setUp();
  append('ride', 0, 'a', 'b');
  append('ride', 1, 'c', 'd');
  const first = start();
  await first.sees('a', 'b', 'c', 'd');
  await first.stop();
  broker.createHub('ride');
  append('ride', 0, 'new');
  append('ride', 1, 'one', 'two', 'three');
  const second = start();
  await second.sees('new', 'one', 'two', 'three');
  expect([...new Set(second.warnings)]).toEqual([
    'Hub taxi-ride-eh was made anew, so it is read from the start.',
  ]);
});

test('it does not begin without its consumer group or its hubs, and says what to do', async () => {
  const { broker, start } = await setUp();
  await expect(start({ more: { FARE_CONSUMER_GROUP: 'other' } }).done).rejects.toThrow(
    'hub taxi-fare-eh has no consumer group other\nCreate it, or correct FARE_CONSUMER_GROUP.',
  );
  await broker.stop();
  await expect(start().done).rejects.toThrow(/taxi-ride-eh .* cannot be reached .*\nStart the emulator/);
});

/** Reads the first ride partition as a deployed app does: in the app's group, with an epoch. */
async function startDeployedApp(broker) {
  const client = new EventHubConsumerClient('taxi-ride-eh-cg', broker.env().RIDE_EVENT_HUB);
  onTestFinished(() => client.close());
  const app = { events: [], faults: [] };
  client.subscribe(
    '0',
    {
      processEvents: async (events) => void app.events.push(...events),
      processError: async (error) => void app.faults.push(error.message),
    },
    {
      ownerLevel: 1,
      startPosition: earliestEventPosition,
      maxWaitTimeInSeconds: 1,
      skipParsingBodyAsJson: true,
    },
  );
  await vi.waitFor(() => expect(broker.log('ride', 0).readers.size).toBe(1), eventually);
  return app;
}

test("dev reads beside a deployed app, and takes nothing from it even when given the app's group", async () => {
  const broker = await startBroker({ partitions: 1 });
  const deployed = await startDeployedApp(broker);
  const app = await dev(['--event-hubs'], { env: broker.env() });
  expect(
    await runCli(['dev', '--port', '0', '--event-hubs'], {
      env: { ...broker.env(), RIDE_CONSUMER_GROUP: 'taxi-ride-eh-cg' },
    }),
  ).toMatchObject({ code: 2, stderr: expect.stringContaining('a running app reads the hub taxi-ride-eh') });
  for (const record of trips(3)) broker.log(record.side, 0).append([toWire(record, TimeZone.UTC)]);
  await moreTripsThan(2, app);
  await vi.waitFor(() => expect(deployed.events).toHaveLength(3), eventually);
  expect(deployed.faults).toEqual([]);
});
