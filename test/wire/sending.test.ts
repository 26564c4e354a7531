import { EventHubProducerClient } from '@azure/event-hubs';
import { expect, test, vi } from 'vitest';
import { openHubs } from '../../src/adapters/event-hubs/hubs.js';
import { readSettings } from '../../src/adapters/settings.js';
import { partitionOf } from '../../src/domain/cells/shard.js';
import { startBroker } from '../support/broker/broker.js';
import { eventually, filesOf, sendTo, trip, trips } from './records.js';

const SMALL = { maxMessageBytes: 8192 };
const stored = (broker) => ({ ride: broker.events('ride').length, fare: broker.events('fare').length });
const isSend = ({ address }) => address.includes('/Partitions/');

test("each event bears its key and lands in that key's partition, in order, in full batches", async () => {
  const broker = await startBroker(SMALL);
  const run = sendTo(broker, filesOf(trips(1000)));
  await run.done;
  expect(run.sent).toEqual({ ride: 1000, fare: 1000 });
  for (let partition = 0; partition < 8; partition++) {
    const keys = Array.from({ length: 1000 }, (_, n) => `${2013000000 + n}_7_VTS`).filter(
      (key) => partitionOf(key, 8) === partition,
    );
    for (const side of ['ride', 'fare']) {
      expect(broker.log(side, partition).events.map(({ partitionKey }) => partitionKey)).toEqual(keys);
    }
    expect(
      broker.log('ride', partition).events.map(({ body }) => `${JSON.parse(body).medallion}_7_VTS`),
    ).toEqual(keys);
  }
  expect(broker.batches.filter(({ bytes }) => bytes < 8192 - 400).length).toBeLessThanOrEqual(16);
  expect(broker.batches.filter(({ key }) => key !== undefined)).toEqual([]);
});

test('reading waits while the hub does not answer, and nothing counts as sent', async () => {
  const broker = await startBroker(SMALL);
  let release;
  const gate = new Promise((open) => (release = open));
  let waiting = 0;
  let read = 0;
  broker.stall = (call) => isSend(call) && ++waiting && gate;
  async function* batches() {
    for (; read < 1500; read += 50) yield trips(50, read);
  }
  const run = sendTo(broker, [{ sides: ['ride', 'fare'], records: batches }]);
  await vi.waitFor(() => expect(waiting).toBeGreaterThanOrEqual(4), eventually);
  // Round trips on another connection give the generator many turns to run ahead.
  const hubs = openHubs(readSettings(broker.env()));
  for (let turn = 0; turn < 25; turn++) await hubs.partitions('ride');
  await hubs.close();
  expect(read).toBeLessThan(500);
  expect(run.sent).toEqual({ ride: 0, fare: 0 });
  release();
  await run.done;
  expect(stored(broker)).toEqual({ ride: 1500, fare: 1500 });
});

test('throttling and a lost connection are waited out', async () => {
  const broker = await startBroker(SMALL);
  let calls = 0;
  broker.refuse = () => {
    if (++calls === 20) setImmediate(broker.dropConnections);
    return calls <= 6 ? 'com.microsoft:server-busy' : undefined;
  };
  const run = sendTo(broker, filesOf(trips(600)), { patienceMs: 16_000 });
  await run.done;
  expect(run.retries[0].kind).toBe('throttled');
  expect(run.sent).toEqual({ ride: 600, fare: 600 });
  for (const side of ['ride', 'fare']) {
    expect(new Set(broker.events(side).map(({ partitionKey }) => partitionKey)).size).toBe(600);
  }
});

test('throttling is waited out for longer than an outage, but not for ever', async () => {
  const broker = await startBroker({ partitions: 1 });
  let refusals = 0;
  // The waits after six refusals add up to 6.3 seconds.
  broker.refuse = ({ hub }) => hub === 'taxi-ride-eh' && ++refusals <= 6 && 'com.microsoft:server-busy';
  await sendTo(broker, filesOf(trips(1)), { patienceMs: 6000 }).done;
  expect(stored(broker)).toEqual({ ride: 1, fare: 1 });

  broker.refuse = () => 'com.microsoft:server-busy';
  await expect(sendTo(broker, filesOf(trips(1)), { throttledMs: 200 }).done).rejects.toThrow('is throttling');
});

test('when the hub refuses, only what it accepted counts as sent', async () => {
  const broker = await startBroker(SMALL);
  broker.refuse = ({ hub }) =>
    hub === 'taxi-fare-eh' && broker.batches.length > 20 && 'com.microsoft:entity-disabled';
  const run = sendTo(broker, filesOf(trips(2000)));
  await expect(run.done).rejects.toThrow(/hub taxi-fare-eh at 127\.0\.0\.1:\d+ refused the request/);
  expect(run.sent).toEqual(stored(broker));
  expect(run.sent.ride).toBeGreaterThan(0);
  expect(run.sent.ride).toBeLessThan(2000);
});

test('a hub that stops answering ends the run', async () => {
  const broker = await startBroker();
  broker.stall = () => new Promise(() => undefined);
  await expect(sendTo(broker, filesOf(trips(1)), { patienceMs: 400 }).done).rejects.toThrow(
    /cannot be reached \(no answer/,
  );
});

test('a wrong key or hub name is not tried again, and the key is never shown', async () => {
  const broker = await startBroker();
  const wrongKey = sendTo(broker, [], { env: broker.env({ key: 'c2VjcmV0c2VjcmV0' }) });
  const error = await wrongKey.done.catch((fault) => fault);
  expect(error).toMatchObject({ kind: 'unauthorized', advice: expect.stringContaining('RIDE_EVENT_HUB') });
  expect([wrongKey.retries, error.cause]).toEqual([[], undefined]);
  expect(error.message).not.toContain('c2VjcmV0');
  broker.hubs.delete('taxi-fare-eh');
  await expect(sendTo(broker, []).done).rejects.toMatchObject({ kind: 'missing' });
});

test('stopping sends what was read, and a paced message does not wait for its batch to fill', async () => {
  const broker = await startBroker();
  const run = sendTo(broker, filesOf([...trip(0), ...trip(1, { pickup: 3600 })]), { plan: { speed: 1 } });
  await vi.waitFor(() => expect(stored(broker)).toEqual({ ride: 1, fare: 1 }), eventually);
  run.stop();
  await run.done;

  async function* batches() {
    yield trips(10);
    second.stop();
    yield trips(10, 10);
  }
  const second = sendTo(broker, [{ sides: ['ride', 'fare'], records: batches }]);
  await second.done;
  expect([second.sent, stored(broker)]).toEqual([
    { ride: 10, fare: 10 },
    { ride: 11, fare: 11 },
  ]);
});

test('a message too large for the hub is skipped, and those around it are sent', async () => {
  const broker = await startBroker({ ...SMALL, partitions: 1 });
  const run = sendTo(
    broker,
    filesOf([...trip(0), ...trip(1, { ride: { rateCode: 'x'.repeat(9000) } }), ...trip(2)]),
  );
  await run.done;
  expect(run.skipped).toEqual([
    { side: 'ride', file: 'rides.csv', line: 3, problem: 'the message is larger than the hub takes' },
  ]);
  expect(stored(broker)).toEqual({ ride: 2, fare: 3 });
});

test("the timer's port tells where each partition begins and ends, also after a lost connection", async () => {
  const broker = await startBroker({ partitions: 2 });
  const producer = new EventHubProducerClient(broker.env().RIDE_EVENT_HUB);
  await producer.sendBatch([{ body: 1 }, { body: 2 }, { body: 3 }], { partitionId: '1' });
  await producer.close();
  broker.log('ride', 1).expireBefore(1);
  const hubs = openHubs(readSettings(broker.env()), 3000);
  const { lastEnqueuedMs } = broker.log('ride', 1);
  const expected = [
    expect.objectContaining({ id: '0', isEmpty: true, lastSequenceNumber: -1 }),
    { id: '1', isEmpty: false, firstSequenceNumber: 1, lastSequenceNumber: 2, lastEnqueuedMs },
  ];
  await vi.waitFor(async () => expect(await hubs.partitions('ride')).toEqual(expected), eventually);
  broker.dropConnections();
  await vi.waitFor(async () => expect(await hubs.partitions('ride')).toEqual(expected), eventually);
  await hubs.close();
});
