import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { blobFiles, folderFiles } from '../../../../src/adapters/export/export-files.js';
import { tripsIn } from '../../../../src/adapters/export/trip-parquet.js';
import { readSettings } from '../../../../src/adapters/settings.js';
import { exportTrips } from '../../../../src/pipeline/operations/export/export-trips.js';
import { prune } from '../../../../src/pipeline/operations/prune/prune.js';
import { storedTrips } from '../../../../src/pipeline/query/trips/stored-trips.js';
import { second } from '../../../domain/records.js';
import { testPipeline, tripsAt } from '../../test-pipeline.js';
import { useAzurite } from '../../../support/azurite.js';
import { scratchFolder } from '../../../support/cli.js';
import { duck } from './duck.js';

const azurite = useAzurite();

function exporter(app, files) {
  return async (options = {}, source = storedTrips(app.pipeline)) => {
    const { settings, locator } = app.pipeline;
    const dates = [];
    const onWritten = (date, count) => dates.push(`${date} ${count}`);
    await exportTrips(source, tripsIn(files), {
      zone: settings.zone,
      names: locator.names,
      onWritten,
      ...options,
    });
    return dates;
  };
}

function setUp(env = {}) {
  const app = testPipeline({ env });
  const folder = scratchFolder();
  const select = (columns) =>
    duck(`SELECT ${columns} FROM read_parquet('${folder}/trips/*/*.parquet', hive_partitioning = true)`);
  const tips = async () => (await select('tip')).map(({ tip }) => Number(tip));
  return { app, folder, select, tips, run: exporter(app, folderFiles(folder, 'trips')) };
}

test('trips are exported whole by their date in the zone, and their points only when asked for', async () => {
  const { app, run, select } = setUp({ TIME_ZONE: 'America/New_York' });
  await app.sendTrips([
    ...tripsAt('23:30', 1, { tip: -0.29, passengerCount: 2, pickupLat: 40.123456789 }),
    ...tripsAt('9500-01-01T00:00:00'),
  ]);
  expect(await run()).toEqual(['2013-01-01 1']);
  const row = {
    ...{
      date: '2013-01-01',
      pickup_time: second('2013-01-02T04:30:00Z'),
      pickup: "Hell's Kitchen/Clinton",
      dropoff: 'Astoria',
    },
    ...{
      miles: '2.00',
      seconds: null,
      passengers: '2',
      vendor: 'VTS',
      payment: 'CRD',
      fare: '10.00',
      tip: '-0.29',
      tolls: '0.00',
      total: '14.00',
    },
  };
  const all = '* REPLACE (epoch(pickup_time) AS pickup_time)';
  expect(await select(all)).toEqual([row]);
  await run({ coordinates: true });
  expect(await select(all)).toEqual([
    { ...row, pickup_lon: 1, pickup_lat: 40.123456789, dropoff_lon: 0, dropoff_lat: 40 },
  ]);
  await run();
  expect(await select(all)).toEqual([row]);
});

test('files follow revisions and voids, and only changed dates are written', async () => {
  const { app, run, tips } = setUp();
  const [first, next] = ['01', '02'].map((day) => tripsAt(`2013-01-${day}T08:00:00`)[0]);
  await app.sendTrips([first, next]);
  expect([await run(), await run()]).toEqual([['2013-01-01 1', '2013-01-02 1'], []]);
  await app.sendRides([{ ...next, revision: 1, passengerCount: 3 }]);
  expect(await run({ span: { end: second('2013-01-02T00:00:00Z') } })).toEqual([]);
  expect(await run()).toEqual(['2013-01-02 1']);
  await app.sendRides([{ ...first, void: true }]);
  expect([await run(), await tips()]).toEqual([['2013-01-01 0'], [3]]);
});

test.each(['folder', 'container'])(
  'pruned trips stay in a %s, while the rest of their date follows',
  async (where) => {
    const { app, folder } = setUp();
    const files =
      where === 'folder' ? folderFiles(folder, 'trips') : blobFiles(readSettings(azurite.env()), 'trips');
    const run = exporter(app, files);
    const trips = ['01T08', '02T08', '02T12', '02T13'].map(
      (time) => tripsAt(`2013-01-${time}:00:00`, 1, { tip: 0.29 })[0],
    );
    await app.sendTrips(trips);
    await app.closeAll();
    await run({ coordinates: true });
    await prune(app.pipeline, second('2013-01-02T10:00:00Z'));
    expect(await run({ coordinates: true })).toEqual([]);
    await app.sendRides([{ ...trips[3], void: true }]);
    expect(await run({ force: true })).toEqual(['2013-01-02 2']);
    expect([...(await files.signatures()).keys()]).toEqual(['2013-01-01', '2013-01-02']);
  },
);

test('a prune in the middle of an export takes no trip from a file', async () => {
  const { app, run, tips } = setUp();
  await app.sendTrips([...tripsAt('08:00', 1, { tip: 1 }), ...tripsAt('12:00', 1, { tip: 2 })]);
  await app.closeAll();
  await run();
  const source = storedTrips(app.pipeline);
  async function* runs(...asked) {
    await prune(app.pipeline, second('2013-01-01T10:00:00Z'));
    yield* source.runs(...asked);
  }
  await run({ force: true }, { ...source, runs });
  expect(await tips()).toEqual([1, 2]);
});

test("the docs' recipes give a median, a row for each vendor, and a rate without zero-mile trips", async () => {
  const { app, run, folder } = setUp();
  const trips = [
    { tip: 1 },
    { tip: 2.01 },
    { tip: 3, vendorId: 'CMT' },
    { tip: 9, tripDistanceInMiles: 0 },
    { tip: 0, payment: 'CSH' },
  ];
  await app.sendTrips(trips.map((fields, n) => tripsAt(`08:0${n}`, 1, fields)[0]));
  await run();
  const recipes = /```sql\n(-- The median[^`]+)```/.exec(readFileSync('docs/analytics.md', 'utf8'))[1];
  const answers = [];
  for (const query of recipes.split('\n\n'))
    answers.push(await duck(query.replace("'exports/", `'${folder}/`)));
  const pickup = "Hell's Kitchen/Clinton";
  expect(answers).toEqual([
    [{ pickup, median_tip: expect.closeTo(2.505, 9) }],
    [
      { vendor: 'CMT', rides: '1', tip_per_mile: 1.5 },
      { vendor: 'VTS', rides: '4', tip_per_mile: expect.closeTo(12.01 / 6, 9) },
    ],
    [{ pickup, tip_per_mile: expect.closeTo(6.01 / 8, 9) }],
  ]);
});
