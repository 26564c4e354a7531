// The commands on trips that are joined by an id, in a data folder.
import { expect, test } from 'vitest';
import { ingestPost } from '../../../src/pipeline/ingest/ingest.js';
import { runCli, scratchFolder } from '../../support/cli.js';
import { fileOf } from './corrections-suite.js';
import { storedApp } from './stored-app.js';

const HEADER =
  'booking,vendor_id,pickup_datetime,trip_distance,pickup_longitude,pickup_latitude,fare_amount,tip_amount,revision';
const BY_ID = ['--column', 'trip_id=booking'];
const row = (id, time, tip, revision = '') =>
  `${id},VTS,2013-01-01 ${time}:00,2,-73.99,40.75,10,${tip},${revision}`;
const tripsFile = (...rows) => fileOf('trips.csv', [HEADER, ...rows]);

async function folderApp() {
  const app = await storedApp({ STORAGE_FOLDER: scratchFolder(), NEIGHBORHOOD_FILE: 'nyc' });
  const tips = async () =>
    (await app.rows('from=1800-01-01')).map((each) => `${each.windowStart.slice(11, 13)} ${each.totalTip}`);
  return Object.assign(app, { tips });
}

test('what version 2 stored under an id counts once, moves, and meets its other half', async () => {
  const app = await folderApp();
  await app.json(['restore', 'test/fixtures/v2-trip-ids/backup.jsonl.gz']);
  expect(await app.tips()).toEqual(['08 7']);
  const again = tripsFile(row('a', '08:10', 1), row('c', '08:30', 4), row('c', '10:30', 4, 2));
  await app.json(['load', again, ...BY_ID]);
  expect(await app.tips()).toEqual(['08 7']);
  const rides = fileOf('rides.csv', [
    'trip_id,pickup_datetime,trip_distance,pickup_longitude,pickup_latitude,revision',
    'a,2013-01-01 09:10:00,2,-73.99,40.75,1',
    'd,2013-01-01 09:40:00,2,-73.99,40.75,',
  ]);
  await app.json(['load', rides]);
  await app.json(['load', 'test/fixtures/v2-trip-ids/fares.csv', ...BY_ID]);
  expect(await app.tips()).toEqual(['08 6', '09 9']);
  const { trips, rides: ofRides, fares } = await app.summary();
  expect([trips, ofRides.unmatched, fares.unmatched, ofRides.voided, fares.voided]).toEqual([
    4,
    0,
    0,
    undefined,
    undefined,
  ]);
});

test("a file's trip_id is the key that it is in a message, whichever comes first", async () => {
  const file = fileOf('ids.csv', [
    HEADER.replace('booking', 'Trip ID'),
    ...[1, 2, 4].map((n) => row(n, '08:10', n)),
  ]);
  const generated = (await runCli(['generate', file, '--dry-run'])).stdout.trim().split('\n');
  const bodies = [
    {
      trip_id: 1,
      pickup_datetime: '2013-01-01 08:10:00',
      trip_distance: 2,
      pickup_longitude: -73.99,
      pickup_latitude: 40.75,
    },
    { trip_id: 1, fare_amount: 10, tip_amount: 1 },
    { trip_id: 2, fare_amount: 10, tip_amount: 8, revision: 1 },
  ].map((record) => JSON.stringify(record));
  const postAll = async (app, all) => {
    for (const body of all) await ingestPost(app.pipeline, Buffer.from(body));
  };
  const ways = [
    (app) => app.json(['load', file]),
    (app) => postAll(app, bodies),
    (app) =>
      postAll(
        app,
        generated.map((line) => JSON.parse(line).body),
      ),
  ];
  for (const order of [ways, ways.toReversed(), ways.slice(0, 2).reverse(), ways.slice(1)]) {
    const app = await folderApp();
    for (const way of order) await way(app);
    await app.closeAll();
    expect(await app.tips()).toEqual(['08 13']);
    expect(await app.summary()).toMatchObject({ trips: 3, rides: { unmatched: 0 }, fares: { unmatched: 0 } });
    expect(await app.letters()).toEqual([]);
  }
});

test('a replacement moves trips either way, voids what it lacks, and can be undone', async () => {
  const app = await folderApp();
  const old = [row('a', '08:10', 1), row('b', '10:10', 2), row('c', '09:10', 4), row('e', '12:10', 16)];
  await app.json(['load', tripsFile(...old, row('d', '08:10', 8), row('d', '09:20', 8, 1)), ...BY_ID]);
  const before = await app.tips();
  const file = tripsFile(
    row('a', '10:10', 1),
    row('b', '08:10', 2),
    row('d', '09:20', 8),
    row('e', '09:10', 16),
  );
  const replace = [
    'load',
    file,
    ...BY_ID,
    '--replace',
    '--from',
    '2013-01-01T08:00',
    '--to',
    '2013-01-01T11:00',
    '--yes',
  ];
  const { trips, undo } = await app.json(replace);
  expect(trips).toMatchObject({ added: 0, changed: 3, unchanged: 1, voided: 1, unmatched: 0 });
  expect(await app.tips()).toEqual(['08 2', '09 24', '10 1']);
  expect(await app.json(replace)).toMatchObject({ trips: { unchanged: 4, voided: 0 }, taken: 0 });
  await app.json(['load', '--undo', String(undo), '--yes']);
  expect(await app.tips()).toEqual(before);
  expect(await app.letters()).toEqual([]);
});

test('corrections find their trips by id, in a load as in a replay, and so do trip and void', async () => {
  const app = await folderApp();
  const trips = tripsFile(row('a', '09:10', 1, 3), row('b', '09:20', 2));
  const args = [trips, ...BY_ID, '--corrections', tripsFile(row('a', '08:10', 5), row('z', '08:10', 9))];
  await app.json(['load', ...args]);
  expect(await app.tips()).toEqual(['08 5', '09 2']);
  const replayed = await runCli(['replay', ...args, '--format', 'csv']);
  expect(replayed.stdout).toBe((await app.ask('stats', 'from=1800-01-01&format=csv')).body);
  expect(replayed.stderr).toContain('none has its trip id');
  expect((await app.cli('trip a')).stdout).toMatch(/trip_id=A\nState +counted, .* from 2013-01-01T08:00:00Z/);
  expect((await app.cli('void b')).stdout).toContain('trip_id=B: voided.');
  expect(await app.tips()).toEqual(['08 5']);
});

test('rides and fares that take turns in a file of JSON are joined by their trip_id', async () => {
  const lines = [
    { trip_id: 7, fare_amount: 10, tip_amount: 3 },
    {
      trip_id: '7',
      pickup_datetime: '2013-01-01 08:10:00',
      trip_distance: 2,
      pickup_lon: -73.99,
      pickup_lat: 40.75,
    },
    { trip_id: 8, fare_amount: 10, tip_amount: 3 },
  ];
  const { stderr } = await runCli([
    'replay',
    fileOf(
      'both.jsonl',
      lines.map((line) => JSON.stringify(line)),
    ),
  ]);
  expect(stderr).toContain('1 trip from 1 ride and 2 fares (1 unmatched)');
});
