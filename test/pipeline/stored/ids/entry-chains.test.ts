import { expect, test } from 'vitest';
import { ingestPost } from '../../../../src/pipeline/ingest/ingest.js';
import { ENTRY_PAGES, isEntryKey } from '../../../../src/pipeline/stored/ids/entries.js';
import { bytesOf, testPipeline } from '../../test-pipeline.js';

/** A page holds 20 ids, the root 160 pages, and any other chain 5. */
const SMALL = { pageCapacity: 40 };
const HASHES = { partitions: ['id-hashes-', 'id-hashes-z'] };

const idsOf = (first, count) => Array.from({ length: count }, (_, at) => `t${first + at}`);
const rides = (ids) =>
  ids.map((trip_id) => ({ trip_id, pickup_datetime: '2013-01-01 08:10:00', trip_distance: 2 }));
const fares = (ids) => ids.map((trip_id) => ({ trip_id, fare_amount: 10, tip_amount: 1 }));
const post = (app, records) => ingestPost(app.pipeline, bytesOf(JSON.stringify(records)));

/** Counts the reads and writes of pages of entries from now on. */
function countCalls({ stores: { cells } }) {
  const calls = { get: 0, put: 0 };
  for (const name of Object.keys(calls)) {
    const call = cells[name].bind(cells);
    cells[name] = (key, ...rest) => ((calls[name] += Number(isEntryKey(key))), call(key, ...rest));
  }
  return calls;
}

async function expectJoined(app, trips) {
  await app.closeAll();
  expect((await app.status()).summary).toMatchObject({
    trips,
    rides: { unmatched: 0 },
    fares: { unmatched: 0 },
  });
}

test('a new process reads the newest page and those of its ids, however many there are', async () => {
  const app = testPipeline(SMALL);
  await post(app, rides(idsOf(0, 2990)));
  app.restart();
  const calls = countCalls(app);
  await post(app, [...fares(idsOf(100, 40)), ...rides(idsOf(2990, 10))]);
  expect(calls).toEqual({ get: 3, put: 3 });
  await post(app, fares(idsOf(0, 3000)));
  await expectJoined(app, 3000);
});

test('batches at the same moment write no page in vain, and ids go on past the root', async () => {
  const app = testPipeline(SMALL);
  const calls = countCalls(app);
  await Promise.all([0, 1, 2, 3].map((part) => post(app, fares(idsOf(part * 800, 800)))));
  // The last page of a batch is sealed by the next.
  expect(calls.put).toBe(160 + 3);
  await post(app, fares(idsOf(3200, 2000)));
  const partitions = (await app.stores.cells.keys(ENTRY_PAGES)).map(({ partition }) => partition);
  expect(partitions).toEqual(
    expect.arrayContaining(['ids--0160', 'ids-f-0005', expect.stringMatching(/^ids-\w\w$/)]),
  );
  app.restart();
  await post(app, rides(idsOf(0, 5200)));
  await expectJoined(app, 5200);
});

test.each([
  ['lost', (state, key) => state.remove(key)],
  ['damaged', (state, key) => state.overwrite(key, Uint8Array.of(1, 2, 3))],
])('hashes that are %s are worked out again', async (_, spoil) => {
  const app = testPipeline(SMALL);
  const { state } = app.stores;
  await post(app, fares(idsOf(0, 3000)));
  const stored = await state.list(HASHES);
  await spoil(state, stored[1]);
  app.restart();
  await post(app, rides(idsOf(0, 3000)));
  await expectJoined(app, 3000);
  expect((await state.list(HASHES)).map(({ data }) => data)).toEqual(stored.map(({ data }) => data));
});

test('what a process knows is not trusted once the pages have been made anew', async () => {
  const app = testPipeline(SMALL);
  const { cells } = app.stores;
  await post(app, fares(idsOf(0, 100)));
  for (const key of await cells.keys(ENTRY_PAGES)) await cells.remove(key);
  const other = testPipeline({ ...SMALL, stores: app.stores });
  other.wait(60);
  await post(other, fares(idsOf(0, 100).reverse()));
  await post(app, rides(['t41', 't99']));
  await app.closeAll();
  expect((await app.status()).summary).toMatchObject({ trips: 2, fares: { unmatched: 98 } });
});
