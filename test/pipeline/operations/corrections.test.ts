// The runbook's corrections, by the commands.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dev, replayed, served, smallSample } from '../../app/support.js';
import { aFare, aRide } from '../../domain/records.js';
import { tripsAt } from '../test-pipeline.js';
import { useAzurite } from '../../support/azurite.js';
import { runCli, scratchFolder } from '../../support/cli.js';
import { describeRealData, realData } from '../../support/real-data.js';
import { correctionsSuite, faresFile, fileOf, keyAt } from './corrections-suite.js';
import { sendMorning, storedApp } from './stored-app.js';

const azurite = useAzurite();

correctionsSuite(() => azurite.env());

/** Few cells, since their number is what a run costs. */
const FEW_CELLS = { SLICE_INTERVAL: '1d', SHARD_COUNT: '1', WINDOW_INTERVAL: '1d' };

const statsOf = async (app) => (await app.ask('stats', 'from=1800-01-01&format=csv&limit=10000')).body;

/** Stores two FOIL files with the first fares in cents, mends them, and gives the total fare at each step. */
async function mendCents(rides, fares, count) {
  const [header, ...rows] = readFileSync(fares, 'utf8').trimEnd().split(/\r?\n/);
  const inCents = (row) =>
    row.split(',').map((cell, at) => (at === 5 ? Math.round(cell.replaceAll('"', '') * 100) : cell));
  const wrong = fileOf('wrong.csv', [header, ...rows.map((row, at) => (at < count ? inCents(row) : row))]);
  const app = await storedApp({ ...azurite.env(), ...FEW_CELLS, NEIGHBORHOOD_FILE: 'nyc' });
  const totals = [];
  const steps = [
    [rides, wrong],
    [fileOf('right.csv', [header, ...rows.slice(0, count)]), '--revision', 'next'],
    [wrong],
  ];
  for (const args of steps) {
    const { taken, conflicts } = await app.json(['load', ...args]);
    const cents = (await app.rows('from=1800-01-01&limit=10000')).map(({ totalFare }) =>
      Math.round(totalFare * 100),
    );
    totals.push({ fare: cents.reduce((sum, each) => sum + each) / 100, taken, conflicts });
  }
  expect(await statsOf(app)).toBe((await replayed([rides, fares, '--window', '1d'])).csv);
  expect(totals[0].fare).toBeGreaterThan(2 * totals[1].fare);
  expect(totals[2]).toEqual({ fare: totals[1].fare, taken: 0, conflicts: 0 });
  return totals[2].fare;
}

test('fares that were sent in cents are put right, and stay so when the wrong file comes again', async () => {
  const folder = await smallSample({ trips: 300, clean: true });
  await mendCents(join(folder, 'trip_data_1.csv'), join(folder, 'trip_fare_1.csv'), 30);
});

describeRealData("New York's trips", () => {
  test('1,000 of the 10,000 fares in cents are put right', async () => {
    const files = ['data', 'fare'].map((name) => realData(`trips/trip_${name}_1.csv`));
    expect(await mendCents(...files, 1000)).toBe(127_109.5);
  });
});

const TLC =
  'VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,trip_distance,PULocationID,DOLocationID,payment_type,fare_amount,tip_amount';
const tlcRow = (day, tip = 2, zone = 161) => `2,${day} 08:00:00,${day} 08:20:00,3,${zone},237,1,10,${tip}`;

test('a month that is published again replaces the old one, and the old one then changes nothing', async () => {
  const kept = tlcRow('2024-01-01');
  const outside = tlcRow('2023-12-31');
  const old = fileOf('old.csv', [TLC, outside, kept, kept, tlcRow('2024-01-02', 21.6), tlcRow('2024-01-03')]);
  const rows = [kept, tlcRow('2024-01-02'), tlcRow('2024-01-31', 1, 7)];
  const next = fileOf('new.csv', [TLC, ...rows, tlcRow('2024-02-01')]);
  const app = await storedApp({ ...azurite.env(), ...FEW_CELLS, NEIGHBORHOOD_FILE: 'tlc-zones' });
  const replace = ['--replace', '--from', '2024-01-01', '--to', '2024-02-01'];
  await app.json(['load', old]);
  const before = await statsOf(app);

  expect(await app.cli(['load', next, '--revision', 'now'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/has no medallions.*load --replace.*--column trip_id=NAME/),
  });
  const cut = join(scratchFolder(), 'cut.csv');
  writeFileSync(cut, readFileSync(next, 'utf8').slice(0, -30));
  expect(await app.cli(['load', cut, ...replace, '--yes'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('cut.csv could not be read to its end'),
  });
  expect(await app.cli(['load', next, fileOf('empty.csv', []), ...replace, '--yes'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('empty.csv could not be read, and'),
  });
  expect((await app.cli(['load', next, ...replace, '--revision', '5'])).stdout).toBe(
    'Read 3 rides and 3 fares, for revision 5.\nSkipped 1 ride and 1 fare outside the range.\n' +
      'Would replace 2024-01-01T00:00:00Z to 2024-02-01T00:00:00Z: 2 trips added, 0 changed, 3 voided and 1 as before. Add --yes to do so.\n',
  );
  expect(await statsOf(app)).toBe(before);

  await app.json(['load', next, ...replace, '--yes']);
  const { csv } = await replayed([fileOf('wanted.csv', [TLC, outside, ...rows]), '--window', '1d']);
  expect(await statsOf(app)).toBe(csv);
  expect(await app.json(['load', old])).toMatchObject({ taken: 0 });
  expect([await statsOf(app), await app.letters()]).toEqual([csv, []]);
  expect(await app.summary()).toMatchObject({ trips: 4, fares: { read: 16, voided: 3, repeated: 9 } });
});

test('a new data folder takes flawed files, and is then served as their replay', async () => {
  const files = await smallSample();
  const dir = join(scratchFolder(), 'new');
  const loaded = await runCli(['load', files, '--data-dir', dir, '--time-zone', 'America/New_York']);
  expect(loaded.stdout, loaded.stderr).toMatch(
    /1,200 more trips came to count.*Windows: \d+ published\.\n$/s,
  );
  const app = await dev(['--data-dir', dir]);
  expect(await served(app)).toEqual(await replayed([files, '--time-zone', 'America/New_York']));
  expect(await app.json('/api/status')).toMatchObject({ label: 'synthetic', pendingSpans: 0, warnings: [] });
});

test('load warns of its boundaries once', async () => {
  const square = (lon) => ({
    type: 'Feature',
    properties: { name: 'Twin' },
    geometry: {
      type: 'Polygon',
      coordinates: [
        [
          [lon, 40],
          [lon + 0.1, 40],
          [lon + 0.1, 40.1],
          [lon, 40],
        ],
      ],
    },
  });
  const twins = JSON.stringify({ type: 'FeatureCollection', features: [square(-74), square(-70)] });
  const flags = [
    '--neighborhoods',
    fileOf('twins.geojson', [twins]),
    '--data-dir',
    join(scratchFolder(), 'new'),
  ];
  const { stderr } = await runCli(['load', faresFile(tripsAt('08:10:00')), ...flags]);
  expect(stderr.match(/far apart/g), stderr).toHaveLength(1);
});

test('replay refuses --with-trips when there is no report to put them in', async () => {
  expect(await runCli(['replay', faresFile(tripsAt('08:10:00')), '--with-trips'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--with-trips goes with --report'),
  });
});

test('what only load has stored is refolded and restored as closed windows, with a sum that balances', async () => {
  const app = await storedApp(azurite.env());
  const copy = await storedApp(azurite.env());
  for (const time of ['08:10:00', '09:10:00']) {
    const backup = join(scratchFolder(), 'backup.gz');
    await app.json(['load', faresFile(tripsAt(time)), fileOf('rides.jsonl', tripsAt(time).map(aRide))]);
    await app.json(['backup', backup]);
    await copy.json(['restore', backup]);
  }
  expect(await copy.brief()).toEqual(['08:00 1 closed 1', '09:00 1 closed 1']);
  expect(await copy.summary()).toEqual(await app.summary());
  const { windows } = await app.json('refold --window 5m --results-prefix five');
  expect(windows).toMatchObject({ published: 2, open: 0 });
});

test('pruned time is told of first, and takes no load, replacement or void', async () => {
  const app = await sendMorning(await storedApp(azurite.env()));
  await app.json('prune --before 2013-01-01T09:00 --yes');
  const file = faresFile([...tripsAt('08:10:00', 1, { tip: 1 }), ...tripsAt('09:10:00', 1, { tip: 1 })]);
  expect(await app.cli(['load', file, '--revision', '7'])).toMatchObject({
    stderr: expect.stringContaining('Time before 2013-01-01T09:00:00Z is pruned'),
    stdout: expect.stringContaining(
      'Left out 1 record whose time is pruned.\nStored 1 new or revised record',
    ),
  });
  expect(
    await app.cli(['load', file, '--replace', '--from', '2013-01-01', '--to', '2013-01-02']),
  ).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Give --from 2013-01-01T09:00:00Z or later'),
  });
  const { trips } = await app.json(
    ['void', keyAt('08:10:00'), ...keyAt('10:50:00').replace('T10', ' 10').split(' ')],
    1,
  );
  expect(trips.map(({ state }) => state)).toEqual(['pruned', 'voided']);
  const again = await app.cli(['void', keyAt('08:10:00'), keyAt('10:50:00'), '--revision', '1']);
  expect(again.stdout).toMatch(/is pruned\.\n.*was void already\.\n$/);
});

test("a cab's dead letters are listed and removed, even those whose key cannot be read", async () => {
  const app = await storedApp(azurite.env());
  const cabs = ['M1', 'M10'];
  await app.sendFares(cabs.map((medallion) => ({ medallion, tip: 'ERR' })));
  await app.send(
    'fare',
    cabs.map((medallion) => aFare({ medallion, pickupTime: 'never' })),
  );
  expect(await app.json('dead-letters list --cab m1')).toHaveLength(2);
  expect(await app.json('dead-letters count --cab M1,H2')).toMatchObject({ total: 0 });
  expect(await app.json('dead-letters remove --cab M1,H1 --yes')).toEqual({ done: true, letters: 2 });
  expect((await app.letters()).map(({ body }) => /M\d+/.exec(body)[0])).toEqual(['M10', 'M10']);
});
