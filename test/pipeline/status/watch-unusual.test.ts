import { expect, test, vi } from 'vitest';
import { latestText } from '../../../src/cli/shared/output/unusual.js';
import { StoreError } from '../../../src/domain/errors.js';
import { watchUnusual } from '../../../src/pipeline/status/watch-unusual.js';
import { FARE_COLUMNS, fareRow } from '../../domain/records.js';
import { hourText, runTimer, sendHours } from '../steady-hours.js';
import { bytesOf, testPipeline, tripsAt } from '../test-pipeline.js';

const env = { SLICE_INTERVAL: '1h', SHARD_COUNT: '1' };
const IDLE = 121;
const CENTS = { fare: 1000 };

test('status and the metric follow the windows, at a bounded cost for each, through restarts', async () => {
  const gauges = {};
  const record = (metric, value, { scope } = {}) => metric === 'unusualrows' && (gauges[scope] = value);
  const app = testPipeline({ env, telemetry: { record } });
  let hour = 3 * 168 + 8;
  await sendHours(app, 0, hour, 8);
  const quiet = await runTimer(app);
  expect(quiet).toMatchObject({ state: 'usual', last: null, since: hourText(3 * 168) });
  expect(latestText(quiet)).toBe(`nothing since ${hourText(3 * 168)}`);

  const read = vi.spyOn(app.stores.results, 'readWindows');
  async function nextHour(count) {
    await sendHours(app, hour, ++hour, count);
    app.restart();
    await app.tick();
    read.mockClear();
    await watchUnusual(app.pipeline);
    // Up to four windows, and for each earlier week those and three on each side.
    expect(read.mock.settledResults.flatMap(({ value }) => value).length).toBeLessThanOrEqual(4 + 3 * 10);
    return (await app.status()).unusual;
  }
  const surge = hourText(hour);
  await nextHour(60);
  const during = await nextHour(8);
  expect(during).toMatchObject({
    state: 'unusual',
    last: { windowStart: surge, neighborhood: null, value: 60 },
  });
  expect(latestText(during)).toBe(
    `right now, rides in the whole city, 60 against a usual 8, in the window of ${surge}`,
  );
  expect(gauges).toEqual({ city: 1, neighborhoods: 1 });

  for (let more = 0; more < 5; more++) await nextHour(8);
  expect(gauges).toEqual({ city: 0, neighborhoods: 0 });
  expect((await app.status()).unusual).toEqual(JSON.parse((await app.ask('unusual')).body).latest);
  expect((await app.status()).unusual).toMatchObject({ state: 'usual', last: during.last });

  const calls = [read, vi.spyOn(app.stores.results, 'readLedger')];
  await app.tick();
  for (const spy of calls) spy.mockClear();
  await watchUnusual(app.pipeline);
  expect(calls.flatMap((spy) => spy.mock.calls)).toEqual([]);
});

test('a correction takes a row back, from status and from what the API remembers', async () => {
  const app = testPipeline({ env });
  await sendHours(app, 0, 24);
  expect(latestText(await runTimer(app, IDLE))).toBe('too little history to tell, with 0 of 3 earlier weeks');
  await sendHours(app, 24, 25, 20, CENTS);
  expect(await runTimer(app, IDLE)).toMatchObject({ state: 'unusual', last: { measure: 'averageFare' } });
  expect(JSON.parse((await app.ask('unusual')).body).rows).toHaveLength(2);
  const mended = tripsAt('2013-01-02T00:10', 20).map(
    (trip) => `${FARE_COLUMNS},revision\n${fareRow(trip)},1`,
  );
  await app.send('fare', mended.map(bytesOf));
  expect(await runTimer(app, IDLE)).toMatchObject({ state: 'too-little-history', last: null });
  expect(JSON.parse((await app.ask('unusual')).body).rows).toEqual([]);
});

test('a look that fails stops nothing, shows in status, and is tried again later', async () => {
  const app = testPipeline({ env });
  await sendHours(app, 0, 24);
  await sendHours(app, 24, 25, 20, CENTS);
  await app.closeAll();
  const read = vi.spyOn(app.stores.results, 'readWindows').mockRejectedValueOnce(new StoreError('down'));
  await watchUnusual(app.pipeline);
  read.mockClear();
  await watchUnusual(app.pipeline);
  expect(read).not.toHaveBeenCalled();
  expect((await app.status()).warnings).toMatchObject([
    { code: 'watch-failed', message: expect.stringContaining('down') },
  ]);
  expect(await runTimer(app, 16 * 60)).toMatchObject({ state: 'unusual' });
  expect((await app.status()).warnings).toEqual([]);

  vi.spyOn(app.stores.state, 'get').mockRejectedValue(new StoreError('down'));
  await expect(watchUnusual(app.pipeline)).resolves.toBeUndefined();
});
