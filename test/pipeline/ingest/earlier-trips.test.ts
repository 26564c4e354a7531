// Trips that had an id, and that release 1 or 2 stored with no entry.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ingestPost } from '../../../src/pipeline/ingest/ingest.js';
import { readManifest, updateManifest } from '../../../src/pipeline/stored/manifest.js';
import { writeOldCells } from '../../simulation/checks/old-cells.js';
import { scratchFolder } from '../../support/cli.js';
import { storedApp } from '../operations/stored-app.js';
import { bytesOf, testPipeline } from '../test-pipeline.js';

const FIXTURES = 'test/fixtures/v2-trip-ids';
/** Release 2 loaded these, and its backup is `rows.jsonl.gz`. */
const FILES = [`${FIXTURES}/rows.csv`, `${FIXTURES}/portal.csv`];

const ride = (trip_id, time = '08:10', more = {}) => ({
  trip_id,
  pickup_datetime: `2013-01-01 ${time}:00`,
  trip_distance: 2,
  ...more,
});
const fare = (trip_id, tip_amount = 1, more = {}) => ({ trip_id, fare_amount: 10, tip_amount, ...more });
const trip = (id, tip = 1, more = {}) => ({ ...ride(id), vendor_id: 'vts', ...fare(id, tip), ...more });
/** All but the last are alike in every value. */
const TRIPS = [trip('a'), trip('b'), trip('c'), trip('d', 4)];
const MOVED = trip('d', 8, { pickup_datetime: '2013-01-01 09:10:00', revision: 1 });

const post = (app, ...records) => ingestPost(app.pipeline, bytesOf(JSON.stringify(records)));
const underId = ({ trip_id, ...rest }) => ({ ...rest, medallion: trip_id, hack_license: 'NONE' });

/** With no ids, a body's rows get the keys that a file's did. */
async function upgraded(records = TRIPS.map((each) => ({ ...each, trip_id: undefined })), env = {}) {
  const app = testPipeline({ env });
  await post(app, ...records);
  await updateManifest(app.pipeline, (manifest) => ({ ...manifest, earlierTripsEnd: undefined }));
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

async function restoredApp(...flags) {
  const app = await storedApp({ STORAGE_FOLDER: scratchFolder(), NEIGHBORHOOD_FILE: 'nyc' });
  if (flags.includes('--merge')) await post(app);
  await app.json(['restore', `${FIXTURES}/rows.jsonl.gz`, ...flags]);
  return app;
}

test.each([[[]], [['--merge']]])(
  'files that release 2 loaded count once, after a restore with %j',
  async (flags) => {
    const app = await restoredApp(...flags);
    for (const times of [1, 2]) {
      expect(await app.json(['load', ...FILES])).toMatchObject({ joined: 0 });
      expect(await figures(app)).toEqual(['08 5 8', '09 2 10']);
      const side = { read: 7 + 7 * times, unmatched: 0, voided: 6 };
      expect(await app.summary()).toMatchObject({ trips: 7, rides: side, fares: side });
    }
    await post(app, fare('d', 6, { revision: 1 }));
    expect(await figures(app)).toEqual(['08 5 10', '09 2 10']);
    expect(await app.letters()).toEqual([]);
  },
);

test('a replacement of those files keeps their trips, and so do its undo and a further load', async () => {
  const app = await restoredApp();
  const range = ['--replace', '--from', '2013-01-01', '--to', '2013-01-02', '--yes'];
  const { undo } = await app.json(['load', ...FILES, ...range]);
  expect(await figures(app)).toEqual(['08 5 8', '09 2 10']);
  await app.json(['load', '--undo', String(undo), '--yes']);
  expect(await figures(app)).toEqual(['08 5 8', '09 2 10']);
  await app.json(['load', ...FILES]);
  expect(await figures(app)).toEqual(['08 5 8', '09 2 10']);
});

test('a load stops at ids that repeat, within its files or from an earlier load', async () => {
  const app = await restoredApp();
  const fileOf = (...times) => {
    const file = join(scratchFolder(), 'trips.json');
    writeFileSync(
      file,
      times.map((time) => JSON.stringify({ ...ride('n1', time), ...fare('n1') })).join('\n'),
    );
    return file;
  };
  const refusal = {
    code: 2,
    stderr: expect.stringContaining('the trip ids of 1 ride have come with another'),
  };
  expect(await app.cli(['load', fileOf('11:00', '12:00')])).toMatchObject(refusal);
  await app.json(['load', fileOf('11:00', '11:00')]);
  expect(await app.cli(['load', fileOf('12:00')])).toMatchObject(refusal);
  expect((await figures(app)).slice(2)).toEqual(['11 1 1']);
  await app.json(['load', fileOf('12:00'), '--add']);
  expect((await figures(app)).slice(2)).toEqual(['12 1 1']);
  await app.json(['load', fileOf('10:00'), '--revision', 'next']);
  expect((await figures(app)).slice(2)).toEqual(['10 1 1']);
});

test('a row of release 1 is known by its places', async () => {
  const app = testPipeline();
  const place = app.pipeline.locator.unknown;
  const halves = (cab, from) =>
    [
      { side: 'ride', values: [200, from, place] },
      { side: 'fare', values: [1000, 100, 0] },
    ].map((half) => ({ ...half, cab, key: cab, pickup: Date.UTC(2013, 0, 1, 8, 10) / 1000 }));
  await writeOldCells(app.pipeline, [...halves(1, place), ...halves(2, Number(place === 0))], true);
  await post(app, trip('a'), trip('b'));
  expect((await figures(app)).sort()).toEqual(['08 1 1', '08 2 2']);
});

test('a row is found by a ride and a fare that come apart', async () => {
  const halves = [ride('d', '08:10', { vendor_id: 'VTS' }), fare('d', 4)];
  for (const order of [halves, halves.toReversed()]) {
    const app = await upgraded();
    for (const half of order) {
      await post(app, half);
      expect(await figures(app)).toEqual(['08 4 7']);
    }
    expect(await app.summary()).toMatchObject({ trips: 4, rides: { voided: 1, unmatched: 0 } });
  }
});

test('a trip that differs from a row in any value leaves it', async () => {
  const app = await upgraded();
  const others = [{ tip_amount: 2 }, { trip_distance: 3 }, { vendor_id: 'CMT' }, { vendor_id: '' }];
  await post(app, ...others.map((more, id) => trip(`x${id}`, 1, more)));
  expect(await figures(app)).toEqual(['08 8 12']);
});

test('a new store reads no cell for earlier trips, nor does an upgraded one for later time', async () => {
  const later = trip('a', 1, { pickup_datetime: '2026-02-01 08:10:00', revision: 1 });
  const listsOf = async (app, record) => {
    const { cells } = app.stores;
    const list = cells.list.bind(cells);
    let lists = 0;
    cells.list = (range) => (lists++, list(range));
    await post(app, record);
    return lists;
  };
  const app = testPipeline();
  const usual = await listsOf(app, trip('a'));
  expect([usual, (await readManifest(app.pipeline)).earlierTripsEnd]).toEqual([1, null]);
  expect(await listsOf(await upgraded(), later)).toBe(usual);
  expect(await listsOf(await upgraded(), trip('a'))).toBeGreaterThan(usual);
});

test('a trip that was stored under its id is found by a revision that moves it', async () => {
  for (const [pickup_datetime, expected] of [
    ['2013-01-01 10:40:00', ['10 1 1']],
    ['2012-12-31 09:10:00', ['09 1 1']],
  ]) {
    const app = await upgraded([underId(trip('a'))]);
    await post(app, ride('a', '', { pickup_datetime, vendor_id: 'VTS', revision: 1 }));
    expect(await figures(app)).toEqual(expected);
    expect(await app.summary()).toMatchObject({ trips: 1, rides: { repeated: 1 } });
  }
});

test('a trip that was stored under its id leaves the others that look like it', async () => {
  const app = await upgraded(TRIPS.map(underId));
  for (const each of [TRIPS[0], TRIPS[0], trip('b', 1, { revision: 1 }), ...TRIPS]) {
    await post(app, each);
    expect(await figures(app)).toEqual(['08 4 7']);
  }
  expect(await app.summary()).toMatchObject({ trips: 4, rides: { repeated: 7 } });
});

test('one that moves by over a day counts twice, until it comes as it was', async () => {
  const app = await upgraded([underId(trip('a'))]);
  await post(app, trip('a', 1, { pickup_datetime: '2013-01-03 09:10:00', revision: 1 }));
  expect(await figures(app)).toEqual(['08 1 1', '09 1 1']);
  await post(app, trip('a'));
  expect(await figures(app)).toEqual(['09 1 1']);
});

test('a waiting fare hides no ride that comes to its second', async () => {
  const waiting = fare('a', 3, { pickup_datetime: '2013-01-01 09:10:00' });
  const app = await upgraded([underId(waiting)]);
  for (const record of [waiting, ride('a', '08:10')]) await post(app, record);
  expect(await figures(app)).toEqual(['08 1 3']);
  await post(app, ride('a', '09:10'));
  expect(await figures(app)).toEqual(['09 1 3']);
});

test('each id takes one of the identical rows, however often it comes', async () => {
  for (const order of ['aabbccdd', 'cbcbdaca', 'dbbbacab']) {
    const app = await upgraded();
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
    const app = await upgraded(undefined, { SHARD_COUNT });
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
    const app = await upgraded();
    for (const each of order) await post(app, each);
    expect(await figures(app)).toEqual(['08 3 3', '09 1 8']);
    expect(await app.summary()).toMatchObject({ trips: 4, rides: { voided: 1, repeated: order.length - 1 } });
  }
});

test('a batch that dies at any write is exact once it comes again', async () => {
  let deaths = 0;
  for (let died = true; died; deaths++) {
    const app = await upgraded();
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

test('rows that a replacement wrote before their ids were read count once', async () => {
  const app = await storedApp({ STORAGE_FOLDER: scratchFolder() });
  const fileOf = (trips) => {
    const file = join(scratchFolder(), 'trips.json');
    writeFileSync(file, trips.map((each) => JSON.stringify(each)).join('\n'));
    return file;
  };
  const rows = fileOf(TRIPS.map((each) => ({ ...each, trip_id: undefined })));
  await app.json(['load', rows, '--replace', '--from', '2013-01-01', '--to', '2013-01-02', '--yes']);
  await updateManifest(app.pipeline, (manifest) => ({ ...manifest, earlierTripsEnd: undefined }));
  for (const trips of [TRIPS.slice(2), TRIPS]) {
    await post(app, ...trips);
    expect(await figures(app)).toEqual(['08 4 7']);
  }
});

test('a replacement brings back a trip that a new look-alike took for its own row', async () => {
  const app = await storedApp({ STORAGE_FOLDER: scratchFolder() });
  const [old, fresh] = TRIPS;
  await post(app, underId(old));
  await updateManifest(app.pipeline, (manifest) => ({ ...manifest, earlierTripsEnd: undefined }));
  await post(app, fresh);
  expect(await figures(app)).toEqual(['08 1 1']);
  const file = join(scratchFolder(), 'both.json');
  writeFileSync(file, JSON.stringify([old, fresh]));
  await app.json(['load', file, '--replace', '--from', '2013-01-01', '--to', '2013-01-02', '--yes']);
  expect(await figures(app)).toEqual(['08 2 2']);
});
