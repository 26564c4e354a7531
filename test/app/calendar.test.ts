import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runCli, scratchFolder, startDev } from '../support/cli.js';

/** Version 2 made the folders and the backup here, by `load` of these two files. */
const FIXTURES = 'test/fixtures/v2-calendars';
const [WRITTEN, INSTANTS] = ['written.csv', 'instants.csv'].map((name) => join(FIXTURES, name));

const rowsOf = (csv: string) =>
  csv
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.replace('Midtown-Times Square,', ''));
const replay = async (...args) => rowsOf((await runCli(['replay', ...args, '--columns', 'rides'])).stdout);

async function served(...args) {
  const dev = await startDev(args);
  onTestFinished(async () => void (await dev.stop()));
  const windows = async (query = 'from=0') =>
    (await dev.json(`/api/stats?${query}`)).rows.map(({ windowStart, rides }) => `${windowStart} ${rides}`);
  return { ...dev, windows };
}

function copyOf(name: string): string {
  const folder = join(scratchFolder(), 'data');
  cpSync(join(FIXTURES, name), folder, { recursive: true });
  return folder;
}

describe('replay', () => {
  test('files a trip with an offset under the day and hour of the place, unless --tz names another', async () => {
    const january = [INSTANTS, '--profile', '--to', '2024-02-01'];
    expect(await replay(...january)).toEqual([expect.stringMatching(/^fri,19,1,/)]);
    expect(await replay(...january, '--tz', 'UTC')).toEqual([expect.stringMatching(/^sat,0,1,/)]);
  });

  test('keeps the first and last half hours of a day in Kolkata, and ranks any range exactly', async () => {
    const kolkata = [WRITTEN, '--time-zone', 'Asia/Kolkata', '--ranking'];
    expect(await replay(...kolkata, '--from', '2024-01-02', '--to', '2024-01-03')).toEqual(['1,3']);
    expect(await replay(...kolkata, '--from', '2024-01-02T00:09:30', '--to', '2024-01-02T23:46')).toEqual([
      '1,3',
    ]);
    expect(await replay(...kolkata, '--window', '1d', '--last', '30m')).toEqual(['1,1']);
  });

  test('joins a ride in the second pass of a repeated hour to its fare', async () => {
    const folder = scratchFolder();
    const key = 'medallion,hack_license,pickup_datetime';
    writeFileSync(
      join(folder, 'rides.csv'),
      `${key},trip_distance,pickup_longitude,pickup_latitude\nM,H,2024-11-03T01:30:00-05:00,2,-73.985,40.758\n`,
    );
    writeFileSync(
      join(folder, 'fares.csv'),
      `${key},payment_type,fare_amount,tip_amount\nM,H,2024-11-03 01:30:00,CRD,10,2\n`,
    );
    expect(await replay(folder, '--time-zone', 'America/New_York')).toEqual([
      '2024-11-03T06:00:00Z,2024-11-03T07:00:00Z,1',
    ]);
  });
});

const NEW_YORK_DAYS = ['2024-01-05T05:00:00Z 1', '2024-11-03T04:00:00Z 2'];

test('the app cuts days in the zone of the place, from a stream and from a load', async () => {
  const dev = await served(INSTANTS, '--window', '1d');
  await dev.caughtUp();
  expect(await dev.windows()).toEqual(NEW_YORK_DAYS);
  expect((await dev.json('/api/status')).settings).toMatchObject({ timeZone: 'UTC', tz: 'America/New_York' });

  const folder = join(scratchFolder(), 'data');
  await runCli(['load', INSTANTS, '--window', '1d', '--data-dir', folder]);
  expect(await (await served('--data-dir', folder)).windows()).toEqual(NEW_YORK_DAYS);
});

describe('what version 2 stored', () => {
  const UTC_HOURS = ['2024-01-01T18:00:00Z 2', '2024-01-02T06:00:00Z 1', '2024-01-02T18:00:00Z 2'];

  test('keeps its hours under Kolkata, pruned or not, and refuses the date that they cannot give', async () => {
    const dev = await served(WRITTEN, '--data-dir', copyOf('kolkata-1h'));
    await dev.caughtUp();
    expect(await dev.windows()).toEqual(UTC_HOURS);
    expect((await dev.json('/api/ranking?from=2024-01-02')).detail).toMatch(/tz=UTC.*refold/);
  });

  test('is restored from a backup with the windows that were pruned', async () => {
    const folder = join(scratchFolder(), 'data');
    expect(
      await runCli(['restore', join(FIXTURES, 'kolkata-pruned.jsonl.gz'), '--data-dir', folder]),
    ).toMatchObject({ code: 0 });
    expect(await (await served('--data-dir', folder)).windows()).toEqual(UTC_HOURS);
  });

  test('does not double in the repeated hour, and a refold cuts its six hours on the clock', async () => {
    const folder = copyOf('new-york-6h');
    const dev = await served(INSTANTS, '--data-dir', folder);
    await dev.caughtUp();
    expect(await dev.windows()).toEqual([
      '2024-01-06T00:00:00Z 1',
      '2024-11-03T00:00:00Z 1',
      '2024-11-03T06:00:00Z 1',
    ]);
    await dev.stop();
    expect(await runCli(['refold', '--data-dir', folder, '--results-prefix', 'again'])).toMatchObject({
      code: 0,
    });
    const moved = await startDev(['--data-dir', folder], { env: { RESULTS_PREFIX: 'again' } });
    onTestFinished(async () => void (await moved.stop()));
    const { rows } = await moved.json('/api/stats?window=1d');
    expect(rows.map(({ windowStart, rides }) => `${windowStart} ${rides}`)).toEqual(NEW_YORK_DAYS);
  });

  test('with a window of 1M opens as minutes', async () => {
    expect(await (await served('--data-dir', copyOf('window-1M'))).windows()).toHaveLength(5);
  });
});
