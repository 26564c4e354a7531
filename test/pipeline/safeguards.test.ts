// What the pipeline refuses to do, because a total would be wrong or would shrink.
import { describe, expect, test, vi } from 'vitest';
import { MemoryEntityStore } from '../support/memory/entity-store.js';
import { FormatError, SettingError, StoreError } from '../../src/domain/errors.js';
import { ALL_TIME } from '../../src/domain/time/time.js';
import { pageRange } from '../../src/pipeline/stored/cells.js';
import { MANIFEST_KEY, readManifest, updateManifest } from '../../src/pipeline/stored/manifest.js';
import { sweepOn } from '../../src/pipeline/close/sweep.js';
import { prune } from '../../src/pipeline/operations/prune/prune.js';
import { LOCATOR, second } from '../domain/records.js';
import { useAzurite } from '../support/azurite.js';
import { testPipeline, tripsAt } from './test-pipeline.js';

const azurite = useAzurite();
const pagesOf = (app) => app.stores.cells.list(pageRange(ALL_TIME));

async function withClosedWindow(options = {}) {
  const app = testPipeline({ env: { SHARD_COUNT: '1' }, ...options });
  await app.sendTrips(tripsAt('08:10', 3));
  await app.closeAll();
  return app;
}

describe('a process whose settings disagree with the stores', () => {
  test.each([
    ['SLICE_INTERVAL', '5m', 'it is 5m, but the stored cells were made with 10m'],
    ['SHARD_COUNT', '4', 'it is 4, but the stored cells were made with 1'],
    ['TIME_ZONE', 'America/New_York', 'the stored cells were made with UTC'],
    ['RIDE_TIME_OFFSET', 'ignore', 'the stored cells were made with honor'],
    ['NEIGHBORHOOD_FILE', 'other.zip', 'the stored results were made with other boundaries'],
    ['WINDOW_INTERVAL', '1m', 'it is 1m, but the stored results were made with 1h'],
  ])('in %s names it, stores nothing, and loses nothing', async (setting, value, problem) => {
    const app = await withClosedWindow();
    const pages = await pagesOf(app);
    const locator = setting === 'NEIGHBORHOOD_FILE' ? { ...LOCATOR, fingerprint: 'other' } : LOCATOR;
    app.restart({ [setting]: value }, { locator });
    const error = await app.sendRides(tripsAt('08:20')).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SettingError);
    expect([error.setting, error.problem]).toEqual([setting, expect.stringContaining(problem)]);
    await expect(app.tick()).rejects.toMatchObject({ setting });
    await expect(app.rows()).rejects.toMatchObject({ setting });
    expect(await pagesOf(app)).toEqual(pages);

    app.restart();
    await app.deliver('ride');
    await app.sendFares(tripsAt('08:20'));
    await app.closeAll();
    expect(await app.brief()).toEqual(['08:00 4 closed 2']);
  });

  test('only in spelling, or in a setting that no total depends on, goes on', async () => {
    const app = await withClosedWindow();
    app.restart({ WINDOW_INTERVAL: '60m', SLICE_INTERVAL: '600s', TIME_ZONE: 'Etc/UTC', IDLE_TIMEOUT: '5s' });
    await app.sendTrips(tripsAt('08:20'));
    await app.tick();
    expect(await app.brief()).toEqual(['08:00 4 closed 2']);
  });
});

describe('with the manifest missing beside results, nothing is published', () => {
  async function expectStopped(app) {
    await app.closeAll();
    await app.sendTrips([...tripsAt('08:20', 9), ...tripsAt('09:20')]);
    await app.closeAll();
    expect(await app.brief()).toEqual(['08:00 3 closed 1']);
    expect((await app.status()).warnings).toContainEqual({
      code: 'not-publishing',
      message: expect.stringContaining('tipstream restore'),
    });
  }

  test('by the process that was running', async () => {
    const app = await withClosedWindow({ stores: await azurite.stores() });
    await app.stores.state.remove(MANIFEST_KEY);
    await expectStopped(app);
  });

  test('by a new process on empty tables', async () => {
    const app = await withClosedWindow();
    app.restart({}, { cells: new MemoryEntityStore(), state: new MemoryEntityStore() });
    await expectStopped(app);
  });
});

test('cells that are older than a row have a lower stamp, and do not shrink it', async () => {
  const app = await withClosedWindow();
  const [older] = await pagesOf(app);
  await app.sendTrips(tripsAt('08:11', 2));
  await app.closeAll();
  await app.stores.cells.overwrite(older, older.data);
  await app.sendRides(tripsAt('08:10'));
  await app.closeAll();
  expect(await app.brief()).toEqual(['08:00 5 closed 2']);
});

test('a slow fold with a higher stamp and fewer trips does not make a total dip', async () => {
  const app = await withClosedWindow();
  await app.sendRides(tripsAt('08:50'));
  const [firstPage] = await pagesOf(app);
  // While one timer is between two pages, a trip is added to the first and another timer publishes it.
  vi.spyOn(app.stores.cells, 'list').mockImplementationOnce(async () => {
    await app.sendTrips(tripsAt('08:11'));
    await app.tick();
    for (const time of ['08:51', '08:52', '08:53']) await app.sendRides(tripsAt(time));
    return [firstPage, (await pagesOf(app))[1]];
  });
  await app.tick();
  expect(await app.brief()).toEqual(['08:00 4 closed 2']);
});

test.each([
  ['is damaged', (data) => data.with(30, data[30] ^ 1)],
  ['has format version 3', (data) => data.with(1, 3)],
])('a cell that %s is named, is not overwritten, and holds up its own window alone', async (what, change) => {
  const app = testPipeline({ stores: await azurite.stores(), env: { SHARD_COUNT: '1' } });
  await app.sendTrips([...tripsAt('08:10', 3), ...tripsAt('09:10', 2)]);
  const [page] = await pagesOf(app);
  await app.stores.cells.overwrite(page, change(page.data));
  const named = `the cell at 2013-01-01T08:10:00Z, shard 0 (PartitionKey ${page.partition}, RowKey ${page.row}) ${what}`;
  await expect(app.closeAll()).rejects.toThrow(named);
  expect(await app.brief()).toEqual(['08:00 3 open 0', '09:00 2 closed 1']);
  expect((await app.status()).warnings).toEqual([
    { code: 'close-failed', message: expect.stringContaining(named) },
  ]);
  await expect(app.sendRides(tripsAt('08:11'))).rejects.toThrow(FormatError);
  expect((await pagesOf(app))[0].data).toEqual(change(page.data));
});

test('a batch that died between its merge and its mark is published when it comes again', async () => {
  const app = await withClosedWindow();
  await app.sendRides(tripsAt('08:20'));
  await app.closeAll();
  vi.spyOn(app.stores.state, 'overwrite').mockRejectedValueOnce(new StoreError('reset'));
  await expect(app.sendFares(tripsAt('08:20'))).rejects.toThrow('reset');
  await app.deliver('fare');
  await app.tick();
  expect(await app.brief()).toEqual(['08:00 4 closed 2']);
});

test('while the results are down, records are stored; the close makes up for the live counters', async () => {
  const app = await withClosedWindow();
  vi.spyOn(app.stores.results, 'putLive').mockRejectedValue(new StoreError('no host answers'));
  await app.sendTrips(tripsAt('09:10', 2));
  await app.closeAll();
  expect(await app.brief()).toEqual(['08:00 3 closed 1', '09:00 2 closed 1']);
});

test('a window stays in view while its prune is interrupted', async () => {
  const app = await withClosedWindow();
  await app.sendTrips(tripsAt('07:10', 2));
  vi.spyOn(app.stores.results, 'replaceLedger').mockRejectedValueOnce(new StoreError('reset'));
  const pruneToEight = () => prune(app.pipeline, second('2013-01-01T08:00Z'));
  await expect(pruneToEight()).rejects.toThrow('reset');
  await app.closeAll();
  expect(await app.brief()).toEqual(['07:00 2 closed 1', '08:00 3 closed 1']);
  expect((await app.status()).warnings).toMatchObject([{ code: 'prune-interrupted' }]);
  await pruneToEight();
  expect(await app.status()).toMatchObject({ summary: { trips: 5 }, pendingSpans: 0, warnings: [] });
});

test('a half that still waits when its window is pruned is kept as a dead letter', async () => {
  const app = await withClosedWindow();
  await app.sendFares(tripsAt('07:10'));
  await app.closeAll();
  await prune(app.pipeline, second('2013-01-01T08:00Z'));
  const letters = await app.letters();
  expect(letters).toMatchObject([{ reason: 'pruned', side: 'fare' }]);
  expect(JSON.parse(letters[0].body)).toMatchObject({ medallion: 'M0', pickupTime: '2013-01-01T07:10:00Z' });
});

test("beside another writer's rows, nothing is published until three settings are given", async () => {
  const app = testPipeline();
  vi.spyOn(app.stores.results, 'holdsForeignRows').mockResolvedValue(true);
  await app.sendTrips([...tripsAt('08:10'), ...tripsAt('09:10')]);
  await app.closeAll();
  expect(await app.brief('state=closed')).toEqual([]);
  expect((await app.status()).warnings[0].message).toContain(
    'PUBLISH_FROM, WINDOW_INTERVAL, NEIGHBORHOOD_FILE',
  );
  app.restart({ PUBLISH_FROM: '2013-01-01T09:00', WINDOW_INTERVAL: '1h', NEIGHBORHOOD_FILE: 'nyc' });
  await app.tick();
  expect(await app.brief('state=closed')).toHaveLength(2);
  expect([...app.stores.results.stats.values()]).toMatchObject([{ windowEnd: second('2013-01-01T10:00Z') }]);
});

test.each([
  ['is saved', {}, 0, []],
  ['is dropped once the manifest is another', { manifestId: 'earlier' }, 0, [ALL_TIME]],
  ['is dropped once a new round has begun', {}, 1, [ALL_TIME]],
])("a sweep's progress %s", async (_, closing, roundsLater, left) => {
  const { pipeline } = testPipeline();
  const { id, sweep } = await updateManifest(pipeline, (manifest) => ({
    ...manifest,
    sweep: { view: 'any', round: 1 + roundsLater, left: [ALL_TIME] },
  }));
  await sweepOn(pipeline, { ...sweep, round: 1 }, { manifestId: id, ...closing }, Infinity);
  expect((await readManifest(pipeline)).sweep.left).toEqual(left);
});
