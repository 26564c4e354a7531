import { expect, test } from 'vitest';
import { HELLS, useServedApp } from '../pipeline/query/api/served-app.js';
import { oddNamesSuite } from '../pipeline/odd-names-suite.js';
import { useCql } from './cql.js';

const cql = useCql();
oddNamesSuite(useServedApp(cql.env));

test("a user's own query finds the neighborhood by its name", async () => {
  const rows = await cql.run(
    `SELECT neighborhood, tip_per_mile FROM ${process.env.CASSANDRA_KEYSPACE}.neighborhoodstats
     WHERE neighborhood = 'Hell''s Kitchen/Clinton'`,
  );
  expect(rows).toMatchObject([{ neighborhood: HELLS, tip_per_mile: 0.5 }]);
});
