import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { sampleRecords } from '../../../../generator/sample/sample.js';
import { toWire } from '../../../../generator/wire-message.js';
import { blobFiles, exportsContainer, folderFiles } from '../../../../src/adapters/export/export-files.js';
import { statsIn } from '../../../../src/adapters/export/parquet.js';
import { readSettings } from '../../../../src/adapters/settings.js';
import { blobService } from '../../../../src/adapters/storage/clients.js';
import { smokeTrips } from '../../../../src/cli/commands/smoke/trips.js';
import { FARE_HEADER } from '../../../../src/domain/messages/fare-message.js';
import { daysOf, DAY } from '../../../../src/domain/time/time.js';
import { TimeZone } from '../../../../src/domain/time/time-zone.js';
import { exportWindows } from '../../../../src/pipeline/operations/export/export.js';
import { allRows } from '../../../support/all-rows.js';
import { storedWindows } from '../../../../src/pipeline/query/stored-windows.js';
import { useAzurite } from '../../../support/azurite.js';
import { runCli, scratchFolder, startDev } from '../../../support/cli.js';
import { duck } from './duck.js';
import { smallApp } from './small-app.js';

const folderExports = (folder) => statsIn(folderFiles(folder, 'stats'));
const blobExports = (settings) => statsIn(blobFiles(settings, 'stats'));

const azurite = useAzurite();

const filesIn = (folder) => `read_parquet('${folder}/stats/*/*.parquet', hive_partitioning = true)`;

const trip = (pickupTime, { tip = '1.10', miles = '2.20' } = {}) => [
  {
    side: 'ride',
    body: JSON.stringify({
      medallion: 1,
      hackLicense: 1,
      vendorId: 'V',
      pickupTime,
      tripDistanceInMiles: miles,
    }),
  },
  { side: 'fare', body: `1,1,V,${pickupTime},CSH,7.5,0,0,${tip},0,0` },
];
const THREE_DAYS = ['01', '02', '03'].flatMap((day) => trip(`2013-01-${day} 08:00:00`));

async function closedApp(messages, options = {}) {
  const app = await smallApp(options);
  await app.deliver(messages);
  await app.close();
  return { ...app, source: storedWindows(app.pipeline) };
}

async function datesWritten(source, store, options = {}) {
  const dates = [];
  await exportWindows(source, store, { ...options, onWritten: (date) => dates.push(date) });
  return dates;
}

test('DuckDB reads the rows that the API gives', async () => {
  const records = [...sampleRecords({ trips: 1500, tripsPerHour: 30 })];
  const { source } = await closedApp(records.map((record) => toWire(record, TimeZone.UTC)));
  const folder = scratchFolder();
  expect(await exportWindows(source, folderExports(folder))).toEqual({
    written: 3,
    unchanged: 0,
    more: false,
  });

  const time = (column) => `strftime(make_timestamp(epoch_us(${column})), '%Y-%m-%dT%H:%M:%SZ')`;
  const rows = await duck(`
    SELECT ${time('window_start')} AS windowStart, ${time('window_end')} AS windowEnd, neighborhood,
      rides::INT AS rides, total_fare::DOUBLE AS totalFare, total_tip::DOUBLE AS totalTip,
      total_miles::DOUBLE AS totalMiles, average_fare AS averageFare, average_tip AS averageTip,
      tip_per_mile AS tipPerMile, card_tip_per_mile AS cardTipPerMile, revision::INT AS revision
    FROM ${filesIn(folder)}`);
  const expected = await allRows(source, 'stats', { from: '2013-01-01' });
  expect(rows.length).toBeGreaterThan(500);
  expect(expected).toMatchObject(rows);

  const [, query] = /```sql\n(-- DuckDB[^`]+)```/.exec(readFileSync('docs/analytics.md', 'utf8'));
  const ranking = await duck(query.replace("'exports/", `'${folder}/`));
  expect(ranking.reduce((sum, { rides }) => sum + Number(rides), 0)).toBe(1500);
});

test('amounts are exact decimals, a ratio without a divisor is null, and dates are in the time zone', async () => {
  const messages = [
    ...trip('2013-01-01 23:30:00', { tip: '-0.29', miles: '0' }),
    ...trip('1969-07-20 22:00:00'),
  ];
  const { source } = await closedApp(messages, { env: { TIME_ZONE: 'America/New_York' } });
  const folder = scratchFolder();
  await exportWindows(source, folderExports(folder));
  const columns = 'date, epoch(window_start) AS start, total_tip, typeof(total_tip) AS type, tip_per_mile';
  expect(await duck(`SELECT ${columns} FROM ${filesIn(folder)}`)).toEqual([
    {
      date: '1969-07-20',
      start: Date.UTC(1969, 6, 21, 2) / 1000,
      total_tip: '1.10',
      type: 'DECIMAL(18,2)',
      tip_per_mile: 0.5,
    },
    {
      date: '2013-01-01',
      start: Date.UTC(2013, 0, 2, 4) / 1000,
      total_tip: '-0.29',
      type: 'DECIMAL(18,2)',
      tip_per_mile: null,
    },
  ]);
});

describe.each([
  ['a folder', () => folderExports(join(scratchFolder(), 'new'))],
  ['Blob Storage', () => blobExports(readSettings(azurite.env()))],
])('in %s', (_, openStore) => {
  test('only a new or revised date is written, and open windows and smoke trips never are', async () => {
    const { source, deliver, close } = await closedApp([...THREE_DAYS, ...smokeTrips(TimeZone.UTC).messages]);
    const store = openStore();
    expect(await datesWritten(source, store)).toEqual(['2013-01-01', '2013-01-02', '2013-01-03']);

    await deliver([...trip('2013-01-02 08:30:00'), ...trip('2013-01-04 08:00:00'), ...THREE_DAYS]);
    expect(await exportWindows(source, store)).toEqual({ written: 0, unchanged: 3, more: false });

    await close();
    expect(await datesWritten(source, store)).toEqual(['2013-01-02', '2013-01-04']);
  });

  test('a date is written again when only its totals differ, as after a restore', async () => {
    const store = openStore();
    const [low, high] = await Promise.all(
      ['1.00', '5.00'].map((tip) => closedApp(trip('2013-01-01 08:00:00', { tip }))),
    );
    await exportWindows(low.source, store);
    expect(await datesWritten(high.source, store)).toEqual(['2013-01-01']);
    expect(await datesWritten(high.source, store)).toEqual([]);
  });

  test('files that another window overlaps are removed, and files of other times are kept', async () => {
    const store = openStore();
    const datesAfter = async (messages, WINDOW_INTERVAL, options = {}) => {
      await exportWindows((await closedApp(messages, { env: { WINDOW_INTERVAL } })).source, store, options);
      return [...(await store.signatures()).keys()].map((date) => date.slice(5)).sort();
    };
    await datesAfter(trip('2012-12-25 08:00:00'), '1h');
    expect(await datesAfter(THREE_DAYS, '1h')).toEqual(['01-01', '01-02', '01-03', '12-25']);
    expect(await datesAfter(THREE_DAYS, '7d')).toEqual(['01-03', '12-25', '12-27']);
    const span = { end: daysOf(2013, 1, 2) * DAY };
    expect(await datesAfter(THREE_DAYS, '1h', { span })).toEqual(['01-01', '01-03', '12-25']);
  });

  test('a stale write that lands late is mended by the next run', async () => {
    const { source, deliver, close } = await closedApp(THREE_DAYS);
    const store = openStore();
    const held = [];
    await exportWindows(source, { ...store, put: async (date) => held.push(date) });
    await deliver(trip('2013-01-01 08:30:00'));
    await close();
    await exportWindows(source, store);
    await store.put(held[0]);
    expect(await datesWritten(source, store)).toEqual(['2013-01-01']);
  });
});

test('a quick run reads one window of a date, and still notices results that were made anew', async () => {
  const tripsWith = (tip) => [...trip('2013-01-01 08:00:00', { tip }), ...trip('2013-01-01 09:00:00')];
  const store = folderExports(scratchFolder());
  const { source } = await closedApp(tripsWith('1.00'));
  await exportWindows(source, store);
  const read = vi.spyOn(source, 'read');
  expect(await datesWritten(source, store, { quick: true })).toEqual([]);
  expect(read.mock.calls.flatMap(([windows]) => windows)).toHaveLength(1);

  const later = await smallApp();
  later.pipeline.clock.advance(60_000);
  await later.deliver(tripsWith('5.00'));
  await later.close();
  expect(await datesWritten(storedWindows(later.pipeline), store, { quick: true })).toEqual(['2013-01-01']);
});

test.each(['1h', '7d'])('a file of version 1 gives way to windows of %s', async (WINDOW_INTERVAL) => {
  const folder = scratchFolder();
  cpSync(
    'test/pipeline/operations/export/export-v1.parquet',
    join(folder, 'stats/date=2013-01-02/stats.parquet'),
  );
  await exportWindows(
    (await closedApp(THREE_DAYS, { env: { WINDOW_INTERVAL } })).source,
    folderExports(folder),
  );
  expect(await duck(`SELECT sum(rides)::INT AS rides FROM ${filesIn(folder)}`)).toEqual([{ rides: 3 }]);
});

test("another program's Parquet file is not replaced", async () => {
  const folder = scratchFolder();
  const { source } = await closedApp(THREE_DAYS);
  await exportWindows(source, folderExports(folder));
  const path = join(folder, 'stats/date=2013-01-03/stats.parquet');
  const theirs = Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'a', data: [1] }] }));
  writeFileSync(path, theirs);
  await expect(exportWindows(source, folderExports(folder))).rejects.toThrow("another program's file");
  expect(readFileSync(path)).toEqual(theirs);
});

test('a date whose trips are all void is left with no rows', async () => {
  const folder = scratchFolder();
  const { source, deliver, close } = await closedApp(THREE_DAYS);
  await exportWindows(source, folderExports(folder));
  const ride = { ...JSON.parse(THREE_DAYS[0].body), revision: 1, void: true };
  await deliver([{ side: 'ride', body: JSON.stringify(ride) }]);
  await close();
  expect(await datesWritten(source, folderExports(folder), { quick: true })).toEqual(['2013-01-01']);
  expect(await duck(`SELECT sum(rides)::INT AS rides FROM ${filesIn(folder)}`)).toEqual([{ rides: 2 }]);
  expect(await datesWritten(source, folderExports(folder))).toEqual([]);
});

test('a backlog drains across runs, and a range takes whole dates', async () => {
  const { source } = await closedApp(THREE_DAYS);
  const store = folderExports(scratchFolder());
  expect(await exportWindows(source, store, { mostDates: 2 })).toEqual({
    written: 2,
    unchanged: 0,
    more: true,
  });
  expect(await exportWindows(source, store, { mostDates: 2 })).toEqual({
    written: 1,
    unchanged: 2,
    more: false,
  });
  const second = daysOf(2013, 1, 2) * DAY;
  const span = { start: second + 12 * 3600, end: second + DAY };
  expect(await datesWritten(source, store, { span, force: true })).toEqual(['2013-01-02']);
});

test('a date with more windows than one listing gives is still one whole file', async () => {
  const times = Array.from({ length: 5_100 }, (_, second) => new Date(Date.UTC(2013, 0, 1, 0, 0, second)));
  const messages = times.flatMap((time) => trip(time.toISOString().slice(0, 19)));
  const { source } = await closedApp(messages, { env: { WINDOW_INTERVAL: '1s' } });
  const folder = scratchFolder();
  expect(await datesWritten(source, folderExports(folder))).toEqual(['2013-01-01']);
  expect(
    await duck(
      `SELECT count(DISTINCT window_start)::INT AS windows, sum(rides)::INT AS rides FROM ${filesIn(folder)}`,
    ),
  ).toEqual([{ windows: 5_100, rides: 5_100 }]);
});

test('a damaged file is written again', async () => {
  const { source } = await closedApp(THREE_DAYS);
  const folder = scratchFolder();
  await exportWindows(source, folderExports(folder));
  writeFileSync(join(folder, 'stats/date=2013-01-03/stats.parquet'), 'cut sh');
  expect(await datesWritten(source, folderExports(folder))).toEqual(['2013-01-03']);
  expect(readdirSync(join(folder, 'stats/date=2013-01-03'))).toEqual(['stats.parquet']);
});

test('tipstream export writes a blob that DuckDB reads, and refuses a wrong date', async () => {
  const env = azurite.env();
  const { settings } = await closedApp(THREE_DAYS, { env, stores: await azurite.stores(env) });
  expect(await runCli(['export', '--from', '2013-01-02'], { env })).toMatchObject({
    code: 0,
    stdout: `Wrote 2 dates to the container ${env.TABLE_PREFIX}-exports; 0 dates had not changed.\n`,
  });
  const file = join(scratchFolder(), 'one.parquet');
  const container = (await blobService(settings)).getContainerClient(exportsContainer(settings));
  await container.getBlobClient('stats/date=2013-01-03/stats.parquet').downloadToFile(file);
  expect(await duck(`SELECT neighborhood, total_fare FROM '${file}'`)).toEqual([
    { neighborhood: 'Unknown', total_fare: '7.50' },
  ]);

  const refused = await runCli(['export', '--to', '2013-02-30'], { env });
  expect(refused).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--to: "2013-02-30" is not a date'),
  });
});

test('with EXPORT_SCHEDULE, the app exports by itself', async () => {
  const env = { ...azurite.env(), EXPORT_SCHEDULE: '* * * * * *' };
  const folder = scratchFolder();
  const [ride, fare] = trip('2013-01-05 08:00:00');
  writeFileSync(join(folder, 'rides.jsonl'), `${ride.body}\n`);
  writeFileSync(join(folder, 'fares.csv'), `${FARE_HEADER}\n${fare.body}\n`);
  const dev = await startDev([folder], { env });
  onTestFinished(() => dev.stop());
  await dev.caughtUp();
  const store = blobExports(readSettings(env));
  await expect
    .poll(async () => [...(await store.signatures()).keys()], { timeout: 60_000 })
    .toEqual(['2013-01-05']);
});
