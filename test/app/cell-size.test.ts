import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sampleRecords } from '../../generator/sample/sample.js';
import { readSettings } from '../../src/adapters/settings.js';
import { largerCells } from '../../src/cli/commands/dev/cell-size.js';
import { ALL_TIME, DAY, formatTime } from '../../src/domain/time/time.js';
import { pageRange } from '../../src/pipeline/stored/cells.js';
import { useAzurite } from '../support/azurite.js';
import { scratchFolder } from '../support/cli.js';
import { folderStores } from '../support/folder.js';
import { dev, replayed, served } from './support.js';

const START = Date.UTC(2024, 0, 1) / 1000;

const timesOver = (days, trips) =>
  Array.from({ length: trips }, (_, i) => formatTime(START + Math.floor((i * days * DAY) / trips)));

describe('the choice', () => {
  const ridesOver = (days, trips) =>
    timesOver(days, trips).map((pickupTime) => ({ side: 'ride', fields: { pickupTime } }));
  const choose = (records, share = 1, env = {}) => largerCells(records, share, readSettings(env));

  test('a thin month gets the longest slice that fits a page', () => {
    expect(choose(ridesOver(30, 15_000))).toEqual({ sliceSeconds: DAY, shards: 1 });
    expect(choose(ridesOver(10, 40_000))).toEqual({ sliceSeconds: 6 * 3600, shards: 1 });
  });

  test('short windows keep the slice short', () => {
    expect(choose(ridesOver(30, 15_000), 1, { WINDOW_INTERVAL: '1m' })).toMatchObject({ sliceSeconds: 7200 });
  });

  test('rows that are scattered over a month are judged by the size of their file', () => {
    const first = ridesOver(30, 40_000);
    expect(choose(first, 40_000 / 14_000_000)).toBeUndefined();
    expect(choose(first, 40_000 / 1_000_000)).toEqual({ sliceSeconds: 3600, shards: 1 });
  });

  test("the sample, New York's density and records with no time keep the defaults", () => {
    expect(choose([...sampleRecords()])).toBeUndefined();
    expect(choose(ridesOver(2, 40_000), 40_000 / 1_000_000)).toBeUndefined();
    expect(choose([{ side: 'ride', problem: 'cut' }])).toBeUndefined();
  });
});

describe('dev', () => {
  const azurite = useAzurite();
  const ARGS = ['--window', '1d'];

  function thinFile(days, trips) {
    const path = join(scratchFolder(), 'trips.csv');
    const rows = timesOver(days, trips).map((time, i) => `${time},${1 + (i % 7)},${4 + (i % 3)},10,${i % 5}`);
    writeFileSync(
      path,
      ['pickup_datetime,trip_distance,PULocationID,fare_amount,tip_amount', ...rows, ''].join('\n'),
    );
    return path;
  }

  async function storedPages(dataDir) {
    const { cells } = await folderStores(dataDir);
    return (await cells.keys(pageRange(ALL_TIME))).length;
  }

  test('stores a thin month in a page a day, says so, and remembers it for the next file', async () => {
    const month = thinFile(30, 3000);
    const longer = thinFile(31, 31);
    const dataDir = scratchFolder();
    const first = await dev([month, ...ARGS, '--data-dir', dataDir]);
    expect(await served(first)).toEqual(await replayed([month, ...ARGS]));
    expect(first.seen.stderr).toContain('SLICE_INTERVAL=1d and SHARD_COUNT=1');
    expect(await storedPages(dataDir)).toBe(30);
    await first.stop();

    const second = await dev([longer, '--data-dir', dataDir]);
    expect(await served(second)).toEqual(await replayed([month, longer, ...ARGS]));
    expect(second.seen.stderr).not.toContain('SLICE_INTERVAL');
    expect(await storedPages(dataDir)).toBe(31);
  }, 300_000);

  test.each([
    ['a slice is set', () => ({ SLICE_INTERVAL: '10m' })],
    ['a number of shards is set', () => ({ SHARD_COUNT: '8' })],
    ['the storage is not its own', () => azurite.env()],
  ])('chooses nothing when %s', async (_name, env) => {
    const app = await dev([thinFile(30, 3000), ...ARGS, '--rate', '1'], { env: env() });
    await expect.poll(() => app.seen.stderr, { timeout: 100_000 }).toContain('Streaming');
    expect(app.seen.stderr).not.toContain('SLICE_INTERVAL');
  });
});
