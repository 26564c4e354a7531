// A cache may only save work. Pages here hold two keys, so that a few trips make a cell and a slice busy.
import { expect, test, vi } from 'vitest';
import { ALL_TIME } from '../../src/domain/time/time.js';
import { verify } from '../../src/pipeline/operations/verify.js';
import { pageRange } from '../../src/pipeline/stored/cells.js';
import { WOODSIDE } from '../domain/records.js';
import { testPipeline, tripsAt } from './test-pipeline.js';

const TRIPS = tripsAt('08:10', 81);

/** 40 sealed pages and an open one. The fare of the sixth trip, on page 2, has not come. */
async function busyApp(parts = {}) {
  const app = testPipeline({ env: { SHARD_COUNT: '1' }, pageCapacity: 2, ...parts });
  await app.sendRides(TRIPS);
  await app.sendFares(TRIPS.toSpliced(5, 1));
  await app.closeAll();
  return app;
}

/** The numbers of the pages whose bytes some work fetches. */
async function pagesRead({ stores: { cells } }, work) {
  const spies = [vi.spyOn(cells, 'get'), vi.spyOn(cells, 'list')];
  const keys = vi
    .spyOn(cells, 'keys')
    .mockImplementation((range) => Object.getPrototypeOf(cells).list.call(cells, range));
  await work();
  const entities = await Promise.all(spies.flatMap((spy) => spy.mock.results.map(({ value }) => value)));
  for (const spy of [...spies, keys]) spy.mockRestore();
  return entities
    .flat()
    .map(({ row }) => Number(row.slice(-5)))
    .sort((a, b) => a - b);
}

const agrees = async (app) =>
  expect(
    await verify(app.pipeline, ALL_TIME, { repair: false, onFault: async () => undefined }),
  ).toMatchObject({ agrees: 1, differs: 0 });

test('for one late fare, a warm trigger reads its page and the open one, and a warm timer only its page', async () => {
  const app = await busyApp();
  expect(await pagesRead(app, () => app.sendFares([TRIPS[5]]))).toEqual([2, 40]);
  expect(await pagesRead(app, () => app.tick())).toEqual([2]);
  expect(await app.brief()).toEqual(['08:00 81 closed 2']);
  await agrees(app);
});

test('a warm timer takes a moved trip and a void one out of what it remembers', async () => {
  const app = await busyApp();
  await app.sendRides([
    { ...TRIPS[0], revision: 1, pickupLon: WOODSIDE },
    { ...TRIPS[9], void: true },
  ]);
  await app.tick();
  expect(await app.brief()).toEqual(['08:00 78 closed 2', '08:00 1 closed 2']);
  await app.sendRides([{ ...TRIPS[0], revision: 2 }]);
  await app.tick();
  expect(await app.brief()).toEqual(['08:00 79 closed 3']);
  await agrees(app);
});

test('a cell that another process has made anew, in another order, is not mistaken for the remembered one', async () => {
  const app = await busyApp();
  const { cells } = app.stores;
  for (const key of await cells.keys(pageRange(ALL_TIME))) await cells.remove(key);
  const other = testPipeline({ stores: app.stores, env: { SHARD_COUNT: '1' }, pageCapacity: 2 });
  await other.sendTrips(TRIPS.toReversed());

  await app.sendTrips(TRIPS.slice(0, 10));
  await app.closeAll();
  await verify(app.pipeline, ALL_TIME, { repair: true, onFault: async () => undefined });
  expect(await app.brief()).toEqual(['08:00 81 closed 2']);
  expect(await cells.keys(pageRange(ALL_TIME))).toHaveLength(41);
});

test('a warm timer notices that a page is gone, and does not publish what it remembers of it', async () => {
  const warn = vi.fn();
  const app = await busyApp({ warn });
  const [, lost] = await app.stores.cells.keys(pageRange(ALL_TIME));
  await app.sendFares([TRIPS[5]]);
  await app.stores.cells.remove(lost);
  await app.tick();
  expect(await app.brief()).toEqual(['08:00 80 closed 1']);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('Cells were lost'));
});
