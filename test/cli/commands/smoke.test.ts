import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sampleRecords } from '../../../generator/sample/sample.js';
import { toWire } from '../../../generator/wire-message.js';
import { readSettings } from '../../../src/adapters/settings.js';
import { runSmoke } from '../../../src/cli/commands/smoke/run-smoke.js';
import { smokeTrips } from '../../../src/cli/commands/smoke/trips.js';
import { StoreError } from '../../../src/domain/errors.js';
import { TimeZone } from '../../../src/domain/time/time-zone.js';
import { SMOKE_FROM } from '../../../src/domain/time/instants.js';
import { storedWindows } from '../../../src/pipeline/query/stored-windows.js';
import { tick } from '../../../src/pipeline/close/tick.js';
import { smallApp } from '../../pipeline/operations/export/small-app.js';
import { startBroker } from '../../support/broker/broker.js';
import { runCli, scratchFolder, startDev } from '../../support/cli.js';

const STATUS = { settings: { timeZone: 'UTC', windowSeconds: 3600 } };
const quietly = { timeoutSeconds: 1, say: () => undefined };

test('it passes against the local stack, twice, in a time zone that it was not told of', async () => {
  const env = (await startBroker({ partitions: 2 })).env();
  const dev = await startDev(['--event-hubs', '--time-zone', 'America/New_York'], { env });
  onTestFinished(() => dev.stop());
  for (let run = 0; run < 2; run++) {
    expect(await runCli(['smoke', '--url', dev.url, '--timeout', '90'], { env })).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Passed in .* 3 trips/),
    });
  }
  await expect.poll(async () => (await dev.json('/api/status')).summary.trips, { timeout: 60_000 }).toBe(6);
}, 240_000);

test('its trips change no real window, clock or watermark', async () => {
  const { pipeline, deliver } = await smallApp();
  await deliver(
    [...sampleRecords({ trips: 200, clean: true })].map((record) => toWire(record, TimeZone.UTC)),
  );
  const source = storedWindows(pipeline);
  async function everything() {
    await tick(pipeline);
    const windows = await source.list({ start: 0, end: SMOKE_FROM }, 100, 'oldest');
    const { pending, ...horizon } = await source.horizon(true);
    return {
      horizon,
      pending: pending.filter(({ start }) => start < SMOKE_FROM),
      windows: await source.read(windows, true),
    };
  }
  const before = await everything();
  expect(before.windows.at(-1).state).toBe('open');
  for (let run = 0; run < 10; run++) await deliver(smokeTrips(TimeZone.UTC).messages);
  expect(await everything()).toEqual(before);
});

test('it fails when the trips do not come, or come with other totals', async () => {
  const broker = await startBroker({ partitions: 2 });
  const settings = readSettings(broker.env());
  const appWith = (rows) => ({
    url: 'app',
    get: async (route) => (route === 'status' ? STATUS : { rows: rows() }),
  });
  await expect(
    runSmoke(
      appWith(() => []),
      settings,
      quietly,
    ),
  ).rejects.toThrow(/has 0 of the 3 trips/);
  expect([broker.events('ride').length, broker.events('fare').length]).toEqual([3, 3]);

  const wrong = () =>
    broker.events('fare').length > 3 ? [{ rides: 3, totalFare: 1, totalTip: 0, totalMiles: 1 }] : [];
  await expect(runSmoke(appWith(wrong), settings, quietly)).rejects.toThrow(
    /Wrong totals.*has 3 trips, 1\.00 in fares/,
  );
});

test('nothing is sent while the app does not answer, or while one hub is missing', async () => {
  const broker = await startBroker({ partitions: 2 });
  const settings = readSettings(broker.env());
  const down = { url: 'app', get: () => Promise.reject(new StoreError('still starting')) };
  await expect(runSmoke(down, settings, quietly)).rejects.toThrow('still starting');

  broker.hubs.delete('taxi-fare-eh');
  const up = { url: 'app', get: async () => ({ ...STATUS, rows: [] }) };
  await expect(runSmoke(up, settings, quietly)).rejects.toThrow(/taxi-fare-eh.*not found/);
  expect(broker.events('ride')).toEqual([]);
});

test("a test of another app does not use the azd environment's hubs", async () => {
  const broker = await startBroker({ partitions: 2 });
  const cwd = scratchFolder();
  mkdirSync(join(cwd, '.azure/prod'), { recursive: true });
  writeFileSync(join(cwd, 'azure.yaml'), '');
  const lines = Object.entries({ ...broker.env(), TIPSTREAM_URL: 'http://127.0.0.1/deployed' });
  writeFileSync(join(cwd, '.azure/prod/.env'), lines.map(([name, value]) => `${name}="${value}"\n`).join(''));
  const env = { AZURE_ENV_NAME: 'prod', TIPSTREAM_AZD: '' };
  const { code, stderr } = await runCli(['smoke', '--url', 'http://127.0.0.1/other', '--timeout', '1'], {
    cwd,
    env,
  });
  expect([code, stderr]).toEqual([2, expect.stringContaining('RIDE_EVENT_HUB: it is not set')]);
});
