import { randomUUID } from 'node:crypto';
import {
  checkFits,
  type EntityStore,
  type Entity,
  type EntityKey,
  type EntityRange,
} from '../../pipeline/ports/entity-store.js';
import type { Database, Value } from './database.js';

type Stored = Omit<Entity, 'data'> & { data: ArrayBuffer };

const AT_KEY = 'store = ? AND partition = ? AND row = ?';
const INTO = 'INTO entities (etag, data, store, partition, row) VALUES (?, ?, ?, ?, ?)';

/** One table of entities in a data folder. */
export class SqliteEntityStore implements EntityStore {
  constructor(
    private readonly database: Database,
    private readonly name: string,
  ) {}

  async get({ partition, row }: EntityKey): Promise<Entity | undefined> {
    return (await this.list({ partitions: [partition, partition], rows: [row, row] })).at(0);
  }

  async list(range: EntityRange): Promise<Entity[]> {
    const stored = await this.select<Stored>('partition, row, etag, data', range);
    return stored.map((entity) => ({ ...entity, data: new Uint8Array(entity.data) }));
  }

  keys(range: EntityRange): Promise<Omit<Entity, 'data'>[]> {
    return this.select('partition, row, etag', range);
  }

  async put(key: EntityKey, data: Uint8Array, etag: string | undefined): Promise<boolean> {
    const values = this.valuesOf(key, data);
    const changed = await this.database.write((change) =>
      etag === undefined
        ? change(`INSERT OR IGNORE ${INTO}`, ...values)
        : change(`UPDATE entities SET etag = ?, data = ? WHERE ${AT_KEY} AND etag = ?`, ...values, etag),
    );
    return changed > 0;
  }

  overwrite(key: EntityKey, data: Uint8Array): Promise<void> {
    return this.overwriteAll([{ ...key, data }]);
  }

  async remove({ partition, row }: EntityKey, etag?: string): Promise<boolean> {
    const sql = `DELETE FROM entities WHERE ${AT_KEY}`;
    const changed = await this.database.write((change) =>
      etag === undefined
        ? change(sql, this.name, partition, row)
        : change(`${sql} AND etag = ?`, this.name, partition, row, etag),
    );
    return changed > 0;
  }

  async overwriteAll(entities: readonly Omit<Entity, 'etag'>[]): Promise<void> {
    const rows = entities.map((entity) => this.valuesOf(entity, entity.data));
    await this.database.write((change) => rows.forEach((values) => change(`REPLACE ${INTO}`, ...values)));
  }

  async removeAll(keys: readonly EntityKey[]): Promise<void> {
    await Promise.all(keys.map((key) => this.remove(key)));
  }

  /** The limit is that of Table Storage, so that a folder's backup can always be restored there. */
  private valuesOf({ partition, row }: EntityKey, data: Uint8Array): Value[] {
    checkFits({ partition, row }, data);
    return [randomUUID(), data, this.name, partition, row];
  }

  /** SQLite seeks to a row only within one partition that is named with `=`. */
  private select<Row>(columns: string, { partitions, rows, limit = -1 }: EntityRange): Promise<Row[]> {
    const isOne = partitions[0] === partitions[1];
    return this.database.read(
      `SELECT ${columns} FROM entities WHERE store = ? AND partition ${isOne ? '= ?' : 'BETWEEN ? AND ?'}
       ${rows ? 'AND row BETWEEN ? AND ?' : ''} ORDER BY partition, row LIMIT ?`,
      this.name,
      ...partitions.slice(isOne ? 1 : 0),
      ...(rows ?? []),
      Number.isFinite(limit) ? limit : -1,
    );
  }
}
