import { expect, test } from 'vitest';
import { toWire } from '../../generator/wire-message.js';
import { openHubs } from '../../src/adapters/event-hubs/hubs.js';
import { reread } from '../../src/adapters/event-hubs/reread.js';
import { readSettings } from '../../src/adapters/settings.js';
import { connectPipeline } from '../../src/cli/shared/connect/connect-pipeline.js';
import { ingest } from '../../src/pipeline/ingest/ingest.js';
import { readStatus } from '../../src/pipeline/status/status.js';
import { useAzurite } from '../support/azurite.js';
import { startBroker } from '../support/broker/broker.js';
import { runCli } from '../support/cli.js';
import { trips } from './records.js';

const azurite = useAzurite();

/** Thirty trips in the hubs, of whose fares the triggers never saw numbers 5 to 9 and 20 to 21. */
async function withGaps() {
  const broker = await startBroker({ partitions: 1 });
  const env = { ...azurite.env(), ...broker.env() };
  const settings = readSettings(env);
  const pipeline = await connectPipeline(settings);
  for (const record of trips(30)) broker.log(record.side, 0).append([toWire(record, settings.zone)]);
  const seen = broker.events('fare').filter(({ sequenceNumber: n }) => n < 5 || (n > 9 && n < 20) || n > 21);
  await ingest(pipeline, { side: 'ride', partition: '0', events: broker.events('ride') });
  await ingest(pipeline, { side: 'fare', partition: '0', events: seen });
  return { broker, env, settings, pipeline };
}

test('the gaps that status shows are read again, and then every trip is counted once', async () => {
  const { env, pipeline } = await withGaps();
  expect(await readStatus(pipeline)).toMatchObject({
    summary: { trips: 23 },
    gaps: [
      { from: 5, to: 9 },
      { from: 20, to: 21 },
    ],
  });
  expect(await runCli(['reread'], { env })).toMatchObject({
    code: 0,
    stdout: 'fares, partition 0, 5 to 9: read 5 events\nfares, partition 0, 20 to 21: read 2 events\n',
  });
  expect(await readStatus(pipeline)).toMatchObject({
    summary: { trips: 30, fares: { read: 30, repeated: 0 } },
    gaps: [],
  });
});

test('of a named range it reads what the hub retains, and says what is lost', async () => {
  const { broker, env, pipeline } = await withGaps();
  broker.log('fare', 0).expireBefore(8);
  const { code, stdout, stderr } = await runCli('reread --side fare --partition 0 --from 5'.split(' '), {
    env,
  });
  expect([code, stdout]).toEqual([
    1,
    'fares, partition 0, 5 to the end: read 22 events; the hub no longer retains 3\n',
  ]);
  expect(stderr).toContain('3 events can no longer be read from the hub');
  expect(await readStatus(pipeline)).toMatchObject({
    summary: { trips: 27, fares: { read: 27 } },
    gaps: [{ from: 5, to: 7 }],
  });
});

test('long events are handed over a few at a time, and short ones together', async () => {
  const broker = await startBroker({ partitions: 1 });
  for (let count = 0; count < 300; count++) {
    broker.log('ride', 0).append([{ body: Buffer.alloc(100_000, ' ') }]);
    broker.log('fare', 0).append([{ body: Buffer.from(' ') }]);
  }
  const hubs = openHubs(readSettings(broker.env()));
  async function batchesOf(side) {
    const batches = [];
    await hubs.read(side, { partition: '0', from: 0, to: 299 }, async (events) => void batches.push(events));
    expect(batches.flat().map(({ sequenceNumber }) => sequenceNumber)).toEqual([...Array(300).keys()]);
    return batches.map(({ length }) => length);
  }
  expect(Math.max(...(await batchesOf('ride')))).toBeLessThan(135);
  expect(await batchesOf('fare')).toEqual([300]);
});

test('a range that is all gone, past the end or of no partition reads nothing', async () => {
  const { broker, settings, pipeline } = await withGaps();
  const read = (partition, from, to) =>
    reread(pipeline, settings, { side: 'fare', partition, from, to }, '$Default');
  expect(await read('0', 30, 99)).toEqual({ read: 0, expired: 0, last: 29 });
  await expect(read('4', 0, 1)).rejects.toThrow('hub taxi-fare-eh has no partition 4, only 0');
  for (const retainedFrom of [15, 30]) {
    broker.log('fare', 0).expireBefore(retainedFrom);
    expect(await read('0', 5, 9)).toEqual({ read: 0, expired: 5, last: 29 });
  }
});
