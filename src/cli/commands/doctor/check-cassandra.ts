import { isCosmos } from '../../../adapters/cassandra/client.js';
import { missingDdl, readColumns } from '../../../adapters/cassandra/keyspace.js';
import { STATS_TABLE } from '../../../adapters/cassandra/schema.js';
import { selectAll, Session } from '../../../adapters/cassandra/session.js';
import type { CassandraSettings } from '../../../adapters/settings.js';
import type { CallLimits } from '../../../adapters/storage/caller.js';
import { noTelemetry } from '../../../pipeline/ports/telemetry.js';
import { fault, ok, type Verdict } from './finding.js';

const ROWS_LOOKED_AT = 1000;

/** Only reads. The results store is no use here, because it makes its tables when first asked anything. */
export async function checkCassandra(
  cassandra: CassandraSettings,
  unsetForTakeover: readonly string[],
  limits: CallLimits,
): Promise<{ findings: Verdict[]; pin: string | undefined }> {
  const { keyspace, contactPoints } = cassandra;
  const session = new Session(cassandra, noTelemetry, limits);
  try {
    const columns = await readColumns(session);
    const select = async <Row>(table: string, rest: string): Promise<Row[]> =>
      columns.some(({ table_name: name }) => name === table)
        ? selectAll(session, `SELECT * FROM "${keyspace}".${table} ${rest}`, [])
        : [];
    const complete = missingDdl(keyspace, columns, isCosmos(cassandra)).length === 0;
    const tables = complete
      ? 'has all its tables'
      : 'lacks tables or columns, which the app adds when it first runs';
    const text = `Cassandra at ${contactPoints.join(', ')} answers; keyspace ${keyspace} ${tables}`;
    const findings = [ok(text)];

    const stats = await select<{ revision?: number | null }>(STATS_TABLE.name, `LIMIT ${ROWS_LOOKED_AT}`);
    if (unsetForTakeover.length > 0 && stats.some(({ revision }) => typeof revision !== 'number')) {
      const mend = `To share the table, set ${unsetForTakeover.join(', ')}; or use another CASSANDRA_KEYSPACE.`;
      findings.push(
        fault(`${STATS_TABLE.name} holds another writer's rows, so the app will publish nothing`, mend),
      );
    }
    const pins = await select<{ value: string }>('pipelinefacts', "WHERE name = 'pin'");
    return { findings, pin: pins.at(0)?.value };
  } finally {
    await session.close();
  }
}
