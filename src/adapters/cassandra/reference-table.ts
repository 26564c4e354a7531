import { UsageError } from '../../domain/errors.js';
import type { Span } from '../../domain/time/time.js';
import type { ReferenceRow } from '../../pipeline/operations/compare.js';
import { noTelemetry } from '../../pipeline/ports/telemetry.js';
import type { CassandraSettings } from '../settings.js';
import { CALL_LIMITS } from '../storage/caller.js';
import { readColumns } from './keyspace.js';
import type { StoredStats } from './neighborhood-stats.js';
import { STATS_TABLE } from './schema.js';
import { selectPages, Session } from './session.js';
import { toSecond, toTimestamp } from './values.js';

const NEEDED = ['neighborhood', 'window_end', 'number_of_rides', 'total_fare_amount'];
const OPTIONAL = ['total_tip_amount', 'revision'];

/** The reference sums doubles, so its totals are a hair off whole cents. */
const toCents = (dollars: number): number => Math.round(dollars * 100) + 0;

const rowOf = (row: StoredStats): ReferenceRow => ({
  neighborhood: row.neighborhood,
  windowEnd: toSecond(row.window_end),
  rides: row.number_of_rides?.toNumber() ?? 0,
  fareCents: toCents(row.total_fare_amount ?? 0),
  tipCents: typeof row.total_tip_amount === 'number' ? toCents(row.total_tip_amount) : null,
});

/** The reference's Cosmos DB account is not set to Strong, and so refuses a read by quorum. */
const openReader = (settings: CassandraSettings): Session =>
  new Session(settings, noTelemetry, CALL_LIMITS, 'localOne');

/** The columns of a table; none when there is no such table. Unlike the results store, this makes nothing. */
export async function columnsOf(settings: CassandraSettings, table: string): Promise<string[]> {
  const session = openReader(settings);
  try {
    const columns = await readColumns(session);
    return columns.filter((column) => column.table_name === table).map((column) => column.column_name);
  } finally {
    await session.close();
  }
}

/**
 * Reads, and only reads, the rows of `neighborhoodstats` that we did not write. With no neighborhoods
 * named it scans the table: its names may not be ours, and Cosmos DB has no `DISTINCT` to list them.
 */
export async function* readReferenceRows(
  settings: CassandraSettings,
  neighborhoods: readonly string[],
  span: Span,
): AsyncGenerator<ReferenceRow[]> {
  const table = `${settings.keyspace}.${STATS_TABLE.name}`;
  const stored = await columnsOf(settings, STATS_TABLE.name);
  const lacking = NEEDED.find((name) => !stored.includes(name));
  if (lacking) {
    const problem = stored.length > 0 ? `${table} has no column ${lacking}` : `there is no table ${table}`;
    throw new UsageError(`${problem} at ${settings.contactPoints.join(', ')}; check --reference-keyspace`);
  }
  const columns = [...NEEDED, ...OPTIONAL.filter((name) => stored.includes(name))];
  const all = `SELECT ${columns.join(', ')} FROM "${settings.keyspace}".${STATS_TABLE.name}`;
  const one = `${all} WHERE neighborhood = ? AND window_end > ? AND window_end <= ?`;
  const bounds = [toTimestamp(span.start), toTimestamp(span.end)];
  const queries: [string, unknown[]][] =
    neighborhoods.length === 0
      ? [[all, []]]
      : [...new Set(neighborhoods)].map((name) => [one, [name, ...bounds]]);

  const session = openReader(settings);
  try {
    for (const [cql, values] of queries) {
      for await (const rows of selectPages<StoredStats>(session, cql, values, 5000))
        yield rows.filter((row) => typeof row.revision !== 'number').map(rowOf);
    }
  } finally {
    await session.close();
  }
}
