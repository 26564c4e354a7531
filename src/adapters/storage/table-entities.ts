import type { TableClient, TableEntity } from '@azure/data-tables';
import {
  checkFits,
  type EntityStore,
  type Entity,
  type EntityKey,
  type EntityRange,
} from '../../pipeline/ports/entity-store.js';
import { codeOf, isMissing, unlessMissing, statusOf, type Call } from './caller.js';
import type { CallOptions } from '../deadline.js';
import { transact, type Step } from './transactions.js';

const PROPERTY_BYTES = 65_536;
const PAGE_ENTITIES = 1000;

type Stored = Record<string, unknown>;

/** The bytes go into the binary properties `d0`, `d1` and so on. */
function toStored({ partition, row }: EntityKey, data: Uint8Array): TableEntity {
  checkFits({ partition, row }, data);
  const entity: TableEntity = { partitionKey: partition, rowKey: row };
  // Given a view that is not a Buffer, the SDK stores all of the memory behind it.
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  for (let at = 0; at < data.length; at += PROPERTY_BYTES) {
    entity[`d${at / PROPERTY_BYTES}`] = bytes.subarray(at, at + PROPERTY_BYTES);
  }
  return entity;
}

const keyOf = (stored: Stored): Omit<Entity, 'data'> => ({
  partition: stored.partitionKey as string,
  row: stored.rowKey as string,
  etag: stored.etag as string,
});

function fromStored(stored: Stored): Entity {
  const chunks: Uint8Array[] = [];
  while (`d${chunks.length}` in stored) chunks.push(stored[`d${chunks.length}`] as Uint8Array);
  const data = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  chunks.forEach((chunk, index) => data.set(chunk, index * PROPERTY_BYTES));
  return { ...keyOf(stored), data };
}

/** An equal pair is written with `eq`, which the service answers from one partition. */
async function filterOf({ partitions, rows }: EntityRange): Promise<string> {
  const { odata } = await import('@azure/data-tables');
  const between = (property: string, [first, last]: readonly [string, string]): string =>
    first === last
      ? property + odata` eq ${first}`
      : `${property}${odata` ge ${first}`} and ${property}${odata` le ${last}`}`;
  return between('PartitionKey', partitions) + (rows ? ` and ${between('RowKey', rows)}` : '');
}

/** Whether a conditional call took effect. */
async function held(call: Promise<unknown>): Promise<boolean> {
  try {
    await call;
    return true;
  } catch (error) {
    if (statusOf(error) === 412 || codeOf(error) === 'EntityAlreadyExists' || isMissing(error)) return false;
    throw error;
  }
}

/** One table of Table Storage. It is made by the first write that misses it, and reads as empty until then. */
export class TableEntityStore implements EntityStore {
  private creating: Promise<void> | undefined;

  constructor(private readonly call: Call<TableClient>) {}

  get({ partition, row }: EntityKey): Promise<Entity | undefined> {
    return this.call('read', (table, options) =>
      table.getEntity(partition, row, options).then(fromStored, unlessMissing),
    );
  }

  list(range: EntityRange): Promise<Entity[]> {
    return this.query(range, undefined, fromStored);
  }

  keys(range: EntityRange): Promise<Omit<Entity, 'data'>[]> {
    return this.query(range, ['PartitionKey', 'RowKey', 'Timestamp'], keyOf);
  }

  async put(key: EntityKey, data: Uint8Array, etag: string | undefined): Promise<boolean> {
    const entity = toStored(key, data);
    return this.call('write', (table, options) =>
      held(
        etag === undefined
          ? this.creatingTable(table, options, () => table.createEntity(entity, options))
          : table.updateEntity(entity, 'Replace', { ...options, etag }),
      ),
    );
  }

  async overwrite(key: EntityKey, data: Uint8Array): Promise<void> {
    const entity = toStored(key, data);
    await this.call('write', (table, options) =>
      this.creatingTable(table, options, () => table.upsertEntity(entity, 'Replace', options)),
    );
  }

  remove({ partition, row }: EntityKey, etag?: string): Promise<boolean> {
    return this.call('delete from', (table, options) =>
      held(table.deleteEntity(partition, row, { ...options, etag })),
    );
  }

  async overwriteAll(entities: readonly Omit<Entity, 'etag'>[]): Promise<void> {
    const steps = entities.map((entity): Step => ({
      action: ['upsert', toStored(entity, entity.data), 'Replace'],
      bytes: entity.data.length,
      alone: () => this.overwrite(entity, entity.data),
    }));
    await transact(this.call, 'write', steps);
  }

  async removeAll(keys: readonly EntityKey[]): Promise<void> {
    const steps = keys.map((key): Step => ({
      action: ['delete', { partitionKey: key.partition, rowKey: key.row }],
      bytes: 0,
      alone: () => this.remove(key),
    }));
    await transact(this.call, 'delete from', steps);
  }

  /** For a write that needs no entity, so that 404 can only mean the table. */
  private async creatingTable(
    table: TableClient,
    options: CallOptions,
    write: () => Promise<unknown>,
  ): Promise<void> {
    if (await write().then(() => true, unlessMissing)) return;
    await (this.creating ??= table.createTable(options).finally(() => (this.creating = undefined)));
    await write();
  }

  /** A page may be short, or empty, and still not be the last. Each has a deadline of its own. */
  private async query<T>(
    range: EntityRange,
    select: string[] | undefined,
    convert: (stored: Stored) => T,
  ): Promise<T[]> {
    const queryOptions = { filter: await filterOf(range), select };
    const limit = range.limit ?? Infinity;
    const found: T[] = [];
    let continuationToken: string | undefined;
    while (found.length < limit) {
      const paging = { continuationToken, maxPageSize: Math.min(limit - found.length, PAGE_ENTITIES) };
      const page = await this.call('read', async (table, options) => {
        const pages = table.listEntities({ ...options, queryOptions }).byPage(paging);
        const next = await pages.next().catch(unlessMissing);
        return next?.done === false ? next.value : undefined;
      });
      for (const stored of page ?? []) found.push(convert(stored));
      continuationToken = page?.continuationToken;
      if (!continuationToken) break;
    }
    return found;
  }
}
