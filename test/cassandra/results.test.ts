import pMap from 'p-map';
import { expect, test } from 'vitest';
import { cassandraResults } from '../../src/adapters/cassandra/results.js';
import { readSettings } from '../../src/adapters/settings.js';
import { SettingError } from '../../src/domain/errors.js';
import { noTelemetry } from '../../src/pipeline/ports/telemetry.js';
import { at, hourAt, resultsContract, statsCopy, windowRow } from '../adapters/stores/results-contract.js';
import { isDdl, startCqlProxy, through } from './cql-proxy.js';
import { PATIENT, REFERENCE_COLUMNS, resultsFor, useCql } from './cql.js';
import { totalsWith } from '../domain/sums.js';

const cql = useCql();

resultsContract('in Cassandra', () =>
  cassandraResults(readSettings(cql.env()).cassandra, noTelemetry, PATIENT),
);

test('processes that start at once make the tables safely, and a later one sends no DDL', async () => {
  const env = cql.env();
  const pins = await Promise.all(['a', 'b', 'c', 'd'].map((text) => resultsFor(env).pin(text)));
  expect(new Set(pins).size).toBe(1);

  const proxy = await startCqlProxy();
  const later = resultsFor(through(proxy, env));
  expect(await later.readPin()).toBe(pins[0]);
  expect(proxy.statements.join()).toContain('pipelinefacts');
  expect(proxy.statements.filter(isDdl)).toEqual([]);

  // Cosmos DB is not known to take a bind marker for LIMIT, or in a read of system_schema.
  await later.readWindows([0, 3600, 7200], false);
  await later.readLedger({ first: 0, last: 9, limit: 2 });
  expect(proxy.statements.join().match(/LIMIT \S\b|LIMIT \?/g)).toEqual(['LIMIT 4', 'LIMIT 2']);
  expect(proxy.statements.filter((cql) => /system_schema.*\?/.test(cql))).toEqual([]);

  await cql.run(`DROP TABLE ${env.CASSANDRA_KEYSPACE}.closedwindows`);
  await expect(later.replaceWindow(windowRow(0))).rejects.toThrow(/closedwindows/);
  expect(await later.replaceWindow(windowRow(0))).toBe(true);
});

test("processes that start at once take over the reference's table, and fill its columns and ours", async () => {
  const { env, table } = await cql.referenceTable(REFERENCE_COLUMNS.four);
  const totals = totalsWith({
    rides: 4,
    fareCents: 4210,
    tipCents: 500,
    centimiles: 800,
    cardTipCents: 500,
    cardCentimiles: 400,
  });
  const rows = [{ neighborhood: 'SoHo', totals, revision: 1 }, statsCopy('Vanished', 0)];
  await Promise.all([1, 2, 3].map(() => resultsFor(env).putStats(hourAt(at('2013-01-01')), rows)));
  const read = async (name) =>
    JSON.parse((await cql.run(`SELECT JSON * FROM ${table} WHERE neighborhood = ?`, [name]))[0]['[json]']);
  expect(await read('SoHo')).toEqual({
    neighborhood: 'SoHo',
    window_start: '2013-01-01 00:00:00.000Z',
    window_end: '2013-01-01 01:00:00.000Z',
    number_of_rides: 4,
    total_fare_amount: 42.1,
    total_tip_amount: 5,
    average_fare_amount: 10.525,
    average_tip_amount: 1.25,
    total_miles: 8,
    tip_per_mile: 0.625,
    card_tip_per_mile: 1.25,
    revision: 1,
  });
  expect(await read('Vanished')).toMatchObject({
    number_of_rides: 0,
    average_fare_amount: null,
    tip_per_mile: null,
  });
});

test('a process revises its own rows without reading them, and still yields to a higher revision', async () => {
  const env = cql.env();
  const proxy = await startCqlProxy();
  const ours = resultsFor(through(proxy, env));
  const window = hourAt(at('2013-01-01'));
  const put = (results, revision) => results.putStats(window, [statsCopy('A', revision, revision)]);
  const stored = async () => (await ours.readStats(['A'], window)).map(({ revision }) => revision);
  for (const revision of [1, 2, 5]) await put(ours, revision);
  expect(proxy.statements.filter((cql) => cql.startsWith('SELECT revision'))).toEqual([]);
  expect(await stored()).toEqual([5]);

  await put(resultsFor(env), 7);
  await put(ours, 6);
  expect(await stored()).toEqual([7]);
  await put(ours, 8);
  expect(await stored()).toEqual([8]);
  await cql.run(`DELETE FROM ${env.CASSANDRA_KEYSPACE}.neighborhoodstats WHERE neighborhood = 'A'`);
  await put(ours, 8);
  expect(await stored(), 'a lost row is written again').toEqual([8]);
});

test.each([
  ['another key', REFERENCE_COLUMNS.seven, 'window_end, neighborhood', /another key/],
  ['another type', `${REFERENCE_COLUMNS.four}, revision text`, undefined, /revision as text, not int/],
])('a table with %s is refused, and nothing is made beside it', async (_, columns, key, problem) => {
  const { env } = await cql.referenceTable(columns, key);
  const error = await resultsFor(env)
    .readPin()
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SettingError);
  expect(error.message).toMatch(problem);
  const tables = 'SELECT table_name FROM system_schema.tables WHERE keyspace_name = ?';
  expect(await cql.run(tables, [env.CASSANDRA_KEYSPACE])).toHaveLength(1);
});

test('a foreign row is found, and remembered, in a table too large to scan at once', async () => {
  const env = cql.env();
  const table = `${env.CASSANDRA_KEYSPACE}.neighborhoodstats`;
  const holds = () => resultsFor(env).holdsForeignRows();
  expect(await holds()).toBe(false);
  const ours = (hour) =>
    `INSERT INTO ${table} (neighborhood, window_end, revision) VALUES ('A', ${hour * 3_600_000}, 1)`;
  const batch = (first) =>
    `BEGIN UNLOGGED BATCH ${Array.from({ length: 500 }, (_, index) => ours(first + index)).join('; ')} APPLY BATCH`;
  await pMap(
    Array.from({ length: 44 }, (_, index) => index * 500),
    (first) => cql.run(batch(first)),
    { concurrency: 2 },
  );
  expect(await holds()).toBe(false);

  const foreign = (hour) =>
    cql.insert(table, { neighborhood: 'A', window_end: new Date(hour * 3_600_000), number_of_rides: 7 });
  const remove = (hour) =>
    cql.run(`DELETE FROM ${table} WHERE neighborhood = 'A' AND window_end = ${hour * 3_600_000}`);
  await foreign(30_000);
  expect(await holds(), 'the newest row').toBe(true);
  await remove(30_000);

  await foreign(21_000.5);
  const patient = resultsFor(env);
  expect([await patient.holdsForeignRows(), await patient.holdsForeignRows()], 'the scan goes on').toEqual([
    false,
    true,
  ]);
  expect(await holds(), 'by its witness').toBe(true);
  await remove(21_000.5);

  await foreign(21_001.5);
  const window = hourAt(21_000.5 * 3600);
  await resultsFor(env).putStats(window, [statsCopy('A', 1)]);
  expect(await holds(), 'met by a write').toBe(true);
  expect((await patient.readStats(['A'], window)).at(-1)).toMatchObject({ rides: 7, revision: undefined });
});
