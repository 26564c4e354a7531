// test/fixtures/v2-refunds is all that version 2 stored of three hours: 07:00 is pruned, 08:00 closed and 09:00
// open. Each has a card trip of 2 miles with a tip of $3, its refund, and a card trip of no miles with a tip of $9.
import { expect, test } from 'vitest';
import { MemoryEntityStore } from '../support/memory/entity-store.js';
import { memoryStores } from '../support/memory/stores.js';
import { tableResults } from '../../src/adapters/storage/table-results.js';
import { ALL_TIME } from '../../src/domain/time/time.js';
import { verify } from '../../src/pipeline/operations/verify.js';
import { scanLedger } from '../../src/pipeline/stored/ledger.js';
import { HELLS, NAMES } from '../domain/records.js';
import { testPipeline } from '../pipeline/test-pipeline.js';
import { fixture } from './open-fixture.js';

async function open() {
  const tables = {};
  for (const [name, entities] of Object.entries(fixture('tables', 'test/fixtures/v2-refunds'))) {
    tables[name] = new MemoryEntityStore();
    for (const { data, ...key } of entities) await tables[name].overwrite(key, Buffer.from(data, 'base64'));
  }
  const results = tableResults((name) => tables[name] ?? new MemoryEntityStore());
  const app = testPipeline({
    stores: { ...memoryStores(), cells: tables.cells, state: tables.state, results },
  });
  // The hubs have events that the app has yet to read, so the last hour stays open.
  for (const side of ['ride', 'fare']) app.enqueue(side, Array(10).fill(''));
  app.wait(200);
  return app;
}

const OLD = { rides: 3, refunds: null, totalMiles: 4, cardRides: 3, cardTipPerMile: 2.25, passengers: 3 };
const NEW = { rides: 2, refunds: 1, totalMiles: 2, cardRides: 1, cardTipPerMile: 1.5, passengers: 2 };

test('one tick counts closed and open windows anew, and a pruned one keeps its figures', async () => {
  const app = await open();
  const before = await app.rows();
  expect(before).toMatchObject([OLD, OLD, OLD]);
  await app.tick(1);
  const after = await app.rows();
  expect(after[0]).toEqual(before[0]);
  expect(after.slice(1)).toMatchObject([
    { ...NEW, state: 'closed', revision: 2 },
    { ...NEW, state: 'open' },
  ]);
  expect((await scanLedger(app.pipeline, ALL_TIME).next()).value).toMatchObject([
    { trips: 3, revision: 1, final: true },
    { trips: 3, revision: 2 },
  ]);
  const copies = await app.pipeline.results.readStats([NAMES[HELLS]], ALL_TIME);
  expect(copies.map(({ rides }) => rides)).toEqual([3, 2]);
  expect(
    await verify(app.pipeline, ALL_TIME, { repair: false, onFault: async () => undefined }),
  ).toMatchObject({
    agrees: 1,
    differs: 0,
  });
});

test('a ranking over a pruned window and newer ones still goes by card tips', async () => {
  const app = await open();
  await app.tick(1);
  expect(JSON.parse((await app.ask('ranking')).body)).toMatchObject({
    sort: 'cardTipPerMile',
    rows: [{ rank: 1, rides: 7, cardRides: 5, cardTipPerMile: 1.875, refunds: null }],
  });
});
