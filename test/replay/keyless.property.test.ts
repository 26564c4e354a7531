import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { parquetMetadata } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { createLocator } from '../../src/domain/geo/create-locator.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { scratchFolder } from '../support/cli.js';
import { AMOUNT, coordinate, FEATURES, mostly, PAYMENT, RULES, TIME, withFlaw } from '../records/values.js';
import { replayOf } from './both-ways.js';

/** Gives how many trips the fast path took. */
async function expectSame(path, rules, { tuning = {}, ...rest } = {}) {
  const outcomeOf = (tuning) =>
    replayOf([path], rules, { ...rest, tuning }).catch((error) => {
      if (!/^(Input|Usage)Error$/.test(error.name)) throw error;
      return { fast: 0, outcome: error.message };
    });
  const { fast, outcome } = await outcomeOf({ workers: 0, ...tuning });
  expect(outcome).toEqual((await outcomeOf(undefined)).outcome);
  return fast;
}

const NO_IDS = createLocator(FEATURES.map(({ name, polygons }) => ({ name, polygons })));
const ANY_RULES = fc
  .tuple(RULES, fc.nat(3))
  .map(([rules, luck]) => (luck === 0 ? { ...rules, locator: NO_IDS } : rules));
const UTC = { zone: TimeZone.UTC, rideOffset: 'honor', locator: createLocator(FEATURES) };

const WAYS = fc.constantFrom({ whole: false }, { whole: true }, { allKeys: true });

const ZONE = mostly(
  fc.constantFrom('1', '2', '264', ''),
  fc.constantFrom('0', '01', '1.0', '1.5', '1000', 'NA', ' 2', 'x'),
);
const CODE = mostly(
  fc.constantFrom('1', '2', 'N', ''),
  fc.constantFrom('1.0', '0.5', 'NULL', 'A LONG ONE', '\uFFFD', 'V'.repeat(400)),
);
const POINTS = ['pickup_longitude', 'pickup_latitude', 'dropoff_longitude', 'dropoff_latitude'];
const ZONES = ['PULocationID', 'DOLocationID'];
const LEFT_OUT = fc.constantFrom(
  POINTS,
  POINTS,
  ZONES,
  [],
  [...POINTS, 'VendorID', 'tpep_dropoff_datetime', 'payment_type'],
);

/** Each column's usual text, and any other. */
const CSV_COLUMNS = {
  VendorID: ['1', CODE],
  tpep_pickup_datetime: ['2013-01-01 00:00:00', mostly('2013-11-03 01:30:00', TIME)],
  tpep_dropoff_datetime: [
    '2013-01-01 00:10:00',
    mostly('2013-11-03 02:00:00', fc.oneof(TIME, fc.constantFrom('', '5'))),
  ],
  passenger_count: ['1', CODE],
  trip_distance: ['1.5', fc.oneof(AMOUNT, fc.constantFrom('.70', '-.5', '.'))],
  store_and_fwd_flag: ['N', CODE],
  ...Object.fromEntries(ZONES.map((name) => [name, ['1', ZONE]])),
  ...Object.fromEntries(
    POINTS.map((name, at) => [name, at % 2 ? ['40.1', coordinate(40)] : ['-74.1', coordinate(-74)]]),
  ),
  payment_type: ['1', PAYMENT],
  fare_amount: ['8.5', AMOUNT],
  tip_amount: ['1.5', AMOUNT],
  total_amount: ['10', mostly('9', fc.constantFrom('', '1e9', '"a\nb"'))],
  Airport_fee: ['0', fc.constantFrom('0', '')],
};

test("TLC's CSV read from its bytes gives what the general reader gives", async () => {
  const path = join(scratchFolder(), 'trips.csv');
  const files = LEFT_OUT.chain((leftOut) => {
    const columns = Object.entries(CSV_COLUMNS).filter(([name]) => !leftOut.includes(name));
    const line = (fields) => `${fields.join()}\n`;
    const head = line(columns.map(([name]) => name)) + line(columns.map(([, [usual]]) => usual)).repeat(40);
    return fc
      .array(withFlaw(fc.tuple(...columns.map(([, [, any]]) => any)).map(line)), {
        minLength: 20,
        maxLength: 40,
      })
      .map((rows) => Buffer.concat([Buffer.from(head), ...rows, rows[0]]));
  });
  let fast = 0;
  await fc.assert(
    fc.asyncProperty(
      files,
      ANY_RULES,
      WAYS,
      fc.integer({ min: 600, max: 5000 }),
      async (bytes, rules, way, blockBytes) => {
        writeFileSync(path, bytes);
        fast += await expectSame(path, rules, { ...way, tuning: { blockBytes } });
      },
    ),
    { seed: 1, numRuns: 100 },
  );
  expect(fast).toBeGreaterThan(500);
});

const orNull = (values) => mostly(values, fc.constant(null));
const TEXT = { type: 'BYTE_ARRAY', converted_type: 'UTF8' };
const NUMBER = mostly(
  fc.integer({ min: -100, max: 9000 }).map((thousandths) => thousandths / 1000),
  fc.constantFrom(
    1.005,
    2.675,
    -0.005,
    -0,
    1e-7,
    0.1 + 0.2,
    1000.004,
    1000.005,
    10000.005,
    1e21,
    NaN,
    Infinity,
  ),
);

/** The ways in which a kind of column may be stored: its element, and its values. */
const AMOUNTS = [
  [{ type: 'DOUBLE' }, NUMBER],
  [{ type: 'DOUBLE' }, NUMBER],
  [{ type: 'FLOAT' }, NUMBER],
  [{ type: 'INT64' }, fc.bigInt(-2n, 1010n)],
  [{ type: 'INT64', converted_type: 'DECIMAL', precision: 18, scale: 3 }, fc.bigInt(-50n, 9000n)],
  [TEXT, AMOUNT],
];
const CODES = [
  [{ type: 'INT32' }, fc.constantFrom(1, 2, 0, 264, -1)],
  [{ type: 'INT64' }, fc.constantFrom(1n, 2n, 264n)],
  [{ type: 'DOUBLE' }, fc.constantFrom(1, 2, 1.5, NaN)],
  [TEXT, fc.oneof(CODE, PAYMENT, ZONE)],
];
const SECONDS = mostly(
  fc.constantFrom(1383442200n, 1383456600n, 1383460200n, 1362882600n, -1n, 0n),
  fc.constantFrom(-2_300_000_000n, 7_100_000_000n, 9_000_000_000n),
);
const TIMES = Object.entries({ MILLIS: 10n ** 3n, MICROS: 10n ** 6n, NANOS: 10n ** 9n }).flatMap(
  ([unit, per]) =>
    [false, true].map((isAdjustedToUTC) => [
      { type: 'INT64', logical_type: { type: 'TIMESTAMP', isAdjustedToUTC, unit } },
      fc.tuple(SECONDS, fc.constantFrom(0n, -1n, 1n)).map(([seconds, part]) => seconds * per + part),
    ]),
);
const degrees = (whole) => [
  [{ type: 'DOUBLE' }, fc.constantFrom(whole + 0.25, whole - 0.25, whole - 0.75, 0, 400, NaN)],
];

const PARQUET_COLUMNS = {
  ...Object.fromEntries(
    ['VendorID', 'passenger_count', 'payment_type', ...ZONES].map((name) => [name, CODES]),
  ),
  ...Object.fromEntries(
    ['trip_distance', 'fare_amount', 'tip_amount', 'tolls_amount'].map((name) => [name, AMOUNTS]),
  ),
  ...Object.fromEntries(POINTS.map((name, at) => [name, degrees(at % 2 ? 40 : -74)])),
  tpep_pickup_datetime: TIMES,
  tpep_dropoff_datetime: TIMES,
};

function parquetOf(columns, options = {}) {
  const elements = columns.map(({ name, element }) => ({ name, repetition_type: 'OPTIONAL', ...element }));
  const schema = [{ name: 'root', num_children: columns.length }, ...elements];
  const columnData = columns.map(({ name, data, encoding }) => ({ name, data, encoding }));
  return Buffer.from(parquetWriteBuffer({ schema, columnData, statistics: false, ...options }));
}

test('Parquet read by its columns gives what the general reader gives', async () => {
  const path = join(scratchFolder(), 'trips.parquet');
  const column = ([name, ways]) =>
    fc.constantFrom(...ways).chain(([element, values]) =>
      fc.record({
        name: fc.constant(name),
        element: fc.constant(element),
        data: fc.array(orNull(values), { minLength: 30, maxLength: 30 }),
        encoding: fc.constantFrom('PLAIN', 'RLE_DICTIONARY'),
      }),
    );
  const columns = LEFT_OUT.chain((leftOut) =>
    fc.tuple(
      ...Object.entries(PARQUET_COLUMNS)
        .filter(([name]) => !leftOut.includes(name))
        .map(column),
    ),
  );
  const layout = fc.record({ rowGroupSize: fc.constantFrom(11, 100), pageSize: fc.constantFrom(64, 10_000) });
  const options = fc.constantFrom({}, {}, { distanceUnit: 'km' });
  let fast = 0;
  await fc.assert(
    fc.asyncProperty(
      columns,
      layout,
      ANY_RULES,
      WAYS,
      options,
      async (columns, layout, rules, way, options) => {
        writeFileSync(path, parquetOf(columns, layout));
        fast += await expectSame(path, rules, { ...way, options });
      },
    ),
    { seed: 1, numRuns: 50 },
  );
  expect(fast).toBeGreaterThan(500);
});

function plainColumns(rows, more = {}) {
  const data = {
    tpep_pickup_datetime: [TIMES[2][0], (row) => BigInt(1704067200 + row) * 1_000_000n],
    PULocationID: [{ type: 'INT32' }, (row) => row % 3],
    ...Object.fromEntries(
      ['trip_distance', 'fare_amount', 'tip_amount'].map((name) => [
        name,
        [{ type: 'DOUBLE' }, (row) => (row % 70) / 4],
      ]),
    ),
    ...more,
  };
  return Object.entries(data).map(([name, [element, at]]) => ({
    name,
    element,
    data: Array.from({ length: rows }, (_, row) => at(row)),
  }));
}

test.each([0, 2])(
  'with %i worker threads, a damaged row group is reported as the general reader reports it',
  async (workers) => {
    const path = join(scratchFolder(), 'trips.parquet');
    writeFileSync(path, parquetOf(plainColumns(3000), { rowGroupSize: 1000 }));
    expect(await expectSame(path, UTC, { tuning: { workers } })).toBe(3000);
    const bytes = readFileSync(path);
    const start = Number(
      parquetMetadata(new Uint8Array(bytes).buffer).row_groups[2].columns[0].meta_data.data_page_offset,
    );
    writeFileSync(path, bytes.fill(255, start, start + 40));
    expect(await expectSame(path, UTC, { tuning: { workers } })).toBe(2000);
    expect((await replayOf([path], UTC, { tuning: { workers } })).outcome.faults).toEqual([
      expect.stringContaining('damaged from row 2001 on'),
    ]);
  },
);

test('rows with ids or versions all get keys', async () => {
  const path = join(scratchFolder(), 'trips.parquet');
  for (const name of ['trip_id', 'revision', 'void']) {
    writeFileSync(path, parquetOf(plainColumns(9, { [name]: [{ type: 'INT32' }, (row) => row % 2] })));
    expect(await expectSame(path, UTC)).toBe(9);
    expect((await replayOf([path], UTC, { tuning: {} })).unkeyed).toBe(0);
  }
});

test.each([
  ['a large file and a small one', [3000, 10], 2990, 3000],
  ['a small file and a large one', [10, 3000], 2990, 3000],
  ['files of like size', [1000, 900, 950], 50, 1000],
])('of %s, only the rows that could meet get keys', async (_, sizes, unkeyed, trips) => {
  const paths = sizes.map((rows) => {
    const path = join(scratchFolder(), 'trips.parquet');
    writeFileSync(path, parquetOf(plainColumns(rows)));
    return path;
  });
  const fast = await replayOf(paths, UTC, { tuning: {} });
  expect(fast).toMatchObject({ unkeyed, outcome: { summary: { trips } } });
  expect(fast.outcome).toEqual((await replayOf(paths, UTC, {})).outcome);
});
