import { MemoryEntityStore } from '../test/support/memory/entity-store.js';
import { memoryStores } from '../test/support/memory/stores.js';
import { tableResults } from '../src/adapters/storage/table-results.js';
import type { Stores } from '../src/pipeline/ports/parts.js';
import type { EntityKey } from '../src/pipeline/ports/entity-store.js';
import type { ResultsStore } from '../src/pipeline/ports/results-store.js';

/** Calls and bytes are counted. Request units are estimated from them. */
export interface Usage {
  tableCalls: number;
  tableBytes: number;
  cassandraCalls: number;
  cassandraBytes: number;
  requestUnits: number;
  blobWrites: number;
}

export const noUsage = (): Usage => ({
  tableCalls: 0,
  tableBytes: 0,
  cassandraCalls: 0,
  cassandraBytes: 0,
  requestUnits: 0,
  blobWrites: 0,
});

/** A key, its time and its ETag, in the JSON of a listing. */
const LISTED_KEY_BYTES = 170;

/** What a row takes beside its packed bytes: the key, the other columns, and Cosmos DB's own fields. */
const ROW_BYTES = 400;

/** Microsoft gives 1 RU to read 1 KB and 10 for 100 KB, and 5.5 times that to write. Between, a line. */
const readUnits = (bytes: number): number => 1 + (Math.max(0, bytes / 1024 - 1) * 9) / 99;

/** A read is taken to be a query, doubled for strong consistency. A replaced row costs two writes. */
const QUERY = 2 * 3;
const WRITE = 5.5;

/** No charge is published for a condition. It is taken to be one more read. */
const UNITS = {
  query: QUERY,
  overwrite: 2 * WRITE,
  insertIf: QUERY + WRITE,
  replaceIf: QUERY + 2 * WRITE,
};

function bytesIn(value: unknown): number {
  if (value instanceof Uint8Array) return value.length;
  if (typeof value !== 'object' || value === null) return 0;
  return Object.values(value).reduce((sum: number, each) => sum + bytesIn(each), 0);
}

type Count = (method: string, args: unknown[], result: unknown) => void;

function counting<Store extends object>(store: Store, count: Count): Store {
  return new Proxy(store, {
    get:
      (target, method: string) =>
      async (...args: unknown[]): Promise<unknown> => {
        const result = await (Reflect.get(target, method) as (...all: unknown[]) => Promise<unknown>).apply(
          target,
          args,
        );
        count(method, args, result);
        return result;
      },
  });
}

/** The Table partition of each entity that a call wrote, or asked for, or listed. */
const partitionsIn = (args: unknown[], result: unknown): string[] =>
  (Array.isArray(result) ? result : args).flatMap(
    (each) => (each as Partial<EntityKey> | undefined)?.partition ?? [],
  );

/** Memory stores that add what Azure would bill for each call to `usage()`. */
export function countingStores(
  usage: () => Usage,
  onEntity?: (table: string, partition: string) => void,
  hasCosmos = true,
): Stores {
  const stores = memoryStores();
  const table =
    (name: string): Count =>
    (method, args, result) => {
      usage().tableCalls += 1;
      if (method === 'keys') usage().tableBytes += (result as unknown[]).length * LISTED_KEY_BYTES;
      usage().tableBytes += bytesIn(args) + bytesIn(result);
      if (onEntity) for (const partition of partitionsIn(args, result)) onEntity(name, partition);
    };
  const statement = (kind: keyof typeof UNITS, row: unknown): void => {
    usage().cassandraCalls += 1;
    usage().cassandraBytes += bytesIn(row);
    usage().requestUnits += UNITS[kind] * readUnits(ROW_BYTES + bytesIn(row));
  };
  // Beside the query that is counted for the call itself, each row that it finds is deleted.
  const { results } = stores;
  const removeLive = results.removeLive.bind(results);
  results.removeLive = async (slices) => {
    for (const row of await results.readLive(slices)) statement('overwrite', row);
    await removeLive(slices);
  };
  const statsWritten = new Set<string>();
  const cassandra: Count = (method, args, result) => {
    if (method === 'putLive') {
      for (const row of args[0] as unknown[]) statement('overwrite', row);
    } else if (method === 'removeLiveRows') {
      for (const row of args[0] as unknown[]) statement('replaceIf', row);
    } else if (method === 'putStats') {
      // As the adapter does, this reads a row first only if it is of a revised window and was not written yet.
      const [{ end }, rows] = args as Parameters<ResultsStore['putStats']>;
      const isRevised = rows.some(({ revision }) => revision > 1);
      for (const id of rows.map(({ neighborhood }) => `${end}/${neighborhood}`)) {
        if (isRevised && !statsWritten.has(id)) statement('query', undefined);
        statement(statsWritten.has(id) ? 'replaceIf' : 'insertIf', undefined);
        statsWritten.add(id);
      }
    } else if (method === 'putSum') {
      statement('overwrite', args);
    } else if (/^(replace|pin)/.test(method)) {
      statement('replaceIf', args);
    } else {
      statement('query', result);
    }
  };
  return {
    cells: counting(stores.cells, table('cells')),
    state: counting(stores.state, table('state')),
    results: hasCosmos
      ? counting(stores.results, cassandra)
      : tableResults((name) => counting(new MemoryEntityStore(), table(name))),
    deadLetters: counting(stores.deadLetters, () => (usage().blobWrites += 1)),
  };
}
