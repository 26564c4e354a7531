import type { Command } from 'commander';
import { columnsOf, readReferenceRows } from '../../adapters/cassandra/reference-table.js';
import { readSettings, type Settings, type CassandraSettings } from '../../adapters/settings.js';
import { StoreError, TipstreamError, UsageError, SettingError } from '../../domain/errors.js';
import type { Span } from '../../domain/time/time.js';
import { compareWindows, type ReferenceRow } from '../../pipeline/operations/compare.js';
import { storedWindows } from '../../pipeline/query/stored-windows.js';
import { addConnectFlags, withPipeline, type ConnectOptions } from '../shared/connect/connect.js';
import type { Format } from '../shared/output/rows.js';
import { rowFormatOption } from '../shared/question-flags.js';
import { append } from '../shared/settings-flags.js';
import { counted, say } from '../shared/terminal.js';
import { comparisonNotes, printComparison } from './compare/show-comparison.js';
import { spanFlags, type SpanOptions } from '../shared/span-flags.js';

const MORE = `
A reference on another server is signed in to with REFERENCE_CASSANDRA_USERNAME and
REFERENCE_CASSANDRA_PASSWORD, and REFERENCE_CASSANDRA_TLS turns TLS on or off.

Examples:
  CASSANDRA_KEYSPACE=shadow tipstream compare
  tipstream compare --from 2013-01-01 --to 2013-01-02 --by-neighborhood --differences
  tipstream compare --reference-host old.cassandra.cosmos.azure.com --reference-datacenter "East US"`;

interface CompareOptions extends ConnectOptions, SpanOptions {
  referenceKeyspace: string;
  referenceHost?: string;
  referenceDatacenter?: string;
  byNeighborhood?: boolean;
  neighborhood?: string[];
  differences?: boolean;
  format?: Format;
}

const ROWS_BETWEEN_NOTES = 250_000;

const FLAGS: Partial<Record<string, string>> = {
  CASSANDRA_CONTACT_POINTS: '--reference-host',
  CASSANDRA_DATACENTER: '--reference-datacenter',
  CASSANDRA_KEYSPACE: '--reference-keyspace',
};

/** Rewrites the names of our own Cassandra settings as those that stand for the reference's. */
const asReference = (text: string): string =>
  text.replace(/\bCASSANDRA_[A-Z_]+/g, (name) => FLAGS[name] ?? `REFERENCE_${name}`);

/** Where the reference's table is. Our own password is never sent to a server that a flag names. */
function referenceSettings(options: CompareOptions, ours: CassandraSettings | undefined): CassandraSettings {
  const { env } = process;
  const shared = options.referenceHost === undefined ? ours : undefined;
  let given: CassandraSettings | undefined;
  try {
    given = readSettings({
      CASSANDRA_CONTACT_POINTS: options.referenceHost ?? ours?.contactPoints.join(),
      CASSANDRA_DATACENTER: options.referenceDatacenter ?? shared?.datacenter,
      CASSANDRA_KEYSPACE: options.referenceKeyspace,
      CASSANDRA_USERNAME: env.REFERENCE_CASSANDRA_USERNAME ?? shared?.username,
      CASSANDRA_PASSWORD: env.REFERENCE_CASSANDRA_PASSWORD ?? shared?.password,
      CASSANDRA_TLS: env.REFERENCE_CASSANDRA_TLS ?? shared?.tls.toString(),
    }).cassandra;
  } catch (cause) {
    if (!(cause instanceof SettingError)) throw cause;
    throw new UsageError(`${asReference(cause.setting)}: ${cause.problem}`, { cause });
  }
  if (!given)
    throw new UsageError("--reference-host is needed, since this pipeline's results are not in Cassandra");
  return given;
}

/** The results store would make its tables, and a forgotten setting leaves it in the reference's keyspace. */
async function checkShadowExists({ cassandra }: Settings): Promise<void> {
  if (!cassandra || (await columnsOf(cassandra, 'closedwindows')).length > 0) return;
  throw new UsageError(
    `the keyspace ${cassandra.keyspace} holds no results of tipstream; set CASSANDRA_KEYSPACE to the shadow run's`,
  );
}

function runCompare(options: CompareOptions): Promise<void> {
  const { byNeighborhood = false, neighborhood: neighborhoods = [] } = options;
  return withPipeline(options, async (pipeline, settings) => {
    const span = spanFlags(options)(settings.zone);
    const reference = referenceSettings(options, settings.cassandra);
    await checkShadowExists(settings);

    async function* readReference(covered: Span): AsyncGenerator<ReferenceRow[]> {
      let read = 0;
      let noted = 0;
      try {
        for await (const rows of readReferenceRows(reference, neighborhoods, covered)) {
          yield rows;
          read += rows.length;
          if (read - noted >= ROWS_BETWEEN_NOTES)
            say(`Read ${counted((noted = read), 'row')} of the reference`);
        }
      } catch (cause) {
        if (!(cause instanceof StoreError)) throw cause;
        throw new StoreError(`the reference's table: ${asReference(cause.message)}`, { cause });
      }
    }

    const request = { span, byNeighborhood, neighborhoods };
    const compared = await compareWindows(storedWindows(pipeline), readReference, request);
    if (!compared) {
      const where = (options.from ?? options.to) ? ' in that range' : ' yet';
      throw new TipstreamError(`there is nothing to compare: this pipeline has no closed window${where}`);
    }
    const strays = neighborhoods.filter(
      (name) => !pipeline.locator.names.includes(name) && !compared.strangeNames.includes(name),
    );
    if (strays.length > 0)
      throw new UsageError(`--neighborhood: neither side has ${JSON.stringify(strays[0])}`);
    const shown = compared.rows.filter(({ verdict }) => !options.differences || verdict !== 'equal');
    await printComparison(shown, options.format ?? (process.stdout.isTTY ? 'table' : 'csv'), byNeighborhood);
    comparisonNotes(compared, byNeighborhood ? 'row' : 'window').forEach((note) => say(note));
  });
}

export function define(command: Command): void {
  command
    .summary("set a shadow run's totals beside the reference's")
    .description(
      "Sets this pipeline's closed windows beside the rows that the Databricks reference wrote to its " +
        'neighborhoodstats table, window by window. That table is only read.',
    )
    .option('--reference-keyspace <name>', "keyspace of the reference's table", 'newyorktaxi')
    .option('--reference-host <host[:port]>', "the reference's Cassandra (default: the one of this pipeline)")
    .option('--reference-datacenter <name>', "that server's data center; on Cosmos DB, its region")
    .option('--from <time>', 'windows that start at or after this date or ISO time')
    .option('--to <time>', 'windows that end at or before this date or ISO time')
    .option('--by-neighborhood', 'a row for each window and neighborhood')
    .option('--neighborhood <name>', 'only this neighborhood; repeat it for more', append)
    .option('--differences', 'leave out the rows that are equal')
    .addOption(rowFormatOption());
  addConnectFlags(command).addHelpText('after', MORE).action(runCompare);
}
