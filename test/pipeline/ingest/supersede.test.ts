// Whole trips that were stored under the digests of their rows, and come again as messages with their ids.
import { expect, test } from 'vitest';
import { ingestPost } from '../../../src/pipeline/ingest/ingest.js';
import { useAzurite } from '../../support/azurite.js';
import { fileOf } from '../operations/corrections-suite.js';
import { storedApp } from '../operations/stored-app.js';
import { bytesOf, testPipeline } from '../test-pipeline.js';

const azurite = useAzurite();

const trip = (trip_id, tip_amount = 1, more = {}) => ({
  trip_id,
  vendor_id: 'vts',
  pickup_datetime: '2013-01-01 08:10:00',
  trip_distance: 2,
  fare_amount: 10,
  tip_amount,
  ...more,
});
/** All but the last are alike in every value. */
const TRIPS = [trip('a'), trip('b'), trip('c'), trip('d', 4)];
const MOVED = trip('d', 8, { pickup_datetime: '2013-01-01 09:10:00', revision: 1 });

const linesOf = (trips) => [Object.keys(trips[0]), ...trips.map(Object.values)].map((row) => row.join());
const post = (app, ...trips) => ingestPost(app.pipeline, bytesOf(JSON.stringify(trips)));

/** With no ids, a body's rows get the keys that a file's do. */
async function withRows(env = {}) {
  const app = testPipeline({ env });
  await post(app, ...TRIPS.map((each) => ({ ...each, trip_id: undefined })));
  await app.closeAll();
  return Object.assign(app, { summary: async () => (await app.status()).summary });
}

/** Each window's hour, rides and tips. */
async function figures(app) {
  await app.closeAll();
  return (await app.rows('from=1800-01-01')).map(
    (row) => `${row.windowStart.slice(11, 13)} ${row.rides} ${row.totalTip}`,
  );
}

test.each([{}, { hack_license: 'h1' }])('a loaded file that is posted counts once, with %o', async (more) => {
  const app = await storedApp(azurite.env());
  const lines = linesOf(TRIPS.map((each) => ({ ...each, ...more })));
  const file = fileOf('trips.csv', lines);
  await app.json(['load', file]);
  for (const times of [1, 2]) {
    await ingestPost(app.pipeline, bytesOf(lines.join('\n')));
    expect(await figures(app)).toEqual(['08 4 7']);
    const side = { read: 4 + 4 * times, unmatched: 0, voided: 4, repeated: 4 * (times - 1) };
    expect(await app.summary()).toMatchObject({ trips: 4, rides: side, fares: side });
  }
  await app.json(['load', file, '--add']);
  expect(await figures(app)).toEqual(['08 4 7']);
  expect(await app.letters()).toEqual([]);
});

test('a file that was posted is refused, and if it is added the next post mends that', async () => {
  const app = await storedApp(azurite.env());
  const file = fileOf('trips.csv', linesOf(TRIPS));
  await post(app, ...TRIPS);
  expect(await app.cli(['load', file])).toMatchObject({ code: 2 });
  expect(await figures(app)).toEqual(['08 4 7']);
  await app.json(['load', file, '--add']);
  await post(app, ...TRIPS);
  expect(await figures(app)).toEqual(['08 4 7']);
});

test('each id takes one of the identical rows, however often it comes', async () => {
  for (const order of ['aabbccdd', 'cbcbdaca', 'dbbbacab']) {
    const app = await withRows();
    for (const id of order) {
      await post(app, ...TRIPS.filter(({ trip_id }) => trip_id === id));
      expect(await figures(app)).toEqual(['08 4 7']);
    }
    expect(await app.summary()).toMatchObject({ trips: 4, rides: { read: 12, voided: 4, repeated: 4 } });
  }
});

test('posts at the same moment take one row for each id', async () => {
  const [a, b] = TRIPS;
  for (const SHARD_COUNT of ['1', '4']) {
    const app = await withRows({ SHARD_COUNT });
    await Promise.all([[a, b], [b], [b, a], [a], [a, a]].map((trips) => post(app, ...trips)));
    expect(await figures(app)).toEqual(['08 4 7']);
    expect(await app.summary()).toMatchObject({ trips: 4, rides: { voided: 2 } });
  }
});

test('a revision moves the trip, whether it comes before the first version or after', async () => {
  for (const order of [
    [TRIPS[3], MOVED, TRIPS[3]],
    [MOVED, TRIPS[3]],
  ]) {
    const app = await withRows();
    for (const each of order) await post(app, each);
    expect(await figures(app)).toEqual(['08 3 3', '09 1 8']);
    expect(await app.summary()).toMatchObject({ trips: 4, rides: { voided: 1, repeated: order.length - 1 } });
  }
});

test('a batch that dies at any write is exact once it comes again', async () => {
  let deaths = 0;
  for (let died = true; died; deaths++) {
    const app = await withRows();
    let writes = 0;
    let isDying = true;
    for (const table of [app.stores.cells, app.stores.state]) {
      for (const method of ['put', 'overwrite']) {
        const write = table[method].bind(table);
        table[method] = (...args) =>
          isDying && writes++ >= deaths ? Promise.reject(new Error('died')) : write(...args);
      }
    }
    const bodies = [...TRIPS.slice(1), MOVED].map((each) => bytesOf(JSON.stringify(each)));
    died = await app.send('ride', bodies).then(
      () => false,
      () => true,
    );
    isDying = false;
    await app.closeAll();
    if (died) await app.deliver('ride');
    expect(await figures(app)).toEqual(['08 3 3', '09 1 8']);
    const side = { read: 8, voided: 3, repeated: 1 };
    expect(await app.summary()).toMatchObject({ trips: 4, rides: side, fares: side });
  }
  expect(deaths).toBeGreaterThan(5);
});
