import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, scratchFolder } from '../support/cli.js';
import {
  describeRealData,
  expectedSummary,
  expectRealStats,
  expectSameStats,
  realData,
} from '../support/real-data.js';

const trips = (...names) => names.map((name) => realData(`trips/${name}`));
const ZILLOW = ['--neighborhoods', realData('boundaries/ZillowNeighborhoods-NY.zip')];
const ZONES = ['--neighborhoods', realData('boundaries/taxi_zones.zip')];
const GREEN = trips('tlc-green-2024-01.parquet');

describeRealData('replay of real files', () => {
  test.each([
    ['foil-zones-1d', 'in feet', [...trips('trip_fare_1.csv', 'trip_data_1.csv'), ...ZONES]],
    ['yellow-2013-zillow-1d', 'with no medallions', [...trips('tlc-yellow-2013.csv'), ...ZILLOW]],
    ['green-2024-zones-1d', "by TLC's file", [...GREEN, ...ZONES, '--id-field', 'LocationID']],
  ])('gives %s, %s', async (name, _how, args) => {
    const summary = join(scratchFolder(), 'summary.json');
    const { code, stdout, stderr } = await runCli([
      'replay',
      ...args,
      '--window',
      '1d',
      '--summary',
      summary,
    ]);
    expect(code, stderr).toBe(0);
    expectRealStats(stdout, name);
    expect(JSON.parse(readFileSync(summary, 'utf8'))).toEqual(expectedSummary(name));
  });

  test.each([
    ['green-2024-measures', []],
    ['green-2024-measures-fri-18-22', ['--days', 'fri', '--hours', '18-22']],
  ])('gives %s', async (name, flags) => {
    const expected = readFileSync(realData(`expected/${name}.csv`), 'utf8');
    const columns = expected.slice('neighborhood,'.length, expected.indexOf('\n'));
    const { stdout } = await runCli([
      'replay',
      ...GREEN,
      ...[...ZONES, '--id-field', 'LocationID'],
      ...flags,
      '--sort',
      'neighborhood',
      '--columns',
      columns,
    ]);
    expect(stdout.replace(/^\w*,/gm, '')).toBe(expected);
  });

  test("the built-in zones differ from TLC's file only by the trips of zone 57", async () => {
    const { stdout } = await runCli(['replay', ...GREEN, '--window', '1d']);
    const expected = readFileSync(realData('expected/green-2024-zones-1d.csv'), 'utf8');
    const others = (csv) => csv.replace(/^.*Z,(Corona|Unknown),.*\n/gm, '');
    const fares = (csv, name) =>
      [...csv.matchAll(new RegExp(`Z,${name},\\d+,([^,]+)`, 'g'))].reduce(
        (sum, [, fare]) => sum + Number(fare),
        0,
      );
    expectSameStats(others(stdout), others(expected));
    expect(fares(stdout, 'Corona') - fares(expected, 'Corona')).toBeCloseTo(45.7);
    expect(fares(expected, 'Unknown') - fares(stdout, 'Unknown')).toBeCloseTo(45.7);
  });

  const table = async (flags) =>
    (await runCli(['replay', ...GREEN, '--format', 'table', ...flags.split(' ')])).stdout;

  test('ranks the green month by rated card trips', async () => {
    const text = await table('--ranking');
    expect(text).toMatch(/─\n +1 +Long Island City\/Queens Plaza +98 .* 45 +2\.6412 +1\.94 to 3\.34\n/);
    expect(text).not.toContain('Crown Heights North');
    expect(await table('--sort tip_per_mile')).toMatch(
      /─\n += +Long Island City\/Queens Plaza +98 .* 1\.11 to 2\.17 /,
    );
  });

  test("ranks Friday evening's earnings by enough timed rides", async () => {
    expect(await table('--days fri --hours 18-22 --sort earnings_per_hour')).toMatch(
      /─\n += +Washington Heights South .* 32 +105\.62 +97\.34 to 113\.91\n/,
    );
  });

  test('finds the busiest hour on Thursday, though the month had five Wednesdays', async () => {
    expect(await table('--profile --sort rides')).toMatch(/─\nthu +17:00 +4 +727 +181\.75\n/);
  });

  test('sees no rise in a return from a holiday, and none against two strays', async () => {
    expect(await table('--from 2024-01-22 --to 2024-01-29 --compare 7d')).toMatch(
      /East Harlem South +2,001 +1,789 +\+12% {2}/,
    );
    expect(await table('--from 2024-01-01 --to 2024-01-08 --compare 7d')).toContain('Nothing is compared');
  });

  test('gives debs-zillow-routes', async () => {
    const { stdout } = await runCli(['replay', ...trips('debs-first-hour.csv'), ...ZILLOW, '--routes']);
    expect(stdout).toBe(readFileSync(realData('expected/debs-zillow-routes.csv'), 'utf8'));
  });
});
