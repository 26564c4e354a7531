import { expect, test } from 'vitest';
import { isCosmos } from '../../../src/adapters/cassandra/client.js';
import { missingDdl } from '../../../src/adapters/cassandra/keyspace.js';
import { liveCounters } from '../../../src/adapters/cassandra/live-counters.js';
import { TABLES } from '../../../src/adapters/cassandra/schema.js';
import { selectAll } from '../../../src/adapters/cassandra/session.js';
import { readSettings } from '../../../src/adapters/settings.js';

test.each([
  ['taxi.cassandra.cosmos.azure.com', 4],
  ['taxi.cassandra.cosmosdb.azure.com:10350', 4],
  ['127.0.0.1:9042', 0],
])("tables made at %s have Cosmos DB's options on %i of them", (host, count) => {
  const { cassandra } = readSettings({ CASSANDRA_CONTACT_POINTS: host });
  const statements = missingDdl('taxi', [], isCosmos(cassandra));
  expect(statements).toHaveLength(TABLES.length);
  expect(statements.filter((cql) => cql.includes('cosmosdb_cell_level_timestamp = true'))).toHaveLength(
    count,
  );
});

test('live counters are removed without the conditional delete of a whole row, which Cosmos DB refuses', async () => {
  const statements = [];
  const counters = liveCounters({ table: (name) => name, applied: async (cql) => statements.push(cql) });
  await counters.removeLiveRows([{ slice: 0, shard: 0, page: 0, side: 'ride', version: 1 }]);
  expect(statements).toEqual([
    expect.stringMatching(/^DELETE [\w, ]+ FROM livecounters .* IF version = \?$/),
  ]);
});

test('a query goes on after an empty page', async () => {
  const pages = {
    first: { rows: [], pageState: 'b' },
    b: { rows: [1], pageState: 'c' },
    c: { rows: [2], pageState: null },
  };
  const session = { execute: async (_cql, _values, { pageState = 'first' }) => pages[pageState] };
  expect(await selectAll(session, 'SELECT', [])).toEqual([1, 2]);
});
