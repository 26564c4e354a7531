import rhea from 'rhea';
import { expect, onTestFinished, test, vi } from 'vitest';
import { toWire } from '../../generator/wire-message.js';
import { openHubs } from '../../src/adapters/event-hubs/hubs.js';
import { readSettings } from '../../src/adapters/settings.js';
import { CAPS } from '../../src/pipeline/caps.js';
import { ingest } from '../../src/pipeline/ingest/ingest.js';
import { catchUp } from '../../src/pipeline/operations/catch-up.js';
import { testPipeline } from '../pipeline/test-pipeline.js';
import { startBroker } from '../support/broker/broker.js';
import { startDev } from '../support/cli.js';
import { trips } from './records.js';

/** Thirty trips in the hubs, and a timer that reads them with the real SDK. The triggers have had the rides. */
async function deployment(env = {}) {
  const broker = await startBroker({ partitions: 1 });
  const settings = readSettings({ ...broker.env(), ...env });
  const hubs = openHubs(settings);
  onTestFinished(() => hubs.close());
  const app = testPipeline({ hubs });
  const messages = trips(30).map((record) => toWire(record, settings.zone));
  const enqueue = (side, from, to) =>
    broker.log(side, 0).append(messages.filter((each) => each.side === side).slice(from, to));
  const trigger = (side, keep = (n) => n >= 0) =>
    ingest(app.pipeline, {
      side,
      partition: '0',
      events: broker.events(side).filter(({ sequenceNumber }) => keep(sequenceNumber)),
    });
  enqueue('ride');
  await trigger('ride');
  async function timer(afterSeconds = 30) {
    await app.tick(afterSeconds);
    await catchUp(app.pipeline);
    const status = await app.status();
    return { ...status, codes: status.warnings.map(({ code }) => code) };
  }
  return { app, broker, enqueue, trigger, timer };
}

test('the timer reads gaps again, piece by piece, and leaves only what has expired', async () => {
  const { broker, enqueue, trigger, timer } = await deployment();
  const usual = CAPS.eventsReread;
  CAPS.eventsReread = 2;
  onTestFinished(() => void (CAPS.eventsReread = usual));
  enqueue('fare');
  await trigger('fare', (n) => n < 5 || (n > 9 && n < 20) || n > 24);
  broker.log('fare', 0).expireBefore(7);
  expect(await timer()).toMatchObject({
    summary: { trips: 28, fares: { read: 28, repeated: 0 } },
    gaps: [{ side: 'fare', from: 5, to: 6 }],
  });
  const { delivered } = broker;
  await timer();
  expect(broker.delivered).toBe(delivered);
});

test('the timer reads on past AMQP values and sequences that the host cannot pass, until a trigger is back', async () => {
  const { app, broker, enqueue, trigger, timer } = await deployment();
  const log = broker.log('fare', 0);
  enqueue('fare', 0, 10);
  await trigger('fare');
  enqueue('fare', 10, 11);
  log.events[10].section = log.events[10].body.toString();
  log.append([
    { body: Buffer.alloc(0), section: { not: 'a fare' } },
    { body: Buffer.alloc(0), section: rhea.message.sequence_section([7]) },
  ]);
  enqueue('fare', 11, 20);

  await timer();
  expect(await timer(179), 'a trigger may only be slow').toMatchObject({ summary: { trips: 10 } });
  const stuck = await timer(1);
  expect(stuck.summary).toMatchObject({ trips: 20, fares: { read: 22, malformed: 2 } });
  expect(stuck.codes).toContain('trigger-stuck');
  expect((await app.letters()).map(({ body }) => body)).toContain('{"not":"a fare"}');

  await timer();
  enqueue('fare', 20, 25);
  expect((await timer()).summary.trips, 'it does not wait again').toBe(25);

  enqueue('fare', 25);
  await trigger('fare');
  const mended = await timer();
  expect(mended.summary).toMatchObject({ trips: 30, fares: { read: 32, repeated: 0 } });
  expect(mended.codes).not.toContain('trigger-stuck');
});

test('a partition that is stuck at its very first event is read too', async () => {
  const { enqueue, timer } = await deployment();
  enqueue('fare');
  await timer();
  expect((await timer(180)).summary.trips).toBe(30);
});

test('a slow trigger that moves is left to it', async () => {
  const { broker, enqueue, trigger, timer } = await deployment();
  enqueue('fare');
  for (let read = 1; read < 5; read++) {
    await trigger('fare', (n) => n < read);
    await timer(170);
  }
  expect(broker.delivered).toBe(0);
});

test('a consumer group that is missing is named in the status, and is tried again', async () => {
  const { broker, enqueue, trigger, timer } = await deployment({ REREAD_CONSUMER_GROUP: 'spare' });
  enqueue('fare');
  await trigger('fare', (n) => n !== 4);
  const { warnings } = await timer();
  expect(warnings).toContainEqual({
    code: 'reread-failed',
    message: expect.stringContaining('taxi-fare-eh'),
  });
  broker.hubs.get('taxi-fare-eh').groups.push('spare');
  expect(await timer()).toMatchObject({ summary: { trips: 30 }, codes: [] });
});

test("the app's own timer fills a gap with nobody watching", async () => {
  const broker = await startBroker({ partitions: 1 });
  const { zone } = readSettings({});
  for (const record of trips(30)) broker.log(record.side, 0).append([toWire(record, zone)]);
  const skipped = new Set([5, 6, 7]);
  broker.withhold = ({ hub, sequenceNumber }) => hub === 'taxi-fare-eh' && skipped.delete(sequenceNumber);
  const app = await startDev(['--event-hubs'], { env: broker.env() });
  onTestFinished(() => app.stop());
  await vi.waitFor(
    async () => expect(await app.json('/api/status')).toMatchObject({ summary: { trips: 30 }, gaps: [] }),
    { timeout: 100_000, interval: 250 },
  );
  expect(skipped.size).toBe(0);
});
