import cassandra from 'cassandra-driver';
import { afterAll, onTestFinished } from 'vitest';
import { cassandraResults } from '../../src/adapters/cassandra/results.js';
import { readSettings } from '../../src/adapters/settings.js';
import { noTelemetry } from '../../src/pipeline/ports/telemetry.js';
import { cassandraEnv } from './server.js';

/** The two forms of the table that the reference's instructions have had. */
export const REFERENCE_COLUMNS = {
  four: 'neighborhood text, window_end timestamp, number_of_rides bigint, total_fare_amount double',
  seven:
    'neighborhood text, window_end timestamp, number_of_rides bigint, total_fare_amount double, ' +
    'total_tip_amount double, average_fare_amount double, average_tip_amount double',
};

/** A plain client, for the tests of a file. The keyspaces of `env()` are dropped after them. */
export function useCql() {
  const client = new cassandra.Client({
    contactPoints: [cassandraEnv().CASSANDRA_CONTACT_POINTS],
    localDataCenter: 'datacenter1',
    isMetadataSyncEnabled: false,
    socketOptions: { readTimeout: 120_000 },
  });
  const keyspaces = [];
  const run = async (cql, values = undefined) =>
    (await client.execute(cql, values, { prepare: values !== undefined, fetchSize: 100_000 })).rows;
  afterAll(async () => {
    for (const keyspace of keyspaces) await run(`DROP KEYSPACE IF EXISTS ${keyspace}`);
    await client.shutdown();
  });
  function env() {
    const fresh = cassandraEnv();
    keyspaces.push(fresh.CASSANDRA_KEYSPACE);
    return fresh;
  }
  const insert = (table, row) =>
    run(
      `INSERT INTO ${table} (${Object.keys(row)}) VALUES (${Object.keys(row).map(() => '?')})`,
      Object.values(row),
    );
  /** A keyspace with the table as the reference's owner makes it. */
  async function referenceTable(columns, key = 'neighborhood, window_end') {
    const made = env();
    const table = `${made.CASSANDRA_KEYSPACE}.neighborhoodstats`;
    const replication = "{'class': 'SimpleStrategy', 'replication_factor': 1}";
    await run(`CREATE KEYSPACE ${made.CASSANDRA_KEYSPACE} WITH replication = ${replication}`);
    await run(`CREATE TABLE ${table} (${columns}, PRIMARY KEY (${key}))`);
    return { env: made, table };
  }
  return { run, insert, env, referenceTable };
}

export const PATIENT = { deadlineMs: 120_000, tries: 5, backOffMs: 20 };

/** A results store that is closed when the test ends. */
export function resultsFor(env, { limits = {}, telemetry = noTelemetry } = {}) {
  const results = cassandraResults(readSettings(env).cassandra, telemetry, { ...PATIENT, ...limits });
  onTestFinished(() => results.close());
  return results;
}
