import { setImmediate } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { CAPS } from '../../../src/pipeline/caps.js';
import { inTurn } from '../../../src/pipeline/concurrency.js';
import { testPipeline, tripsAt } from '../test-pipeline.js';

test('batches of one process that share a cell lose no race', async () => {
  const app = testPipeline();
  const put = vi.spyOn(app.stores.cells, 'put');
  await Promise.all([app.sendRides(tripsAt('08:10')), app.sendFares(tripsAt('08:10'))]);
  expect(put.mock.settledResults.map(({ value }) => value)).toEqual([true, true]);
  expect(await app.brief()).toEqual(['08:00 1 open 0']);
});

test('work waits only for work with one of its keys, even if that fails, and leaves nothing behind', async () => {
  const turns = new Map();
  const order = [];
  let fail;
  const first = inTurn(turns, [1, 2], () => new Promise((_, reject) => (fail = reject)));
  const second = inTurn(turns, [2, 3], async () => order.push('shares a key'));
  await inTurn(turns, [4], async () => order.push('shares none'));
  fail(new Error('refused'));
  await expect(first).rejects.toThrow('refused');
  await second;
  expect([order, turns.size]).toEqual([['shares none', 'shares a key'], 0]);
});

test('a process that is handed many partitions at once works on only a few', async () => {
  const app = testPipeline({ partitions: 12 });
  const { cells } = app.stores;
  const put = cells.put.bind(cells);
  const busy = { now: 0, most: 0 };
  vi.spyOn(cells, 'put').mockImplementation(async (...args) => {
    busy.most = Math.max(busy.most, ++busy.now);
    await setImmediate();
    busy.now--;
    return put(...args);
  });
  const hours = Array.from({ length: 12 }, (_, partition) => `${10 + partition}:00`);
  await Promise.all(hours.map((hour, partition) => app.sendTrips(tripsAt(hour), partition)));
  expect([busy.most, (await app.rows('from=2013-01-01')).length]).toEqual([CAPS.lanes, 12]);
});
