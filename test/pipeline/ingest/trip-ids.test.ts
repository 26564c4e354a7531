// Trips that are joined by an id, through the steps of the triggers and the commands, on stores in memory.
import { expect, test } from 'vitest';
import { ALL_TIME } from '../../../src/domain/time/time.js';
import { keyOfId } from '../../../src/domain/trip/trip-key.js';
import { ingestPost } from '../../../src/pipeline/ingest/ingest.js';
import { backupHead, backupItems } from '../../../src/pipeline/operations/backup/items.js';
import { backUp } from '../../../src/pipeline/operations/backup/nightly.js';
import { readNightly } from '../../../src/pipeline/operations/backup/layout.js';
import { reportTrip } from '../../../src/pipeline/operations/find-trip.js';
import { voidTrips } from '../../../src/pipeline/operations/load/void-trips.js';
import { prune } from '../../../src/pipeline/operations/prune/prune.js';
import { restore } from '../../../src/pipeline/operations/restore/restore.js';
import { verify } from '../../../src/pipeline/operations/verify.js';
import { readLeftOut } from '../../../src/pipeline/status/left-out.js';
import { ENTRY_PAGES, isEntryKey } from '../../../src/pipeline/stored/ids/entries.js';
import { bytesOf, testPipeline, tripsAt } from '../test-pipeline.js';

const NINE = Date.UTC(2013, 0, 1, 9) / 1000;

const ride = (trip_id, time, more = {}) => ({
  trip_id,
  pickup_datetime: `2013-01-01 ${time}:00`,
  trip_distance: 2,
  ...more,
});
const fare = (trip_id, tip_amount = 1, more = {}) => ({ trip_id, fare_amount: 10, tip_amount, ...more });

function fleet(options = {}) {
  const app = testPipeline(options);
  return Object.assign(app, {
    give: (...records) =>
      app.send(
        'ride',
        records.map((record) => bytesOf(JSON.stringify(record))),
      ),
    /** Each window's hour and its tips, once all are closed. */
    async tips() {
      await app.closeAll();
      return (await app.rows('from=1800-01-01')).map(
        (row) => `${row.windowStart.slice(11, 13)} ${row.totalTip}`,
      );
    },
    summary: async () => (await app.status()).summary,
    /** The next write to a cell fails, as if the process had died just after it wrote the entry. */
    dieBeforeCells() {
      const { cells } = app.stores;
      const put = cells.put.bind(cells);
      cells.put = (key, ...rest) => (isEntryKey(key) ? put(key, ...rest) : Promise.reject(new Error('died')));
      return () => void (cells.put = put);
    },
  });
}

const ordersOf = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((item, index) => ordersOf(items.toSpliced(index, 1)).map((rest) => [item, ...rest]));

const balanced = (read, repeated, more = {}) => ({
  read,
  unmatched: 0,
  repeated,
  malformed: 0,
  implausible: 0,
  ...more,
});

test('a trip moves and moves back, in any order, and is no void', async () => {
  const records = [
    fare('a', 3, { pickup_datetime: '03/04/2013 11:00', vendor_id: 'PAY' }),
    ride('A', '08:10', { revision: 1, vendor_id: 'VTS' }),
    ride('a', '09:10', { revision: 2 }),
    ride('a', '08:10', { revision: 3, vendor_id: 'VTS' }),
  ];
  for (const order of ordersOf(records)) {
    const app = fleet();
    for (const record of order) await app.give(record);
    expect(await app.tips()).toEqual(['08 3']);
    expect(await app.summary()).toEqual({ trips: 1, rides: balanced(3, 2), fares: balanced(1, 0) });
    expect(await app.letters()).toEqual([]);
  }
});

test('at one revision the later pickup stands, and the other is a conflict', async () => {
  for (const order of ordersOf([ride('a', '08:10', { trip_distance: 9 }), ride('a', '09:10'), fare('a')])) {
    const app = fleet();
    for (const record of order) await app.give(record);
    expect(await app.tips()).toEqual(['09 1']);
    expect(await app.letters()).toMatchObject([
      { reason: 'conflict', key: 'trip_id=A', body: expect.stringContaining('2013-01-01T08:10:00Z') },
    ]);
    expect((await app.status()).deadLetters.conflict).toBe(1);
  }
});

test('a trip comes back to a later pickup at the revision that took it away', async () => {
  const rides = [
    ride('a', '09:10'),
    ride('a', '08:10', { revision: 1 }),
    ride('a', '09:10', { revision: 1 }),
  ];
  for (const order of ordersOf(rides)) {
    const app = fleet();
    for (const record of [fare('a'), ...order]) await app.give(record);
    expect(await app.tips()).toEqual(['09 1']);
  }
});

test('a fare with no ride is unmatched, and is left out with the fault of its ride', async () => {
  const app = fleet();
  await app.give(
    fare('a'),
    fare('b'),
    ride('b', '08:10', { trip_distance: 'far' }),
    fare('c'),
    ride('c', '08:10'),
  );
  await app.closeAll();
  const summary = await app.summary();
  expect(summary).toMatchObject({ trips: 1, fares: balanced(3, 0, { unmatched: 2 }) });
  expect(await readLeftOut(app.pipeline, summary)).toMatchObject({
    trips: 2,
    exact: true,
    causes: [{ cause: 'no-ride', trips: 2, rejections: [{ cause: 'distance is not a number', count: 1 }] }],
  });
  expect(await reportTrip(app.pipeline, keyOfId('b'))).toMatchObject({
    state: 'waiting',
    window: null,
    deadLetters: [{ reason: 'malformed' }],
  });
});

test('a hub of fares that state no time holds no window back', async () => {
  const app = fleet();
  await app.give(...['08:10', '09:10', '09:20', '09:30'].map((time) => ride(time, time)));
  await app.send('fare', [bytesOf('trip_id,fare_amount,tip_amount\r\n08:10,10,1')]);
  await app.tick();
  expect(await app.brief()).toEqual(['08:00 1 closed 1']);
});

test('a void by the id alone follows the trip, and holds for one that has not come', async () => {
  const app = fleet();
  await app.give(ride('a', '08:10'), fare('a'), ride('a', '09:10', { revision: 1 }));
  const voided = await voidTrips(app.pipeline, ['a', 'b'].map(keyOfId), 'next');
  expect(voided).toMatchObject([{ state: 'voided', revision: 1 }, { state: 'unseen' }]);
  await app.give(ride('b', '08:10'), fare('b'), ride('a', '10:10', { revision: 1 }));
  expect(await app.tips()).toEqual([]);
  expect(await app.summary()).toMatchObject({ rides: { voided: 2 }, fares: { voided: 2 } });
  await app.give(ride('a', '08:10', { revision: 2 }), fare('a', 5, { revision: 1 }));
  expect(await app.tips()).toEqual(['08 5']);
});

test("Debezium's update moves a row with an id, and its delete needs only the id", async () => {
  const app = fleet();
  const row = (id, time) => ({ ...ride(id, time), ...fare(id) });
  const change = (ts_ms, before, after) => ({ op: 'u', before, after, source: { ts_ms: 1.7e12 + ts_ms } });
  await app.give(change(1, null, row('a', '09:10')), change(2, row('a', '09:10'), row('a', '08:10')));
  expect(await app.tips()).toEqual(['08 1']);
  await app.give(change(3, row('a', '08:10'), row('b', '10:10')));
  expect(await app.tips()).toEqual(['10 1']);
  await app.give(change(4, { trip_id: 'b' }, null));
  expect(await app.tips()).toEqual([]);
  expect(await app.letters()).toEqual([]);
});

test('an id that comes with very many pickups is refused, and stops nothing', async () => {
  const app = fleet();
  await app.give(...Array.from({ length: 40 }, (_, at) => ride('a', `08:${10 + at}`, { revision: at })));
  const letters = await app.letters();
  expect(letters.map(({ detail }) => /too many pickup times/.test(detail))).toEqual(Array(8).fill(true));
});

test('a feed with no ids stores nothing for them', async () => {
  const app = fleet();
  await app.sendTrips(tripsAt('08:10:00', 3));
  await app.closeAll();
  await prune(app.pipeline, NINE);
  expect(await app.stores.cells.keys(ENTRY_PAGES)).toEqual([]);
});

test('verify finds a move that was cut short, and finishes it', async () => {
  const app = fleet();
  await app.give(ride('a', '08:10'), fare('a'));
  await app.closeAll();
  const mend = app.dieBeforeCells();
  await expect(ingestPost(app.pipeline, bytesOf(JSON.stringify(ride('a', '09:10'))))).rejects.toThrow('died');
  mend();
  const check = (repair) => verify(app.pipeline, ALL_TIME, { repair, onFault: async () => undefined });
  expect(await check(false)).toMatchObject({ differs: 2 });
  await check(true);
  expect(await app.tips()).toEqual(['09 1']);
  expect(await check(false)).toMatchObject({ differs: 0 });
});

test('no trip counts on both sides of a prune', async () => {
  const app = fleet({ pageCapacity: 2 });
  await app.give(...['a', 'b', 'c'].flatMap((id, at) => [ride(id, '08:10'), fare(id, 2 ** at)]));
  await app.give(ride('c', '08:20', { revision: 1 }));
  await app.closeAll();
  // The move of b reaches its entry before the prune, and its cells only when it is delivered again.
  const mend = app.dieBeforeCells();
  await expect(app.give(ride('b', '09:10', { revision: 1 }))).rejects.toThrow('died');
  mend();
  await prune(app.pipeline, NINE);
  await app.deliver('ride');
  await app.give(ride('a', '09:10', { revision: 1 }), fare('a', 1), ride('b', '08:10', { revision: 2 }));
  expect(await app.tips()).toEqual(['08 5', '09 2']);
  expect((await app.letters()).map(({ reason, key }) => `${reason} ${key}`).sort()).toEqual(
    ['A', 'A', 'B'].map((id) => `pruned trip_id=${id}`),
  );
  expect((await app.summary()).rides).toEqual(balanced(7, 2, { pruned: 2 }));
  expect(await reportTrip(app.pipeline, keyOfId('a'))).toMatchObject({ state: 'pruned', ride: null });
  expect(await voidTrips(app.pipeline, [keyOfId('a')], 'next')).toMatchObject([{ state: 'pruned' }]);
});

test('a writer that read the manifest before a prune moves no trip out of it', async () => {
  const app = fleet();
  await app.give(ride('a', '08:10'), fare('a'));
  await app.closeAll();
  const { cells } = app.stores;
  const put = cells.put.bind(cells);
  cells.put = async (...args) => {
    cells.put = put;
    await prune(app.pipeline, NINE);
    return put(...args);
  };
  await app.give(ride('a', '09:10', { revision: 1 }));
  expect(await app.tips()).toEqual(['08 1']);
  expect(await app.letters()).toMatchObject([{ reason: 'pruned' }]);
});

async function fileBackup({ pipeline }) {
  const head = await backupHead(pipeline);
  return { head, items: backupItems(pipeline, head, expect.unreachable) };
}

async function nightlyBackup(app) {
  const texts = new Map();
  const backups = {
    put: async (name, text) => void texts.set(name, text),
    get: async (name) => texts.get(name),
    remove: async (name) => void texts.delete(name),
    async *names(prefix) {
      yield* [...texts.keys()].filter((name) => name.startsWith(prefix)).sort();
    },
  };
  const night = () => backUp({ ...app.pipeline, backups }, { retentionSeconds: 7 * 86_400 });
  await night();
  await app.give(fare('b', 2, { revision: 1 }));
  app.wait(86_400);
  await night();
  const pages = await app.stores.cells.keys(ENTRY_PAGES);
  expect([...texts.keys()].filter((name) => name.includes('/ids/'))).toHaveLength(pages.length);
  const { head, items } = await readNightly(backups);
  return { head, items: items(() => undefined) };
}

test.each([fileBackup, nightlyBackup])('a restore brings back the entries: %o', async (takeBackup) => {
  const app = fleet({ pageCapacity: 2 });
  await app.give(ride('a', '09:10'), fare('a'), ride('a', '10:10', { revision: 1 }), fare('b', 2));
  await app.give(ride('c', '08:10'), fare('c', 4), ride('c', '08:20', { revision: 1 }));
  await app.closeAll();
  await prune(app.pipeline, NINE);
  const { head, items } = await takeBackup(app);
  const restored = fleet();
  await restore(restored.pipeline, head, items, { merge: false, replaceDamaged: false });
  expect(await restored.summary()).toEqual(await app.summary());
  const moves = ['a', 'b', 'c'].map((id) => ride(id, '11:10', { revision: 2 }));
  await ingestPost(restored.pipeline, bytesOf(JSON.stringify(moves)));
  restored.wait(86_400);
  expect(await restored.tips()).toEqual(['08 4', '11 3']);
});
