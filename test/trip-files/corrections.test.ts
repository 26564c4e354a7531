// Revisions and voids in files, as `replay` counts them and as `dev` and `generate` send them.
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { toWire } from '../../generator/wire-message.js';
import { decode, validate } from '../support/halves.js';
import { openTrips } from '../../src/trip-files/trips.js';
import { dev, replayed, served, smallSample } from '../app/support.js';
import { aFare, RULES } from '../domain/records.js';
import { testPipeline } from '../pipeline/test-pipeline.js';
import { runCli } from '../support/cli.js';
import { fileOf, folderOf } from './support.js';
import { capture, csvOf, jsonOf, without, WRITERS } from './writers.js';

const key = (medallion) => ({
  medallion,
  hack_license: 'H',
  vendor_id: 'VTS',
  pickup_datetime: '2013-01-01 08:10:00',
});
const trip = (medallion, tip_amount, more = {}) => ({
  ...key(medallion),
  ...{
    trip_distance: 2,
    pickup_longitude: -73.99,
    pickup_latitude: 40.75,
    fare_amount: 10,
    tip_amount,
    ...more,
  },
});

/** Each half as `ride A 3 void`. The message that carries it must mean the same. */
async function versionsIn(path, options = {}) {
  const warnings = [];
  const input = await openTrips([path], { ...options, warn: (message) => warnings.push(message) });
  const versions = [];
  for await (const records of input.records()) {
    for (const record of records) {
      const half = validate(record, RULES);
      expect(decode(record.side, toWire(record, RULES.zone).body, RULES)).toEqual(half);
      versions.push(
        half.detail ??
          [half.side, half.key.medallion, half.revision ?? 0, ...(half.void ? ['void'] : [])].join(' '),
      );
    }
  }
  expect(warnings).toEqual([]);
  return versions;
}

const both = (...texts) => texts.flatMap((text) => [`ride ${text}`, `fare ${text}`]);
const TIME = '2026-03-01T12:00:00.123Z';

test.each(WRITERS)('a file of voids needs only the key, in %s', async (_, write) => {
  const path = fileOf(write({ ...key('A'), void: true }, { ...key('B'), void: false }));
  expect(await versionsIn(path, { revision: '4' })).toEqual([
    ...both('A 4 void'),
    'distance is missing',
    'fare is missing',
  ]);
  const byId = fileOf(write({ id: 'C', pickup_datetime: '2013-01-01 08:10:00', void: 1 }));
  expect(await versionsIn(byId, { columns: { tripId: 'id' } })).toEqual(both('C 0 void'));
});

test.each(WRITERS)("a row's own revision stands over the given one, in %s", async (_, write) => {
  const revisions = ['', '0', '9007199254740991', TIME, '-1'];
  const path = fileOf(write(...revisions.map((updated_at) => trip('A', 1, { updated_at }))));
  expect(await versionsIn(path, { revision: '4', columns: { revision: 'updated_at' } })).toEqual([
    ...both('A 4', 'A 0', 'A 9007199254740991', `A ${Date.parse(TIME)}`),
    ...Array(2).fill('revision "-1" is not a whole number from 0, or an ISO time'),
  ]);
});

test.each(['timestamp_ms', 'timestamp', 'timestamp_ns', 'timestamptz'])(
  "Parquet's %s is a revision to the millisecond",
  async (type) => {
    const database = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
    const from = fileOf(csvOf(trip('A', 1)));
    const to = join(folderOf({}), 'out.parquet');
    await database.run(
      `copy (select *, '${TIME}'::${type} as revision, true as void from read_csv('${from}')) to '${to}'`,
    );
    expect(await versionsIn(to)).toEqual(both(`A ${Date.parse(TIME)} void`));
  },
);

test('captured events take a given revision', async () => {
  const events = folderOf({ 'taxi-fare-eh/0.avro': capture([aFare()]) });
  expect(await versionsIn(events, { revision: '4' })).toEqual(['fare M1 4']);
});

const totals = ({ csv }) => csv.split('\n')[1].split(',').slice(3, 6).join(' ');

test('each --corrections has the next revision, and dev counts the same files alike', async () => {
  const first = fileOf(csvOf(...['A', 'B', 'C'].map((cab) => trip(cab, 21.6))));
  const lower = fileOf(csvOf(trip('A', 5), trip('B', 5)));
  const lowest = fileOf(jsonOf(trip('A', 2), { ...key('C'), void: true }));
  const corrected = await replayed([first, '--corrections', lower, '--corrections', lowest]);
  expect(totals(corrected)).toBe('2 20.00 7.00');
  expect(corrected.summary.fares).toEqual({
    read: 7,
    unmatched: 0,
    voided: 1,
    repeated: 4,
    malformed: 0,
    implausible: 0,
  });

  const own = [
    fileOf(
      csvOf(trip('A', 2, { revision: 2 }), trip('A', 5, { revision: 1 }), trip('B', 5, { revision: TIME })),
    ),
  ];
  own.push(fileOf(csvOf({ ...key('C'), void: 1 })));
  expect(await served(await dev([...own, first]))).toEqual(corrected);
});

test('files with no keys are refused as corrections, with the two ways out', async () => {
  const path = fileOf(csvOf({ ...without(trip('A', 1), 'medallion', 'hack_license'), id: 7 }));
  for (const args of [
    ['replay', path, '--corrections', path],
    ['generate', path, '--revision', '2', '--dry-run'],
  ]) {
    const refusal = expect.stringMatching(/has no medallions.*load --replace.*--column trip_id=NAME/);
    expect(await runCli(args)).toMatchObject({ code: 2, stdout: '', stderr: refusal });
    expect((await runCli([...args, '--column', 'trip_id=id'])).code).toBe(0);
  }
});

test.each(['revision', 'void'])('a file with a %s column and no keys gets a warning', async (column) => {
  const row = { ...without(trip('A', 1), 'medallion', 'hack_license'), id: 7, [column]: 0 };
  const args = ['replay', fileOf(csvOf(row))];
  expect((await runCli(args)).stderr).toMatch(/no medallions, so a changed row.*--column trip_id=NAME/);
  expect((await runCli([...args, '--column', 'trip_id=id'])).stderr).not.toContain('no medallions');
});

test("the generator's revisions and voids change no figure, and --revision reaches the messages", async () => {
  const folder = await smallSample({ trips: 400 });
  async function counted(...flags) {
    const { stdout } = await runCli(['generate', folder, '--dry-run', ...flags]);
    const messages = stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    const app = testPipeline();
    for (const side of ['ride', 'fare'])
      await app.send(
        side,
        messages.filter((each) => each.side === side).map(({ body }) => body),
      );
    await app.closeAll();
    const revisions = new Set(messages.map(({ side, body }) => decode(side, body, RULES).revision));
    return { rows: await app.rows('from=1800-01-01'), summary: (await app.status()).summary, revisions };
  }
  const plain = await counted();
  const drilled = await counted('--revision', '7', '--revised', '50%', '--voided', '10%', '--delays', '20%');
  expect([drilled.rows, drilled.revisions]).toEqual([plain.rows, new Set([undefined, 7, 8])]);
  expect(drilled.summary.fares.voided).toBeGreaterThan(20);
  expect(drilled.summary.fares.repeated).toBeGreaterThan(200);
});
