import { join, relative } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { memoryStores } from '../../support/memory/stores.js';
import { remember } from '../../../src/local/data-folder/data-dir.js';
import { folderStores } from '../../support/folder.js';
import { devEnvironment } from '../../../src/cli/commands/dev/environment.js';
import { refold } from '../../../src/pipeline/operations/refold.js';
import { dev, served } from '../../app/support.js';
import { LOCATOR, WOODSIDE } from '../../domain/records.js';
import { testPipeline, tripsAt } from '../test-pipeline.js';
import { runCli, scratchFolder } from '../../support/cli.js';
import { describeRealData, expectRealStats, realData } from '../../support/real-data.js';
import { restoreBackup, takeBackup } from '../../simulation/commands.js';

const HALVES = {
  ...LOCATOR,
  names: ['East', 'Unknown', 'West'],
  unknown: 1,
  fingerprint: 'halves',
  locate: (lon) => (lon < 2 ? 2 : 0),
};
const NEW = { RESULTS_PREFIX: 'halves' };

const placed = async (app) =>
  (await app.rows()).map((row) => `${row.windowStart.slice(11, 16)} ${row.neighborhood} ${row.rides}`);

/** An app with two closed windows, and a second pipeline on its cells that has been refolded under other boundaries. */
async function refoldedApp() {
  const app = testPipeline();
  await app.sendTrips([...tripsAt('08:10', 2), ...tripsAt('09:10', 1, { pickupLon: WOODSIDE })]);
  await app.closeAll();
  const parts = { locator: HALVES, results: memoryStores().results };
  const next = testPipeline({ stores: { ...app.stores, results: parts.results }, env: NEW, ...parts });
  await refold(next.pipeline, Infinity);
  return { app, next, parts };
}

test('an app that moves to refolded results finds by itself what they missed', async () => {
  const { app, next, parts } = await refoldedApp();
  expect(await placed(next)).toEqual(['08:00 West 2', '09:00 East 1']);
  await app.sendTrips([...tripsAt('08:20', 1, { pickupLon: WOODSIDE }), ...tripsAt('10:10')]);
  await app.closeAll();
  expect((await app.status()).pendingSpans).toBe(0);

  app.restart(NEW, parts);
  await app.closeAll();
  expect(await placed(app)).toEqual(['08:00 East 1', '08:00 West 2', '09:00 East 1', '10:00 West 1']);
  expect((await app.status()).warnings).toEqual([]);
});

test('a timer that was overtaken by the move leaves the markers to the new one', async () => {
  const { app, parts } = await refoldedApp();
  const next = testPipeline({ stores: { ...app.stores, results: parts.results }, env: NEW, ...parts });
  await app.sendTrips(tripsAt('08:20'));
  const { list } = app.stores.state;
  let moved = false;
  // After the old timer has found the markers its own, the new one sweeps, and then a late trip comes.
  app.stores.state.list = async (range) => {
    if (!moved && range.partitions[0] === 'dirty') {
      moved = true;
      await next.tick();
      await app.sendTrips(tripsAt('08:30'));
    }
    return list.call(app.stores.state, range);
  };
  await app.closeAll();
  await next.tick();
  expect(await placed(next)).toEqual(['08:00 West 4', '09:00 East 1']);
});

test('a restore that is given the old results still reaches those that the app has moved to', async () => {
  const { app, next } = await refoldedApp();
  await next.closeAll();
  const other = testPipeline();
  await other.sendTrips(tripsAt('08:30'));
  await restoreBackup(app.pipeline, await takeBackup(other.pipeline), true);
  await next.closeAll();
  expect(await placed(next)).toEqual(['08:00 West 3', '09:00 East 1']);
});

test.each([
  ['other boundaries and results', 'nyc', 'tipstream', undefined],
  ['the same file by a relative path', relative('.', '/maps/zillow.zip'), 'quarter', 'Name'],
  ['a file that has moved', '/elsewhere/zillow.zip', 'zillow', 'Name'],
])("a data folder's name field, when dev is given %s", async (_, neighborhoods, prefix, field) => {
  const dataDir = scratchFolder();
  const settings = {
    NEIGHBORHOOD_FILE: '/maps/zillow.zip',
    NEIGHBORHOOD_NAME_FIELD: 'Name',
    RESULTS_PREFIX: 'zillow',
  };
  await (await folderStores(dataDir)).results.readPin();
  remember(dataDir, settings);
  vi.stubEnv('RESULTS_PREFIX', prefix);
  onTestFinished(() => void vi.unstubAllEnvs());
  const env = await devEnvironment({ dataDir, neighborhoods } as Parameters<typeof devEnvironment>[0]);
  expect([env.NEIGHBORHOOD_FILE, env.NEIGHBORHOOD_NAME_FIELD]).toEqual([neighborhoods, field]);
});

describeRealData('real trips', () => {
  test("stored under the built-in boundaries and refolded under Zillow's equal the batch answer", async () => {
    const folder = ['--data-dir', join(scratchFolder(), 'data')];
    const zillow = [
      '--neighborhoods',
      realData('boundaries/ZillowNeighborhoods-NY.zip'),
      '--name-field',
      'Name',
    ];
    const first = await dev([realData('trips/debs-first-hour.csv'), ...folder]);
    const before = await served(first);
    const run = await runCli(['refold', ...folder, ...zillow, '--results-prefix', 'zillow']);
    expect(run).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/\d+ of [\d,]+ trips start in no neighborhood/),
    });
    expect(await first.statsCsv()).toBe(before.csv);
    await first.stop();

    const second = await dev([...folder, ...zillow], { env: { RESULTS_PREFIX: 'zillow' } });
    expectRealStats(await second.statsCsv(), 'debs-zillow-1h');
  });
});
