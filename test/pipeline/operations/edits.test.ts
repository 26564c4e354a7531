// An operator's edits beside a sender's revisions, and replacements that are refused or undone, by the commands.
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { dev, replayed, served } from '../../app/support.js';
import { aRide } from '../../domain/records.js';
import { tripsAt } from '../test-pipeline.js';
import { useAzurite } from '../../support/azurite.js';
import { scratchFolder } from '../../support/cli.js';
import { describeRealData, realData } from '../../support/real-data.js';
import { faresFile, fileOf, keyAt } from './corrections-suite.js';
import { EVERY_KEY, storedApp } from './stored-app.js';

const azurite = useAzurite();

const FEW_CELLS = { SLICE_INTERVAL: '1d', SHARD_COUNT: '1', WINDOW_INTERVAL: '1d' };
const JANUARY = ['--replace', '--from', '2024-01-01', '--to', '2024-02-01', '--yes'];

const statsOf = async (app) => (await app.ask('stats', 'from=1800-01-01&format=csv&limit=10000')).body;
const replayOf = async (...args) => (await replayed([...args, '--window', '1d'])).csv;
const tipsOf = async (app) => (await app.rows('from=1800-01-01')).map(({ totalTip }) => totalTip);
const tlcApp = () => storedApp({ ...azurite.env(), ...FEW_CELLS, NEIGHBORHOOD_FILE: 'tlc-zones' });

const TLC =
  'VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,trip_distance,PULocationID,DOLocationID,payment_type,fare_amount,tip_amount';
const row = (day, tip = 2, time = '08:00') =>
  `2,2024-${day} ${time}:00,2024-${day} ${time}:50,3,161,237,1,10,${tip}`;
const tlcFile = (name, ...rows) => fileOf(name, [TLC, ...rows]);
const EARLY = [row('01-02'), row('01-03'), row('01-04')];

test("the trips of version 2's backup keep their revisions, and take edits", async () => {
  const app = await storedApp({ ...azurite.env(), NEIGHBORHOOD_FILE: 'nyc' });
  await app.json(['restore', 'test/fixtures/v2-corrected/backup.jsonl.gz']);
  // The tips are 1, 2, 8 and 16. M1 is at revision 1, M3 at a time, and M4 at one in microseconds. M2 is void.
  expect(await tipsOf(app)).toEqual([27]);
  const { trips } = await app.json(['void', ...[1, 4].map((cab) => keyAt('08:10:00', cab))]);
  expect(trips).toMatchObject([
    { state: 'voided', revision: 1 },
    { state: 'voided', revision: 1767225600000000 },
  ]);
  expect(await tipsOf(app)).toEqual([9]);
  expect((await app.json(['trip', keyAt('08:10:00', 1)])).versions.fare).toEqual({
    revision: 1,
    edit: 1,
    void: true,
  });
  const revised = { ...tripsAt('08:10:00', 2)[1], revision: 2 };
  await app.sendRides([revised]);
  await app.json(['load', faresFile([{ ...revised, tip: 32 }]), '--revision', '2']);
  expect((await tipsOf(app)).reduce((sum, tip) => sum + tip)).toBe(41);
  expect(await app.letters()).toEqual([]);
});

test('a mended letter that an edit stands over is kept, until it is submitted as the next edit', async () => {
  const app = await storedApp(azurite.env());
  await app.sendTrips(tripsAt('08:10:00'));
  await app.json(['load', faresFile(tripsAt('08:10:00', 1, { tip: 9 })), '--revision', 'next']);
  await app.sendFares(tripsAt('08:10:00', 1, { tip: 'ERR' }));
  const [{ id, body }] = await app.json('dead-letters list');
  const submit = ['dead-letters', 'submit', id, '--body', fileOf('fare.csv', [body.replace('ERR', '1')])];
  expect((await app.json(submit, 1)).letters[0].why).toContain('--revision next');
  expect(await app.json([...submit, '--revision', 'next'])).toMatchObject({ accepted: 1 });
  expect([await tipsOf(app), await app.letters()]).toEqual([[1], []]);
  expect((await app.summary()).fares).toMatchObject({ read: 3, repeated: 2, malformed: 0 });
});

test('a replacement that voids far more than it brings needs that number, and can be undone', async () => {
  const app = await tlcApp();
  const right = tlcFile('january.csv', ...EARLY);
  const wrong = ['load', tlcFile('march.csv', row('03-05')), ...JANUARY];
  await app.json(['load', right]);
  const before = await statsOf(app);
  expect(await app.cli([...wrong, '--voids', '2'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/would void 3 trips.*bring 0 for that time and 1 for another.*--voids 3/),
  });
  expect(await statsOf(app)).toBe(before);

  expect((await app.cli([...wrong, '--voids', '3'])).stdout).toContain('`tipstream load --undo 1 --yes`');
  expect((await app.cli(['load', right])).stdout).toMatch(/stands over them: 6 records.*--undo.*--replace/);
  expect(await app.json('load --undo 1')).toMatchObject({ done: false, restored: 6 });
  expect(await tipsOf(app)).toEqual([]);
  await app.json('load --undo 1 --yes');
  expect(await statsOf(app)).toBe(before);

  await app.json([...wrong, '--voids', '3']);
  expect(await app.json(['load', right, ...JANUARY])).toMatchObject({ undo: 3 });
  expect(await statsOf(app)).toBe(before);
  expect((await app.cli('load --undo 2 --yes')).stderr).toMatch(/replacement 3 .* Undo that one first/);

  await app.json('prune --before 2024-01-05 --yes');
  expect((await app.cli('load --undo 3 --yes')).stderr).toContain('no replacement 3 to undo. None is kept');
  const keys = await app.stores.state.keys(EVERY_KEY);
  expect(keys.filter(({ partition }) => partition.startsWith('undo'))).toEqual([]);
});

test("a month's replacement takes the strays of its own file, and leaves those of the next", async () => {
  const app = await tlcApp();
  const february = (tip) => tlcFile('february.csv', row('01-31', tip, '23:58'), row('02-02'), row('02-03'));
  const january = (tip) => tlcFile('january.csv', ...EARLY, row('01-31', tip), row('02-01', tip, '00:01'));
  await app.json(['load', january(5), february(7)]);
  expect((await app.json(['load', january(1), ...JANUARY])).trips).toMatchObject({
    added: 2,
    voided: 2,
    strays: 1,
  });
  expect(await statsOf(app)).toBe(await replayOf(january(1), february(7)));

  await app.json(['load', january(1), february(3), ...JANUARY]);
  expect(await statsOf(app)).toBe(await replayOf(january(1), february(3)));
});

test('a file with no medallions that is published again is not added unasked', async () => {
  const app = await tlcApp();
  const first = tlcFile('first.csv', ...EARLY);
  const again = tlcFile('again.csv', ...EARLY.slice(0, 2), row('01-04', 5));
  const other = tlcFile('other.csv', ...[1, 2, 3, 4, 5].map((day) => row(`03-0${day}`)));
  await app.json(['load', first]);
  expect(await app.cli(['load', other, again])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(
      /again.csv.*2 are stored and 1 not.*--replace --from 2024-01-01T00:00:00Z.*--add/,
    ),
  });
  expect(await app.json(['load', first])).toMatchObject({ taken: 0 });
  expect(await tipsOf(app)).toEqual([2, 2, 2]);
  await app.json(['load', again, '--add']);
  expect(await tipsOf(app)).toEqual([2, 2, 7]);
});

test('a correction that corrects no trip is a dead letter, in replay, dev and load alike', async () => {
  const trips = tripsAt('08:10:00', 2, { pickupLon: -73.99, pickupLat: 40.75, revision: 5 });
  const base = [fileOf('rides.jsonl', trips.map(aRide)), faresFile(trips)];
  const moved = { ...trips[1], ...tripsAt('08:11:00', 2)[1], revision: undefined };
  const shorter = { ...trips[1], tripDistanceInMiles: 1, revision: undefined };
  const corrections = [
    fileOf('mended.jsonl', [moved, shorter].map(aRide)),
    faresFile([moved, { ...trips[0], tip: 2 }]),
    faresFile([{ ...trips[0], tip: 1 }]),
  ].flatMap((path) => ['--corrections', path]);
  const { csv, summary } = await replayed([...base, ...corrections]);
  expect(csv.split('\n')[1]).toMatch(/,2,20\.00,4\.00,/);
  expect(csv).toContain(',3.00,');
  expect(summary).toMatchObject({
    trips: 2,
    rides: { implausible: 1 },
    fares: { implausible: 1, repeated: 2 },
  });
  expect(await served(await dev([...base, ...corrections]))).toEqual({ csv, summary });

  const app = await storedApp({ ...azurite.env(), NEIGHBORHOOD_FILE: 'nyc' });
  await app.json(['load', ...base]);
  await app.json(['load', ...corrections]);
  expect({ csv: await statsOf(app), summary: await app.summary() }).toEqual({ csv, summary });
  expect((await app.letters()).map(({ detail }) => detail)).toEqual(
    Array(2).fill(expect.stringContaining('corrects no trip')),
  );
});

describeRealData("TLC's green taxis of January 2024", () => {
  test("fares in cents are put right as the runbook says, the file's strays too", async () => {
    const right = realData('trips/tlc-green-2024-01.parquet');
    const wrong = join(scratchFolder(), 'cents.parquet');
    const database = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
    await database.run(
      `copy (select * replace (round(fare_amount * 100) as fare_amount) from '${right}') to '${wrong}'`,
    );
    const app = await tlcApp();
    await app.json(['load', wrong]);
    await app.json(['load', right, ...JANUARY]);
    expect(await statsOf(app)).toBe(await replayOf(right));
  });
});
