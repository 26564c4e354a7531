import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { valueFormat, writerClock } from '../../src/trip-files/formats/parquet-values.js';
import { openTrips } from '../../src/trip-files/trips.js';
import { csv, fileOf, folderOf, HALVES, HEADER, read, ROWS } from './support.js';

const database = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();

/** The bytes of a Parquet file that DuckDB makes of a CSV. */
async function parquet(select = '*', options = '', text = csv()) {
  const path = join(folderOf({}), 'out.parquet');
  await database.run(
    `copy (select ${select} from read_csv('${fileOf(text)}')) to '${path}' (format parquet ${options})`,
  );
  return readFileSync(path);
}

const cast = (type, ...names) => `* replace (${names.map((name) => `${name}::${type} as ${name}`).join()})`;
const NUMBERS = ['trip_distance', 'fare_amount', 'tip_amount', 'pickup_longitude', 'pickup_latitude'];

test.each([
  ...['snappy', 'gzip', 'zstd', 'uncompressed'].map((codec) => [codec, '*', `, compression ${codec}`]),
  ['version 2 encodings', '*', ', parquet_version v2'],
  ...['timestamp_ms', 'timestamp_ns', 'varchar'].map((type) => [type, cast(type, 'pickup_datetime'), '']),
  ...['float', 'decimal(9,3)', 'decimal(18,3)', 'decimal(38,20)', 'varchar'].map((type) => [
    type,
    cast(`varchar::${type}`, ...NUMBERS),
    '',
  ]),
  ['nested columns beside the trips', "[1, 2] as list, {'tip_amount': 9} as nested, *", ''],
])('%s', async (_name, select, options) => {
  expect(await read(await parquet(select, options))).toMatchObject({ halves: HALVES, rejected: [] });
});

test.each([
  ['timestamptz', true],
  ['timestamp', false],
])(
  'a file too large to be sampled shows its unit, and whether a %s is an instant',
  async (type, statesInstants) => {
    for (const rows of [10, 100_000]) {
      const path = join(folderOf({}), 'out.parquet');
      const columns = `'2024-01-01 10:00:00'::${type} as pickup_datetime, 7 as PULocationID, 2 as distance_km, 9 as fare_amount, 1 as tip_amount`;
      await database.run(`copy (select ${columns} from range(${rows})) to '${path}'`);
      const input = await openTrips([path]);
      await input.close();
      expect(input).toMatchObject({ statesInstants, conventions: { units: 'km' } });
    }
  },
);

test('inside gzip and zip', async () => {
  const bytes = await parquet();
  for (const packed of [gzipSync(bytes), zipSync({ a: bytes }), zipSync({ a: bytes }, { level: 0 })]) {
    expect((await read(packed)).halves).toEqual(HALVES);
  }
});

test('a time has a zone only if its column says that it is UTC', async () => {
  const timeIn = async (isAdjustedToUTC) => {
    const columnData = HEADER.map((name, i) => ({ name, data: [i === 3 ? -1n : ROWS[0][i]] }));
    const stamp = { type: 'INT64', logical_type: { type: 'TIMESTAMP', isAdjustedToUTC, unit: 'MILLIS' } };
    const text = { type: 'BYTE_ARRAY', converted_type: 'UTF8' };
    const columns = HEADER.map((name, i) => ({
      name,
      repetition_type: 'REQUIRED',
      ...(i === 3 ? stamp : text),
    }));
    const schema = [{ name: 'root', num_children: HEADER.length }, ...columns];
    return (await read(Buffer.from(parquetWriteBuffer({ columnData, schema })))).records[0].fields.pickupTime;
  };
  expect([await timeIn(false), await timeIn(true)]).toEqual(['1969-12-31 23:59:59', '1969-12-31 23:59:59Z']);
});

test('INT96 is a Julian day and the nanoseconds into it', () => {
  const value = (2_456_306n << 64n) + 16_570_999_999_999n;
  expect(valueFormat({ name: 'time', type: 'INT96' }).text(value)).toBe('2013-01-13 04:36:10');
});

test("an INT96 is read on its writer's clock", async () => {
  // pyarrow wrote 13:00:05 and 14:00:05 UTC, with America/New_York in the footer as Spark puts it there.
  const { halves } = await read(readFileSync('test/fixtures/trip-files/spark-int96.parquet'));
  expect([halves[0], halves[2]].map((half) => half.split(' ')[4])).toEqual([
    '2019-03-14T09:00:05Z',
    '2019-01-14T09:00:05Z',
  ]);
});

test.each([
  ['Etc/UTC', 0, 0],
  ['GMT+05:30', 19_800, 0],
  ['-08:00', -28_800, 0],
  ['Mars/Olympus', 0, 1],
])("a writer's zone may be %s", (value, offset, notes) => {
  const warnings = [];
  const footer = { key_value_metadata: [{ key: 'writer.time.zone', value }] };
  const clock = writerClock('trips', footer, (message) => warnings.push(message));
  expect([clock.offsetAt(0), warnings.length]).toEqual([offset, notes]);
});

test('nulls are missing values, and rows are numbered across row groups', async () => {
  const rows = Array.from({ length: 5000 }, (_, i) => ROWS[i % 3].with(9, i === 4500 ? '' : String(i)));
  const { halves, rejected } = await read(
    await parquet('*', ', row_group_size 2048', csv([HEADER, ...rows])),
  );
  expect(rejected).toEqual(['4501 fare: tip is missing']);
  expect([halves.length, halves.at(-1)]).toEqual([
    9999,
    'fare B2 L2 CMT 2013-01-02T16:05:00Z 123450 499900 other',
  ]);
});

test('trips with no medallions have the keys that they have in CSV', async () => {
  const text = csv([HEADER, ...ROWS, ROWS[0]].map((row) => row.slice(2)));
  expect((await read(await parquet(cast('float', ...NUMBERS), '', text))).halves).toEqual(
    (await read(text)).halves,
  );
});

test('a cut or damaged file is named', async () => {
  const bytes = await parquet();
  await expect(read(bytes.subarray(0, -20))).rejects.toThrow(/Parquet file is cut short or damaged/);
  await expect(read(bytes.fill(0xff, 4, 60))).rejects.toThrow(/Parquet file is damaged from row 1/);
});

test('a schema whose root is marked as repeated, as some writers mark it, is read as any other', async () => {
  const bytes = await parquet();
  // In the footer, the root's repetition comes just before its name. REQUIRED is 0, and REPEATED is 4.
  const repetition = bytes.lastIndexOf('duckdb_schema') - 3;
  expect([...bytes.subarray(repetition - 1, repetition + 1)]).toEqual([0x35, 0]);
  bytes[repetition] = 4;
  expect(await read(bytes)).toMatchObject({ halves: HALVES, rejected: [] });
});
