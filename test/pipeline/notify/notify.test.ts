import { expect, test, vi } from 'vitest';
import { httpWebhook } from '../../../src/adapters/webhook/http-webhook.js';
import { StoreError } from '../../../src/domain/errors.js';
import { notify } from '../../../src/pipeline/notify/notify.js';
import { readLastTick, saveLastTick, saveLastWatch } from '../../../src/pipeline/stored/last-runs.js';
import { noteConventions } from '../../../src/pipeline/stored/conventions.js';
import { startReceiver } from '../../support/receiver.js';
import { hourText, runTimer, sendHours } from '../steady-hours.js';
import { testPipeline, tripsAt } from '../test-pipeline.js';

const HOUR = 3600;

async function start() {
  const receiver = await startReceiver();
  const app = testPipeline({ env: { SLICE_INTERVAL: '1h', SHARD_COUNT: '1' } });
  const webhook = httpWebhook({ url: receiver.url, format: 'json', secret: undefined });
  await app.tick();
  return {
    app,
    receiver,
    run(afterSeconds = 120) {
      app.wait(afterSeconds);
      return notify(app.pipeline, webhook);
    },
    /** Begins the warning `close-failed`, or ends it. */
    fail: async (closeFault) =>
      saveLastTick(app.pipeline, { ...(await readLastTick(app.pipeline)), closeFault }),
    told: () =>
      receiver.messages().map(({ events }) => events.map(({ type, code = '' }) => `${type} ${code}`).join()),
    ids: () => receiver.posts.map(({ headers }) => headers['webhook-id']),
  };
}

test('a warning is told once as it begins and once as it ends, and a quiet run writes nothing', async () => {
  const { app, run, told } = await start();
  const put = vi.spyOn(app.stores.state, 'put');
  async function expectQuiet() {
    put.mockClear();
    await run();
    expect(put).not.toHaveBeenCalled();
  }
  await expectQuiet();
  await app.sendRides(tripsAt('08:10', 5));
  await run();
  await run();
  await app.sendRides(tripsAt('08:11', 5));
  app.restart();
  await expectQuiet();
  await app.sendFares([...tripsAt('08:10', 5), ...tripsAt('08:11', 5)]);
  await run();
  await expectQuiet();
  expect(told()).toEqual(['warning.began few-matches', 'warning.ended few-matches']);
});

test('fares that come a moment after their rides are no news', async () => {
  const { app, run, told } = await start();
  for (const trips of [tripsAt('08:10', 5), tripsAt('08:11', 50)]) {
    await app.sendRides(trips);
    expect((await app.status()).warnings).toMatchObject([{ code: 'few-matches' }]);
    await run();
    await run(2);
    await app.sendFares(trips);
    await run(2);
  }
  expect(told()).toEqual([]);
});

test('a surge is told once, as the city, and one far back in a load of history is not', async () => {
  const { app, receiver, run } = await start();
  const hour = 3 * 168 + 24;
  await sendHours(app, 0, hour - 12, 8);
  await sendHours(app, hour - 12, hour - 11, 60);
  await sendHours(app, hour - 11, hour, 8);
  expect(await runTimer(app)).toMatchObject({ state: 'usual', last: { windowStart: hourText(hour - 12) } });
  await run();
  expect(receiver.posts).toEqual([]);
  for (const [at, count] of [60, 60, 8, 8, 8, 8].entries()) {
    await sendHours(app, hour + at, hour + at + 1, count);
    await runTimer(app);
    await run(0);
  }
  const text = `Unusual: rides in the whole city, 60 against a usual 8, in the window of ${hourText(hour)}.`;
  expect(receiver.messages()).toMatchObject([
    { events: [{ type: 'unusual', text, rows: [{ neighborhood: null, value: 60 }] }] },
  ]);
});

test('a metric fleet is told of tips per km, in rows that keep their named measure', async () => {
  const { app, receiver, run } = await start();
  await noteConventions(app.pipeline, { units: 'km' });
  const rows = [{ neighborhood: 'Baixa', measure: 'tipPerMile', value: 16.09344, usual: 1.609344, score: 8 }];
  await saveLastWatch(app.pipeline, { atMs: 0, rows });
  await run();
  const text = expect.stringContaining('tip per km in Baixa, 10 against a usual 1,');
  expect(receiver.messages()).toMatchObject([{ events: [{ text, rows }] }]);
});

test('a backlog in which ever more is unusual gives four messages, and later one for the rest', async () => {
  const { app, receiver, run } = await start();
  const rows = [];
  for (let place = 0; place < 10; place++) {
    rows.push({ neighborhood: `N\n${place}`, measure: 'rides', value: 9, usual: 1, score: 8 });
    await saveLastWatch(app.pipeline, { atMs: 0, rows });
    await run();
  }
  expect(receiver.posts).toHaveLength(4);
  await run(4 * HOUR);
  await run();
  const events = receiver.messages().flatMap((message) => message.events);
  expect(events.map((event) => event.rows.length)).toEqual([1, 1, 1, 1, 6]);
  expect(events[4].text).toMatch(/^Unusual: rides in N 9, .*; and 3 more\.$/);
});

test('a warning that flaps for a day gives three messages, and a fourth when it is over', async () => {
  const { run, fail, told } = await start();
  for (let turn = 0; turn < 144; turn++) {
    await fail(turn % 2 ? undefined : 'down');
    await run(600);
  }
  const began = 'warning.began close-failed';
  const ended = 'warning.ended close-failed';
  expect(told()).toEqual([began, ended, began]);
  await run(HOUR);
  expect(told()).toEqual([began, ended, began, ended]);
});

test('a receiver that is down for a day shows in status, and then gets the retry and one summary', async () => {
  const { app, receiver, run, fail, told, ids } = await start();
  receiver.answer = (reply) => reply.writeHead(503).end();
  for (let turn = 0; turn < 144; turn++) {
    await fail(turn % 36 ? undefined : 'down');
    await run(600);
  }
  expect(receiver.posts.length).toBeLessThan(60);
  expect(new Set(receiver.posts.map(({ body }) => body)).size).toBe(1);
  expect((await app.status()).warnings).toEqual([
    { code: 'webhook-failing', message: expect.stringContaining('the receiver answered 503') },
  ]);
  const [id] = ids();
  receiver.posts.length = 0;
  receiver.answer = (reply) => reply.end();
  for (let turn = 0; turn < 10; turn++) await run(600);
  expect(told()).toEqual([
    'warning.began close-failed',
    'warning.began close-failed,warning.ended close-failed',
  ]);
  expect(ids()).toEqual([id, expect.not.stringMatching(id)]);
  expect((await app.status()).warnings).toEqual([]);
});

test.each([
  [1, 1],
  [2, 2],
])('after a crash at write %i the message arrives %i times, under one id', async (write, times) => {
  const { app, run, fail, ids } = await start();
  await fail('down');
  const { state } = app.stores;
  const put = state.put.bind(state);
  let writes = 0;
  state.put = (...args) => (++writes === write ? Promise.reject(new StoreError('crash')) : put(...args));
  await expect(run()).rejects.toThrow('crash');
  app.restart();
  await run();
  await run();
  expect(ids()).toEqual(Array(times).fill(ids()[0]));
});

test('runs that overlap send once, and windows close while the receiver keeps one waiting', async () => {
  const { app, receiver, run, fail, told } = await start();
  await fail('down');
  const arrived = new Promise((resolve) => (receiver.answer = resolve));
  const runs = Promise.all([run(0), run(0), run(0)]);
  const reply = await arrived;
  await app.sendTrips(tripsAt('08:10'));
  await app.tick(1);
  await run(1);
  await app.closeAll();
  expect(await app.brief()).toEqual(['08:00 1 closed 1']);
  receiver.answer = (next) => next.end();
  reply.end();
  await runs;
  await run();
  expect(told()).toEqual(['warning.began close-failed', 'warning.ended close-failed']);
});

test('results that cannot be read are told of, without their key, and end no warning', async () => {
  const { app, receiver, run, fail, told } = await start();
  await app.sendTrips(tripsAt('08:10'));
  await fail('down');
  await run();
  vi.spyOn(app.stores.results, 'readLedger').mockRejectedValueOnce(new Error('AccountKey=HIDDEN'));
  await run();
  await run();
  expect(told()).toEqual([
    'warning.began close-failed',
    'warning.began status-failed',
    'warning.ended status-failed',
  ]);
  expect(JSON.stringify(receiver.messages())).not.toContain('HIDDEN');
});
