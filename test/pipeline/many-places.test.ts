import { expect, test } from 'vitest';
import { MemoryEntityStore } from '../support/memory/entity-store.js';
import { memoryStores } from '../support/memory/stores.js';
import { tableResults } from '../../src/adapters/storage/table-results.js';
import { DamageError } from '../../src/domain/errors.js';
import { MAX_NEIGHBORHOODS } from '../../src/domain/geo/locator.js';
import { LOCATOR } from '../domain/records.js';
import { fingerprint, someBytes } from '../adapters/stores/bytes.js';
import { windowRow } from '../adapters/stores/results-contract.js';
import { testPipeline, tripsAt } from './test-pipeline.js';

const names = [...Array.from({ length: MAX_NEIGHBORHOODS }, (_, n) => `P${10_000 + n}`), 'Unknown'];
const locator = { ...LOCATOR, names, unknown: MAX_NEIGHBORHOODS, locate: (lon) => Math.round(lon * 100) };

test('a window with trips in as many places as boundaries may have keeps every measure', async () => {
  const results = tableResults(() => new MemoryEntityStore());
  const app = testPipeline({ stores: { ...memoryStores(), results }, locator });
  const trips = tripsAt('08:10', MAX_NEIGHBORHOODS, { tripTimeInSeconds: 1800, passengerCount: 2 });
  await app.sendTrips(trips.map((trip, n) => ({ ...trip, pickupLon: n / 100, dropoffLon: n / 100 })));
  await app.closeAll();
  for (const by of ['pickup', 'dropoff']) {
    expect(JSON.parse((await app.ask('ranking', `by=${by}&limit=1`)).body)).toMatchObject({
      ranked: MAX_NEIGHBORHOODS,
      openWindows: 0,
      total: { passengers: 2 * MAX_NEIGHBORHOODS, totalTolls: 0, earningsPerHour: 26 },
    });
  }
});

const largeRow = (version, seed = `${version}`) =>
  windowRow(0, { version, totals: someBytes(900_000, seed) });
const PIECES = { partitions: ['pieces', 'pieces'] };

test('of two large rows one stands whole, and the next leaves no piece of either', async () => {
  const table = new MemoryEntityStore();
  const results = tableResults(() => table);
  const rivals = [largeRow(1, 'a'), largeRow(1, 'b')];
  const won = await Promise.all(rivals.map((row) => results.replaceWindow(row)));
  expect(won.filter(Boolean)).toHaveLength(1);
  expect(fingerprint((await results.readWindow(0)).totals)).toEqual(
    fingerprint(rivals[won.indexOf(true)].totals),
  );
  expect(await tableResults(() => table).replaceWindow(largeRow(2))).toBe(true);
  expect(await table.keys(PIECES)).toHaveLength(2);
});

test('a reader whose pieces were just replaced gets the newer row, and a lost piece is damage', async () => {
  const table = new MemoryEntityStore();
  const results = tableResults(() => table);
  await results.replaceWindow(largeRow(1));
  const [stale] = await table.list({ partitions: ['window', 'window'] });
  await results.replaceWindow(largeRow(2));
  const slow = Object.assign(Object.create(table), { list: async () => [stale] });
  expect(await tableResults(() => slow).readWindowsIn({ start: 0, end: 1 }, false)).toMatchObject([
    { version: 2 },
  ]);
  await table.remove((await table.keys(PIECES))[0]);
  await expect(results.readWindow(0)).rejects.toThrow(DamageError);
});
