import type { Client, QueryOptions, types } from 'cassandra-driver';
import { SettingError, StoreError } from '../../domain/errors.js';
import { isCosmos } from './client.js';
import { isSchemaFault } from './faults.js';
import { createTableCql, TABLES, type TableSchema } from './schema.js';
import { selectAll, type Session } from './session.js';

type Cells = Record<string, unknown>;

export interface StoredColumn {
  table_name: string;
  column_name: string;
  type: string;
  kind: string;
}

/** Cosmos DB is not known to prepare a read of `system_schema`, so this is sent as text, as the driver's own are. */
function selectSchema<Row>(session: Session, columns: string, table: string): Promise<Row[]> {
  const keyspace = session.settings.keyspace.replaceAll("'", "''");
  return selectAll(
    { execute: (cql, values, options) => session.execute(cql, values, { ...options, prepare: false }) },
    `SELECT ${columns} FROM system_schema.${table} WHERE keyspace_name = '${keyspace}'`,
    [],
  );
}

export const readColumns = (session: Session): Promise<StoredColumn[]> =>
  selectSchema(session, 'table_name, column_name, type, kind', 'columns');

function refuseMisfit(keyspace: string, table: TableSchema, stored: StoredColumn[]): void {
  const refuse = (problem: string): never => {
    throw new SettingError(
      'CASSANDRA_KEYSPACE',
      `${keyspace}.${table.name} ${problem}; use another keyspace`,
    );
  };
  const keyOf = (kind: string): string[] =>
    stored.filter((column) => column.kind === kind).map((column) => column.column_name);
  const same = (a: readonly string[], b: readonly string[]): boolean =>
    a.toSorted().join() === b.toSorted().join();
  if (!same(keyOf('partition_key'), table.partitionKey) || !same(keyOf('clustering'), table.clusteringKey)) {
    refuse(`exists with another key than (${[...table.partitionKey, ...table.clusteringKey].join(', ')})`);
  }
  for (const { column_name: name, type } of stored) {
    if (Object.hasOwn(table.columns, name) && type.replace('varchar', 'text') !== table.columns[name]) {
      refuse(`has the column ${name} as ${type}, not ${table.columns[name]}`);
    }
  }
}

/** The statements that would complete the tables. Adding a column changes no row. */
export function missingDdl(keyspace: string, columns: StoredColumn[], cosmos: boolean): string[] {
  return TABLES.flatMap((table) => {
    const stored = columns.filter((column) => column.table_name === table.name);
    if (stored.length === 0) return [createTableCql(keyspace, table, cosmos)];
    refuseMisfit(keyspace, table, stored);
    return Object.entries(table.columns)
      .filter(([name]) => !stored.some((column) => column.column_name === name))
      .map(([name, type]) => `ALTER TABLE "${keyspace}".${table.name} ADD ${name} ${type}`);
  });
}

/** Two nodes that create one table at once give it two ids, so every process asks the same node. */
function changeSchema(client: Client, cql: string): Promise<unknown> {
  const [host] = client
    .getState()
    .getConnectedHosts()
    .sort((a, b) => (a.address < b.address ? -1 : 1));
  return client.execute(cql, [], { host, readTimeout: 60_000 });
}

/** Our keyspace. The first statement makes whatever is missing of it; when nothing is, no DDL is sent. */
export class Keyspace {
  private ready: Promise<void> | undefined;

  constructor(readonly session: Session) {}

  /** A table's name, as a statement needs it. */
  table(name: string): string {
    return `"${this.session.settings.keyspace}".${name}`;
  }

  async execute(cql: string, values: unknown[], options?: QueryOptions): Promise<types.ResultSet> {
    await (this.ready ??= this.complete().catch((error: unknown) => {
      this.ready = undefined;
      throw error;
    }));
    try {
      return await this.session.execute(cql, values, options);
    } catch (error) {
      if (error instanceof StoreError && isSchemaFault(error.cause)) this.ready = undefined;
      throw error;
    }
  }

  /** Runs a statement with an `IF`, and says whether it held. */
  async applied(cql: string, values: unknown[]): Promise<boolean> {
    return (await this.execute(cql, values)).wasApplied();
  }

  /** Writes a row's columns if there is no such row, or with `expected`, if that column still has that value. */
  writeIf(
    table: string,
    key: Cells,
    columns: Cells,
    expected?: [column: string, value: number],
  ): Promise<boolean> {
    const row = { ...columns, ...key };
    const values = Object.values(row);
    if (!expected) {
      const into = `INTO ${table} (${Object.keys(row).join(', ')})`;
      return this.applied(
        `INSERT ${into} VALUES (${values.map(() => '?').join(', ')}) IF NOT EXISTS`,
        values,
      );
    }
    const bound = (cells: Cells, between: string): string =>
      `${Object.keys(cells).join(` = ?${between}`)} = ?`;
    const update = `UPDATE ${table} SET ${bound(columns, ', ')} WHERE ${bound(key, ' AND ')}`;
    return this.applied(`${update} IF ${expected[0]} = ?`, [...values, expected[1]]);
  }

  /** Writes if the stored row has the version before this one. Version 1 needs that there is none. */
  replace(table: string, key: Cells, columns: Cells & { version: number }): Promise<boolean> {
    const { version } = columns;
    return this.writeIf(table, key, columns, version === 1 ? undefined : ['version', version - 1]);
  }

  /** The value of a row of `pipelinefacts`. */
  async fact(name: string): Promise<string | undefined> {
    const cql = `SELECT value FROM ${this.table('pipelinefacts')} WHERE name = ?`;
    return (await selectAll<{ value: string }>(this, cql, [name])).at(0)?.value;
  }

  private async complete(): Promise<void> {
    const { session } = this;
    const { keyspace } = session.settings;
    const missing = async (): Promise<string[]> =>
      missingDdl(keyspace, await readColumns(session), isCosmos(session.settings));
    const statements = await missing();
    if (statements.length === 0) return;
    await this.createKeyspace();
    for (const cql of statements) {
      // Another process may have got there first, and `ADD` has no `IF NOT EXISTS` on Cosmos DB.
      await session
        .call((client) => changeSchema(client, cql))
        .catch(async (error: unknown) => {
          if ((await missing()).includes(cql)) throw error;
        });
    }
  }

  private async createKeyspace(): Promise<void> {
    const { session } = this;
    const { keyspace, datacenter } = session.settings;
    if ((await selectSchema(session, 'keyspace_name', 'keyspaces')).length > 0) return;
    await session.call((client) => {
      const nodes = client.hosts.values().filter((host) => host.datacenter === datacenter).length;
      const replication = isCosmos(session.settings)
        ? "'class': 'SimpleStrategy', 'replication_factor': 1"
        : `'class': 'NetworkTopologyStrategy', '${datacenter.replaceAll("'", "''")}': ${Math.min(nodes, 3)}`;
      return changeSchema(
        client,
        `CREATE KEYSPACE IF NOT EXISTS "${keyspace}" WITH replication = {${replication}}`,
      );
    });
  }
}
