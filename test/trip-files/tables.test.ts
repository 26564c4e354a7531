import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { openTrips } from '../../src/trip-files/trips.js';
import { folderOf, read, readPaths, zip } from './support.js';
import { csvOf, jsonOf, parquetOf, tipsOf, trip, without, WRITERS } from './writers.js';

const readFolder = (files, options) => readPaths([folderOf(files)], options);
const tipped = (...tips) => csvOf(...tips.map((tip) => trip(tip)));

describe('what a job leaves behind', () => {
  const files = {
    'part-00000.csv': tipped(1),
    '_temporary/0/task_1/part-00000.csv': tipped(2),
    'part-00001.csv._COPYING_': tipped(3),
    _metadata: parquetOf(trip(4)),
    _common_metadata: parquetOf(trip(5)),
    _SUCCESS: '',
  };

  test('is passed over in a folder, in a zip, and among the names that a shell gives', async () => {
    const folder = folderOf(files);
    const named = readdirSync(folder).map((name) => join(folder, name));
    for (const found of [await readPaths([folder]), await read(zip(files)), await readPaths(named)]) {
      expect([tipsOf(found), found.warnings]).toEqual([[1], []]);
    }
  });

  test('includes any other name with _ first, but only in a table', async () => {
    const table = await readFolder({ 'part-0.csv': tipped(1), '_staging/a.csv': tipped(2) });
    expect([tipsOf(table), table.warnings]).toEqual([[1], [expect.stringMatching(/^Skipped .*_staging/)]]);
    expect(tipsOf(await readFolder({ 'a.csv': tipped(1), '_2019/_b.csv': tipped(2) }))).toEqual([1, 2]);
  });

  test('includes the parts that Databricks did not commit, or replaced', async () => {
    const part = (id, attempt = 1) => `part-00000-tid-${id}-ab-${attempt}-c000.csv`;
    const found = await readFolder({
      [part(11)]: tipped(1),
      _committed_11: jsonOf({ added: [part(11)], removed: [] }),
      [part(12)]: tipped(2),
      [part(12, 2)]: tipped(3),
      _started_12: '',
      _committed_12: jsonOf({ added: [part(12)], removed: [part(11)] }),
      [part(13)]: tipped(4),
      _started_13: '',
      [part(10)]: tipped(5),
    });
    expect([tipsOf(found), found.warnings.length]).toEqual([[2, 5], 3]);
  });

  test("includes the parts that a stream's log does not list", async () => {
    const batch = (name) => `v1\n${jsonOf({ path: `dbfs:/mnt/out/day=a%20b/${name}`, action: 'add' })}`;
    const found = await readFolder({
      '_spark_metadata/9.compact': batch('1.csv'),
      '_spark_metadata/10': batch('2.csv'),
      ...Object.fromEntries([1, 2, 3].map((tip) => [`day=a b/${tip}.csv`, tipped(tip)])),
    });
    expect(tipsOf(found)).toEqual([1, 2]);
  });
});

describe.each(WRITERS)('columns in the names of folders, with %s', (_format, write) => {
  const part = write(without(trip(1), 'payment_type', 'PULocationID'));
  const files = {
    'year=2019/PULocationID=7/payment_type=Credit%20Card/a': part,
    'year=2019/PULocationID=7/payment_type=__HIVE_DEFAULT_PARTITION__/a': part,
  };
  const rows = ['', 'Credit Card'].map((type) => trip(1, { PULocationID: '7', payment_type: type }));

  test('give the trips and keys of a flat file, however the table is named', async () => {
    const folder = folderOf(files);
    const flat = (await read(write(...rows))).halves;
    const named = Object.keys(files).reverse();
    expect((await readPaths([folder])).halves).toEqual(flat);
    expect((await readPaths(named.map((path) => join(folder, path)))).halves).toEqual(flat);
    expect((await read(zip(files))).halves).toEqual(flat);
  });

  test("yield to the file's own, and can be named by --column", async () => {
    const flat = (await read(write(trip(1)))).halves;
    expect((await readFolder({ 'payment_type=2/a': write(trip(1)) })).halves).toEqual(flat);
    const named = { 'paid=1/a': write(without(trip(1), 'payment_type')) };
    expect((await readFolder(named, { columns: { paymentType: 'paid' } })).halves).toEqual(flat);
  });
});

test('a header may be repeated in a file of a partition', async () => {
  const text = csvOf(without(trip(1), 'payment_type'));
  const found = await readFolder({ 'payment_type=1/a.csv': text + text });
  expect([tipsOf(found), found.rejected, found.faults]).toEqual([[1, 1], [], []]);
});

describe('rows that look alike', () => {
  const first = tipped(1, 2, 1);
  const second = tipped(1, 3);

  test.each([
    ['part-00000-5c1e-c000.csv', 'part-00000-77ab-c000.csv'],
    ['trips_page_1.csv', 'trips_page_2.csv'],
    ['data_0.csv', 'data_1.csv'],
    ['000000_0', '000001_0'],
    ['out000000000000.csv', 'out000000000001.csv'],
    ['fleet=a/trips.csv', 'fleet=b/trips.csv'],
    ['a.csv', 'b.csv', '_SUCCESS'],
  ])('have the keys that they would have in one file, in %s and %s', async (a, b, marker = '.none') => {
    const found = await readFolder({ [a]: first, [b]: second, [marker]: '' });
    expect(found.halves).toEqual((await read(tipped(1, 2, 1, 1, 3))).halves);
  });

  test.each([
    ['january.csv', 'first quarter.csv'],
    ['trips_1.csv', 'trips_2.csv'],
    ['old/part-0.csv', 'new/part-1.csv'],
    ['old_page_1.csv', 'new_page_2.csv'],
  ])('are the same trips in %s and %s, which may overlap', async (a, b) => {
    expect(tipsOf(await readFolder({ [a]: first, [b]: second }))).toEqual([1, 1, 2, 3]);
  });

  test.each([
    ['part-2.csv', first],
    ['part-0 sorted.csv', tipped(1, 1, 2)],
    ['part-0.csv.gz', gzipSync(first)],
    ['part-0.parquet', parquetOf(trip(1), trip(2), trip(1))],
    ['backup/part-0.csv', first],
  ])('are not added by the copy %s', async (name, copy) => {
    const found = await readFolder({ 'part-0.csv': first, 'part-1.csv': second, [name]: copy });
    expect(tipsOf(found)).toEqual([1, 1, 1, 2, 3]);
  });

  test('keep their keys when the parts are read again, out of order or at once', async () => {
    const { files } = await openTrips([folderOf({ 'part-0': first, 'part-1': second, 'part-2': tipped(1) })]);
    const keysOf = async (index) => {
      const keys = [];
      for await (const batch of files[index].records())
        keys.push(...batch.map(({ fields }) => fields.medallion));
      return keys;
    };
    const inOrder = [await keysOf(0), await keysOf(1), await keysOf(2)];
    expect(inOrder[2][0]).toMatch(/-4$/);
    expect([await keysOf(2), await keysOf(0), await keysOf(2)]).toEqual([inOrder[2], inOrder[0], inOrder[2]]);
    expect(await Promise.all([0, 1, 2].map(keysOf))).toEqual(inOrder);
  });
});

describe.each(WRITERS)('a trip id, in %s', (_format, write) => {
  const withIds = (...ids) => write(...ids.map((id) => trip(1, { ride_id: id })));
  const columns = { tripId: 'Trip ID' };

  test('is the key by its name, and rows that have none keep their digests', async () => {
    const rows = (...ids) => write(...ids.map((id) => trip(1, { 'Trip ID': id })));
    const found = await readFolder({ 'part-0': rows('a', '', ''), 'part-1': rows('', 'b') });
    const named = await read(rows('a', 'b'), { columns });
    expect(new Set(found.halves)).toEqual(
      new Set([...named.halves, ...(await read(tipped(1, 1, 1))).halves]),
    );
    expect(found.input.files[0].hasKeys).toBe(true);
  });

  test('that is called ride_id tells rows apart in any files, and leaves them their digests', async () => {
    const found = await readFolder({ 'x/a': withIds('a', 'b', ''), 'y/b': withIds('b', 'c', 'c', '', '') });
    expect(new Set(found.halves)).toEqual(new Set((await read(tipped(1, 1, 1, 1, 1))).halves));
    expect(found.input.files[0].hasKeys).toBe(false);
  });

  test('does so past 255 rows that look alike', async () => {
    const ids = Array.from({ length: 300 }, (_, at) => `t${at}`);
    const found = await readFolder({ a: withIds(...ids), b: withIds(...ids.toReversed(), 'last') });
    expect(tipsOf(found)).toHaveLength(301);
  });

  test('is the key when --column names it, even beside a medallion', async () => {
    const rows = ['a', ''].map((id) => trip(1, { medallion: 'M', hack_license: 'L', 'Trip ID': id }));
    const { halves, rejected, input } = await read(write(...rows), { columns });
    expect(halves).toEqual([
      'ride A NONE  2019-03-14T09:00:00Z 200 zone 161',
      'fare A NONE  2019-03-14T09:00:00Z 1000 100 card',
    ]);
    expect([rejected[0], input.files[0].hasKeys]).toEqual([
      expect.stringContaining('trip id is missing'),
      true,
    ]);
  });

  test('joins a file of rides to one of fares, and must then be in every file', async () => {
    const row = trip(1, { 'Trip ID': 'a' });
    const files = {
      fares: write(without(row, 'trip_distance', 'PULocationID')),
      rides: write(without(row, 'fare_amount', 'tip_amount')),
    };
    expect((await readFolder(files, { columns })).halves).toEqual(
      (await read(write(row), { columns })).halves,
    );
    await expect(readFolder({ ...files, more: write(trip(1)) }, { columns })).rejects.toThrow(
      /more: it has no column for trip_id/,
    );
  });
});
