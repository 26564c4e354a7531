import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { csv, zip } from '../../trip-files/support.js';
import { runCli, startCli } from '../../support/cli.js';
import { boundaryFile, geojson, shapefile, street, TOWN } from './support.js';

const AMOUNTS = ['pickup_datetime', 'trip_distance', 'fare_amount', 'tip_amount'];
const tripsBy = (names, places) =>
  csv([[...AMOUNTS, ...names], ...places.map((place) => ['2013-01-13 04:36:00', 1, 5, 1, ...place])]);
const tripsAt = (...places) => tripsBy(['pickup_longitude', 'pickup_latitude'], places);
const tripsIn = (...ids) =>
  tripsBy(
    ['PULocationID'],
    ids.map((id) => [id]),
  );

const replay = (input, boundaries, ...flags) =>
  runCli(['replay', '-', '--neighborhoods', boundaryFile(boundaries), ...flags], { input });
const namesIn = (stats) => parse(stats, { columns: true }).map((row) => row.neighborhood);

test('several layers need --layer, and the one in use is named', async () => {
  const layers = zip({ ...shapefile(), ...shapefile(TOWN.slice(1), { name: 'parks' }) });
  const trips = tripsAt([-73.995, 40.72]);
  expect(await replay(trips, layers)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/--layer.*parks, town/),
  });
  const { stdout, stderr } = await replay(trips, layers, '--layer', 'town');
  expect(namesIn(stdout)).toEqual(['Café Row']);
  expect(stderr).toMatch(/^Boundaries: .*areas \(names from Name\)/m);
});

test('zone ids need an id field, and never give a page of Unknown', async () => {
  const wards = geojson(street({ name: 'Docks', ward: 7 }));
  expect(await replay(tripsIn(7), wards)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('--id-field'),
  });
  expect(namesIn((await replay(tripsIn(7), wards, '--id-field', 'ward')).stdout)).toEqual(['Docks']);
});

test('coordinates are not placed by the rough outlines of the built-in zones', async () => {
  const result = await runCli(['replay', '-', '--neighborhoods', 'tlc-zones'], {
    input: tripsAt([-73.78, 40.64]),
  });
  expect(result).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--neighborhoods taxi_zones.zip'),
  });
});

test('swapped coordinates get a warning', async () => {
  const { code, stderr } = await replay(
    tripsAt([40.72, -73.995], [40.72, -73.985], [-73.995, 40.72]),
    geojson(),
  );
  expect(code).toBe(0);
  expect(stderr).toContain(
    'More than half of the pickups (2 of 3) are Unknown. Longitude and latitude look swapped',
  );
});

describe('names in the output', () => {
  const alongStreet = (names) => [
    tripsAt(...names.map((_, i) => [-73.995 + i / 100, 40.705])),
    geojson(street(...names.map((name) => ({ name })))),
  ];

  test('stay text in a spreadsheet', async () => {
    const names = ['+1', '-2+3', '=HYPERLINK("x","y")', '@SUM(A1)'];
    const { stdout } = await replay(...alongStreet([...names, 'A=B']));
    expect(namesIn(stdout)).toEqual([...names.map((name) => `'${name}`), 'A=B']);
  });

  test.each(['csv', 'table', 'json'])('bring no control character to a terminal, as %s', async (format) => {
    const name = 'Red\x1b[31m\x07\x9b\r\u202EHook';
    // The same name far away is quoted in a warning.
    const [trips, boundaries] = alongStreet([name, ...'abcdef', name]);
    const { stdout, stderr } = await replay(trips, boundaries, '--format', format);
    for (const text of [stdout, stderr]) {
      expect(text).toContain('Red\\u001b[31m');
      expect(text).not.toMatch(/[^\P{Cc}\n]|\u202E/u);
    }
  });
});

test('replay ends quietly when its reader stops in mid-output, as head does', async () => {
  const rows = Array.from({ length: 8000 }, (_, hour) => [
    new Date(hour * 3_600_000).toISOString(),
    1,
    5,
    1,
    132,
  ]);
  const cli = startCli(['replay', '-'], { input: csv([[...AMOUNTS, 'PULocationID'], ...rows]) });
  cli.child.stdout.once('data', () => cli.child.stdout.destroy());
  const { code, stdout, stderr } = await cli.done;
  expect(stdout.split('\n').length).toBeLessThan(rows.length);
  expect([code, stderr]).toEqual([
    0,
    expect.stringMatching(/^Boundaries: .*\nDays and hours .*\n8,000 trips .*\n$/),
  ]);
});
