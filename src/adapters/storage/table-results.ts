import { LRUCache } from 'lru-cache';
import pMap from 'p-map';
import { StoreError } from '../../domain/errors.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import type { Entity, EntityKey, EntityRange, EntityStore } from '../../pipeline/ports/entity-store.js';
import type { LedgerRange, LedgerRow, ResultsStore, WindowRow } from '../../pipeline/ports/results-store.js';
import { timeKey, timeOfKey } from '../../pipeline/stored/sortable.js';
import { gather, removeOlderPieces, spill } from './large-entities.js';
import { readWindowsAt } from './read-windows.js';
import { packEntity, unpackEntity } from './result-entities.js';
import { tableLive } from './table-live.js';
import { tableStats } from './table-stats.js';

/** Tables of their own, because Azurite scans all of a table for each query. */
export type ResultsTable = 'windows' | 'ledger' | 'sums' | 'live' | 'stats';

const PIN: EntityKey = { partition: 'pin', row: 'pin' };
const REMEMBERED_ETAGS = 256;

const windowKey = (start: EpochSecond): EntityKey => ({ partition: 'window', row: timeKey(start) });

/** Newest first, the order that the default view asks for. */
const ledgerKey = (bucket: number): EntityKey => ({ partition: 'ledger', row: timeKey(-bucket) });

const sumKey = (series: number, index: number): EntityKey => ({
  partition: `series-${series}`,
  row: timeKey(index),
});

const between = (first: EntityKey, last: EntityKey, limit?: number): EntityRange => ({
  partitions: [first.partition, last.partition],
  rows: [first.row, last.row],
  limit,
});

function windowOf(entity: Entity, withDetails: boolean): WindowRow {
  const [[version, end, stamp, revision, final, updatedAtMs], ...parts] = unpackEntity(entity, 6, 2);
  // A copy, so that details that were not asked for are not kept alive behind the totals.
  const [totals, details] = withDetails ? parts : [parts[0].slice(), new Uint8Array()];
  const start = timeOfKey(entity.row);
  return { start, end, version, stamp, revision, final: final === 1, updatedAtMs, totals, details };
}

function ledgerOf(entity: Entity): LedgerRow {
  const [[version], data] = unpackEntity(entity, 1);
  return { bucket: 0 - timeOfKey(entity.row), version, data };
}

/** Results in tables of entities: the store that needs nothing but the storage account or the data folder. */
export function tableResults(open: (table: ResultsTable) => EntityStore): ResultsStore {
  const windows = open('windows');
  const ledger = open('ledger');
  const sums = open('sums');
  /** The rows read last. A compare-and-set follows a read, so this saves it a second one. */
  const seen = new LRUCache<string, { version: number; etag: string }>({ max: REMEMBERED_ETAGS });

  async function rowOf(stored: Entity, withDetails: boolean): Promise<WindowRow> {
    const entity = await gather(windows, stored);
    return remember(entity, windowOf(entity, withDetails));
  }

  function rowsOf(entities: readonly Entity[], withDetails: boolean): Promise<WindowRow[]> {
    return pMap(entities, (entity) => rowOf(entity, withDetails), { concurrency: 4 });
  }

  function remember<Row extends { version: number }>({ partition, row, etag }: Entity, read: Row): Row {
    seen.set(`${partition}/${row}`, { version: read.version, etag });
    return read;
  }

  /** Both kinds of row keep their version as their first number. */
  async function replace(
    table: EntityStore,
    key: EntityKey,
    version: number,
    data: Uint8Array,
  ): Promise<boolean> {
    if (version === 1) return table.put(key, data, undefined);
    const last = seen.get(`${key.partition}/${key.row}`);
    if (last?.version === version - 1) return table.put(key, data, last.etag);
    const stored = await table.get(key).then((entity) => entity && gather(table, entity));
    if (!stored || unpackEntity(stored, 1, 0)[0][0] !== version - 1) return false;
    return table.put(key, data, stored.etag);
  }

  async function readOne(start: EpochSecond, withDetails: boolean): Promise<WindowRow | undefined> {
    const entity = await windows.get(windowKey(start));
    return entity && rowOf(entity, withDetails);
  }

  async function readPin(): Promise<string | undefined> {
    const entity = await ledger.get(PIN);
    return entity && new TextDecoder().decode(unpackEntity(entity, 0)[1]);
  }

  return {
    ...tableLive(open('live')),
    ...tableStats(open('stats')),
    readPin,
    readWindow: (start) => readOne(start, true),

    async pin(text: string): Promise<string> {
      if (await ledger.put(PIN, packEntity([], Buffer.from(text)), undefined)) return text;
      const pinned = await readPin();
      if (pinned === undefined) throw new StoreError('The results were deleted while they were being pinned');
      return pinned;
    },

    readWindows(starts: readonly EpochSecond[], withDetails: boolean): Promise<WindowRow[]> {
      return readWindowsAt(starts, {
        one: (start) => readOne(start, withDetails),
        range: async (first, last, limit) =>
          rowsOf(await windows.list(between(windowKey(first), windowKey(last), limit)), withDetails),
      });
    },

    async readWindowsIn({ start, end }: Span, withDetails: boolean): Promise<WindowRow[]> {
      const entities = await windows.list(between(windowKey(start), windowKey(end - 1)));
      return rowsOf(entities, withDetails);
    },

    async replaceWindow(row: WindowRow): Promise<boolean> {
      const { version, end, stamp, revision, final, updatedAtMs, totals, details } = row;
      const numbers = [version, end, stamp, revision, Number(final), updatedAtMs];
      const key = windowKey(row.start);
      const whole = packEntity(numbers, totals, details);
      const data = await spill(windows, key, version, whole);
      const won = await replace(windows, key, version, data);
      if (won && data !== whole) await removeOlderPieces(windows, key, version);
      return won;
    },

    async readLedger({ first, last, limit, newestFirst = false }: LedgerRange): Promise<LedgerRow[]> {
      const oldest = ledgerKey(first);
      let newest = ledgerKey(last);
      let entities: Entity[];
      if (first === last && limit !== 0) {
        entities = [await ledger.get(oldest)].filter((entity) => entity !== undefined);
      } else if (newestFirst || limit === undefined || last - first < limit) {
        entities = await ledger.list(between(newest, oldest, limit));
      } else {
        newest = (await ledger.keys(between(newest, oldest))).at(-limit) ?? newest;
        entities = await ledger.list(between(newest, oldest));
      }
      const rows = entities.map((entity) => remember(entity, ledgerOf(entity)));
      return (newestFirst ? rows : rows.reverse()).slice(0, limit);
    },

    replaceLedger({ bucket, version, data }: LedgerRow): Promise<boolean> {
      return replace(ledger, ledgerKey(bucket), version, packEntity([version], data));
    },

    async readSums(series, first, last) {
      const entities = await sums.list(between(sumKey(series, first), sumKey(series, last)));
      return entities.map(({ row, data }) => ({ index: timeOfKey(row), data }));
    },

    putSum: (series, { index, data }) => sums.overwrite(sumKey(series, index), data),

    // Nobody else writes these tables.
    holdsForeignRows: () => Promise.resolve(false),
    close: () => Promise.resolve(),
  };
}
