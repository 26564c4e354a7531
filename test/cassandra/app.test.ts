import cassandra from 'cassandra-driver';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test } from 'vitest';
import { expectRealResult, REAL_CASES } from '../app/real-cases.js';
import { dev, moreTripsThan, pipedTrips, replayed, served, smallSample, storedRows } from '../app/support.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { describeRealData, expectSameStats } from '../support/real-data.js';
import { useCql } from './cql.js';
import { startCassandra } from './server.js';

const cql = useCql();

/** The rows of `neighborhoodstats` as the API's CSV would have them, in its order. */
function asCsv(rows, header) {
  const time = (date) => date.toISOString().replace('.000', '');
  const lines = rows.map((row) => [
    time(row.window_start),
    time(row.window_end),
    row.neighborhood,
    row.number_of_rides.toString(),
    ...[row.total_fare_amount, row.total_tip_amount, row.total_miles].map((total) => total.toFixed(2)),
    ...[row.average_fare_amount, row.average_tip_amount, row.tip_per_mile, row.card_tip_per_mile],
  ]);
  const order = (line) => Buffer.from(line[0] + line[2]);
  lines.sort((a, b) => Buffer.compare(order(a), order(b)));
  return [header, ...lines].map((line) => line.map((value) => `"${value ?? ''}"`).join()).join('\n');
}

async function expectTable({ CASSANDRA_KEYSPACE }, csv, run = cql.run) {
  const rows = await run(`SELECT * FROM ${CASSANDRA_KEYSPACE}.neighborhoodstats`);
  expectSameStats(asCsv(rows, parse(csv)[0]), csv);
}

describeRealData('real trips', () => {
  test.each(REAL_CASES)(
    'dev with Cassandra gives %s, in the API and in neighborhoodstats',
    async (name, args) => {
      const env = cql.env();
      const result = await served(await dev(args, { env }));
      expectRealResult(result, name);
      await expectTable(env, result.csv);
    },
  );
});

test('the sample equals its replay, and a second run of it changes no row', async () => {
  const env = cql.env();
  const files = await smallSample();
  const dataDir = scratchFolder();
  const expected = await replayed([files]);
  const first = await dev([files, '--data-dir', dataDir], { env });
  expect(await served(first)).toEqual(expected);
  const rows = await storedRows(first);
  await first.stop();

  // The folder remembers the keyspace.
  const second = await dev([files, '--data-dir', dataDir]);
  expect(await served(second)).toEqual(expected);
  expect(await storedRows(second)).toEqual(rows);
  await expectTable(env, expected.csv);

  const { code, stderr } = await runCli(['dev', '--port', '0'], { env });
  expect([code, stderr]).toEqual([2, expect.stringContaining('holds the results of an earlier run')]);
});

test('records are stored while Cassandra is stopped, and the totals are exact once it is back', async () => {
  const server = await startCassandra();
  onTestFinished(server.remove);
  const env = server.env();
  const { input, whole, sendTheRest } = pipedTrips();
  const app = await dev(['-', '--window', '10m'], { input, env });
  await moreTripsThan(0, app);

  await server.stop();
  sendTheRest();
  await app.waitFor(/Live counters are behind, and ingestion goes on/);
  await app.waitFor(/The timer closeWindows failed, and will run again/);
  expect((await fetch(`${app.url}/api/stats`)).status).toBe(503);
  expect(app.seen.stdout).not.toContain('Caught up');
  await server.start();

  const result = await served(app);
  expect(result).toEqual(await replayed(['-', '--window', '10m'], { input: whole }));
  expect(app.seen.stderr).not.toContain('will be delivered again');
  const client = new cassandra.Client({ contactPoints: [server.address], localDataCenter: 'datacenter1' });
  onTestFinished(() => client.shutdown());
  await expectTable(env, result.csv, async (query) => (await client.execute(query)).rows);
}, 600_000);
