import { columnsOf, readReferenceRows } from '../../../adapters/cassandra/reference-table.js';
import type { Settings } from '../../../adapters/settings.js';
import { StoreError, TipstreamError, UsageError } from '../../../domain/errors.js';
import { ALL_TIME, type Span } from '../../../domain/time/time.js';
import { compareWindows, type ReferenceRow } from '../../../pipeline/operations/compare.js';
import { storedWindows } from '../../../pipeline/query/stored-windows.js';
import { withPipeline, type ConnectOptions } from '../../shared/connect/connect.js';
import type { Format } from '../../shared/output/rows.js';
import { counted, say } from '../../shared/terminal.js';
import { asReference, referenceSettings, type ReferenceOptions } from './reference-settings.js';
import { comparisonNotes, printComparison } from './show-comparison.js';

export interface CompareOptions extends ConnectOptions, ReferenceOptions {
  from?: string;
  to?: string;
  byNeighborhood?: boolean;
  neighborhood?: string[];
  differences?: boolean;
  format?: Format;
}

const ROWS_BETWEEN_NOTES = 250_000;

function spanOf(options: CompareOptions, { zone }: Settings): Span {
  const [start = ALL_TIME.start, end = ALL_TIME.end] = (['from', 'to'] as const).map((flag) => {
    const text = options[flag];
    const time = text === undefined ? undefined : zone.parse(text);
    if (text === undefined || time !== undefined) return time;
    throw new UsageError(`--${flag}: ${JSON.stringify(text)} is not a date or an ISO time`);
  });
  if (end <= start) throw new UsageError('--to must be later than --from');
  return { start, end };
}

/** The results store would make its tables, and a forgotten setting leaves it in the reference's keyspace. */
async function checkShadowExists({ cassandra }: Settings): Promise<void> {
  if (!cassandra || (await columnsOf(cassandra, 'closedwindows')).length > 0) return;
  throw new UsageError(
    `the keyspace ${cassandra.keyspace} holds no results of tipstream; set CASSANDRA_KEYSPACE to the shadow run's`,
  );
}

export function runCompare(options: CompareOptions): Promise<void> {
  const { byNeighborhood = false, neighborhood: neighborhoods = [] } = options;
  return withPipeline(options, async (pipeline, settings) => {
    const span = spanOf(options, settings);
    const reference = referenceSettings(options, settings.cassandra, process.env);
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
