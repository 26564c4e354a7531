// What commands do to one another: a restore to closed windows, and a prune to other results and to exports.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { pageRange } from '../../../src/pipeline/stored/cells.js';
import { updateManifest } from '../../../src/pipeline/stored/manifest.js';
import { duck } from './export/duck.js';
import { tripsAt } from '../test-pipeline.js';
import { scratchFolder } from '../../support/cli.js';
import { empty, storedApp } from './stored-app.js';

const [FIRST, SECOND, LATE] = [1, 2, 4].map((tip) => tripsAt(`08:${tip}0:00`, 1, { tip })[0]);
const PRUNE = ['prune', '--before', '2013-01-01T10:00', '--yes'];

async function withTwoTrips() {
  const app = await storedApp({ STORAGE_FOLDER: scratchFolder() });
  await app.sendTrips([FIRST, SECOND]);
  await app.closeAll();
  return app;
}

/** Makes the first trip's tip 8, and voids the second. */
async function correct(app) {
  await app.sendFares([{ ...FIRST, tip: 8, revision: 1 }]);
  await app.sendRides([{ ...SECOND, revision: 1, void: true }]);
  await app.closeAll();
}

async function sendLate(app) {
  await app.sendTrips([LATE]);
  await app.closeAll();
}

const tips = async (app) => (await app.rows('from=2013-01-01')).map(({ totalTip }) => totalTip);
const warnings = async (app) => (await app.status()).warnings.map(({ code }) => code);

async function backUp(app) {
  const file = join(scratchFolder(), 'backup.jsonl.gz');
  await app.json(['backup', file]);
  return file;
}

describe('a closed window whose cells were lost', () => {
  async function restoredFromBeforeCorrections() {
    const app = await withTwoTrips();
    const file = await backUp(app);
    await correct(app);
    await empty(app.stores.cells);
    expect(await app.json(['restore', file])).toMatchObject({ windows: { ahead: 1 } });
    return app;
  }

  test('keeps its corrections when a late trip comes, and says so until the cells are accepted', async () => {
    const app = await restoredFromBeforeCorrections();
    await sendLate(app);
    expect([await tips(app), await warnings(app)]).toEqual([[8], expect.arrayContaining(['cells-lost'])]);
    await correct(app);
    expect(await app.json('verify --repair', 1)).toMatchObject({
      faults: [{ state: 'differs', why: expect.stringContaining('cells were lost') }],
    });
    await app.json('verify --repair --allow-lower');
    expect(await tips(app)).toEqual([12]);
    expect(await warnings(app)).not.toContain('cells-lost');
  });

  test('goes on by itself once the cells give its figures again', async () => {
    const app = await restoredFromBeforeCorrections();
    await correct(app);
    expect(await warnings(app)).not.toContain('cells-lost');
    await sendLate(app);
    expect(await tips(app)).toEqual([12]);
  });

  test('takes what came meanwhile when a backup of its own pages is restored', async () => {
    const app = await withTwoTrips();
    await correct(app);
    const file = await backUp(app);
    await empty(app.stores.cells);
    await sendLate(app);
    expect(await tips(app)).toEqual([8]);
    await app.json(['restore', file]);
    expect(await tips(app)).toEqual([12]);
  });

  test('stops a prune, unless its totals are to be kept as they are', async () => {
    const app = await withTwoTrips();
    await empty(app.stores.cells);
    const { code, stderr } = await app.cli(PRUNE);
    expect([code, stderr]).toEqual([1, expect.stringContaining('2013-01-01T08:00:00Z were lost')]);
    expect(await app.json([...PRUNE, '--keep-held'])).toMatchObject({ windows: 1, trips: 2 });
    expect(await tips(app)).toEqual([3]);
    expect(await warnings(app)).not.toContain('cells-lost');
  });
});

describe('a prune', () => {
  test('gives other results their last totals, and ends where the windows of both do', async () => {
    const app = await withTwoTrips();
    await app.json('refold --window 3h --results-prefix longer');
    await correct(app);
    await sendLate(app);
    expect(await app.json(PRUNE)).toMatchObject({
      before: '2013-01-01T09:00:00Z',
      copies: ['tables longer'],
    });
    const moved = await storedApp({ ...app.env, WINDOW_INTERVAL: '3h', RESULTS_PREFIX: 'longer' });
    expect([await tips(app), await tips(moved)]).toEqual([[12], [12]]);
  });

  test.each([
    ['results with other boundaries', 'results', { NEIGHBORHOOD_FILE: 'other' }, 'other boundaries'],
    ['an export on another machine', 'trips', { folder: '/no/such/folder', host: 'far' }, 'the machine far'],
  ])('removes nothing while it cannot reach %s, until that is abandoned', async (_, kind, settings, why) => {
    const app = await withTwoTrips();
    await updateManifest(app.pipeline, (manifest) => ({
      ...manifest,
      copies: [...manifest.copies, { kind, name: 'the copy', settings, from: null }],
    }));
    const { code, stderr } = await app.cli(PRUNE);
    expect([code, stderr, (await app.status()).prunedBefore]).toEqual([
      1,
      expect.stringContaining(why),
      null,
    ]);
    expect(await app.json([...PRUNE, '--abandon', 'the copy'])).toMatchObject({ trips: 2 });
    await app.json(PRUNE);
  });

  test('takes void trips out of an export, whose points then outlive every later export', async () => {
    const app = await withTwoTrips();
    const out = scratchFolder();
    const file = join(out, 'trips/date=2013-01-01/trips.parquet');
    const exportTrips = async (...flags) =>
      expect((await app.cli(['export', '--trips', '--out', out, ...flags])).code).toBe(0);
    await exportTrips('--coordinates');
    await correct(app);
    await app.json(PRUNE);
    await app.sendTrips(tripsAt('12:00:00', 1, { tip: 16 }));
    await exportTrips();
    expect(await duck(`SELECT tip::DOUBLE AS tip, pickup_lat FROM '${file}'`)).toEqual([
      { tip: 8, pickup_lat: 40 },
      { tip: 16, pickup_lat: 40 },
    ]);
    expect(statSync(file).mode & 0o777).toBe(0o600);
    rmSync(out, { recursive: true });
    expect(await app.json(PRUNE)).toMatchObject({ copies: [] });
  });

  test('corrects its part of an exported date whose later cells were lost, and keeps the rest', async () => {
    const app = await withTwoTrips();
    await app.sendTrips(tripsAt('12:00:00', 1, { tip: 16 }));
    const out = scratchFolder();
    await app.cli(['export', '--trips', '--out', out]);
    await correct(app);
    const noon = Date.UTC(2013, 0, 1, 12) / 1000;
    const { cells } = app.stores;
    for (const key of await cells.keys(pageRange({ start: noon, end: noon + 1 }))) await cells.remove(key);
    expect((await app.cli(PRUNE)).stderr).toContain('nothing was pruned');
    await app.json([...PRUNE, '--keep-held']);
    const exported = await duck(`SELECT tip::DOUBLE AS tip FROM '${out}/trips/*/trips.parquet'`);
    expect(exported).toEqual([{ tip: 8 }, { tip: 16 }]);
  });
});

/** An export of three trips, and results that were made after two of them were pruned. */
async function withLaterResults() {
  const app = await withTwoTrips();
  const out = scratchFolder();
  await app.sendTrips(tripsAt('12:00:00', 1, { tip: 16 }));
  await app.closeAll();
  await app.cli(['export', '--out', out]);
  await app.json(PRUNE);
  await app.json('refold --results-prefix later');
  const exportLater = (...flags) =>
    app.cli(['export', '--out', out, ...flags], { env: { RESULTS_PREFIX: 'later' } });
  const exported = () => duck(`SELECT sum(total_tip)::DOUBLE AS tip FROM '${out}/stats/*/*.parquet'`);
  return { app, exportLater, exported };
}

test('results that were made after a prune do not take its windows out of an export', async () => {
  const { exportLater, exported } = await withLaterResults();
  expect((await exportLater()).stderr).toContain('2013-01-01: kept as it was');
  expect(await exported()).toEqual([{ tip: 19 }]);
  await exportLater('--force');
  expect(await exported()).toEqual([{ tip: 16 }]);
});

test('nor do results that were made between two prunes of one date', async () => {
  const { app, exportLater, exported } = await withLaterResults();
  await app.json(['prune', '--before', '2013-01-01T14:00', '--yes']);
  expect((await exportLater()).stderr).toContain('2013-01-01: kept as it was');
  expect(await exported()).toEqual([{ tip: 19 }]);
});

test('a waiting fare that loses to one in a merged backup is kept as a dead letter', async () => {
  const other = await storedApp({ STORAGE_FOLDER: scratchFolder() });
  await other.sendTrips([{ ...FIRST, tip: 8 }]);
  const app = await storedApp({ STORAGE_FOLDER: scratchFolder() });
  await app.sendFares([FIRST]);
  await app.json(['restore', await backUp(other), '--merge']);
  await app.closeAll();
  expect(await tips(app)).toEqual([8]);
  expect(await app.letters()).toMatchObject([{ side: 'fare', reason: 'conflict' }]);
});
