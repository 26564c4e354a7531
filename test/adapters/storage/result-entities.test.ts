import { expect, test } from 'vitest';
import { MemoryEntityStore } from '../../support/memory/entity-store.js';
import { tableResults } from '../../../src/adapters/storage/table-results.js';
import { hourAt, statsCopy, windowRow } from '../stores/results-contract.js';

const row = windowRow(1_356_998_400, { totals: Uint8Array.of(1, 2), details: Uint8Array.of(3) });
const live = {
  slice: row.start,
  shard: 3,
  page: 0,
  side: 'fare',
  version: 4,
  updatedAtMs: 5,
  data: Uint8Array.of(6),
};

/** What version 1 stored for the values that the first test expects, by `partition/row`. */
const VERSION_1 = {
  '101356998400/3-0-fare': '5201080a010681c53763',
  'ledger/100000000001': '5201020107305c7cb7',
  'pin/pin': '52010370696e34267d84',
  'stats/101357002000': '52011d8b8e560acef7c857d231d431d231323032d0313630d0313130888d05004bbe928e',
  'window/101356998400': '520102a0d4918e0a8080808080400200f6a1abfef962020102010342c30391',
};

async function resultsOf(entities, change = (bytes) => bytes) {
  const table = new MemoryEntityStore();
  for (const [path, hex] of Object.entries(entities)) {
    const [partition, key] = path.split('/');
    await table.overwrite({ partition, row: key }, change(Buffer.from(hex, 'hex')));
  }
  return tableResults(() => table);
}

test('the entities of format version 1 still open', async () => {
  const results = await resultsOf(VERSION_1);
  expect(await results.readPin()).toBe('pin');
  expect(await results.readWindow(row.start)).toEqual(row);
  expect(await results.readLedger({ first: -1, last: -1 })).toEqual([
    { bucket: -1, version: 1, data: Uint8Array.of(7) },
  ]);
  expect(await results.readLive(hourAt(row.start))).toEqual([live]);
  expect(await results.readStats(['SoHo'], row)).toMatchObject([{ rides: 2, totalFare: 20.2, revision: 1 }]);
});

test('live rows of format version 1 are read beside newer ones, and removed with them', async () => {
  const newer = { ...live, version: 5 };
  for (const remove of ['removeLive', 'removeLiveRows']) {
    const results = await resultsOf(VERSION_1);
    await results.putLive([newer]);
    const read = await results.readLive(hourAt(row.start));
    expect(read).toEqual([newer, live]);
    await results[remove](remove === 'removeLive' ? hourAt(row.start) : read);
    expect(await results.readLive(hourAt(row.start))).toEqual([]);
  }
});

test.each([
  ['a changed byte', (bytes) => bytes.fill(99, 5, 6), 'is damaged'],
  ['a newer format', (bytes) => bytes.fill(2, 1, 2), 'has format version 2'],
])('an entity with %s is an error that names it', async (_, change, problem) => {
  const results = await resultsOf(VERSION_1, change);
  await expect(results.readWindow(row.start)).rejects.toThrow(`window/101356998400 ${problem}`);
  await expect(results.putStats(row, [statsCopy('SoHo', 3, 2)])).rejects.toThrow(
    `stats/101357002000 ${problem}`,
  );
});
