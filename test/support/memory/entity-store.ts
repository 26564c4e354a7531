import { StoreError } from '../../../src/domain/errors.js';
import {
  MAX_ENTITY_BYTES,
  type EntityStore,
  type Entity,
  type EntityKey,
  type EntityRange,
} from '../../../src/pipeline/ports/entity-store.js';

const within = (text: string, bounds: readonly [string, string] | undefined): boolean =>
  !bounds || (text >= bounds[0] && text <= bounds[1]);

export class MemoryEntityStore implements EntityStore {
  private readonly partitions = new Map<string, Map<string, Entity>>();
  private writes = 0;

  get(key: EntityKey): Promise<Entity | undefined> {
    return Promise.resolve(this.find(key));
  }

  list({ partitions, rows, limit }: EntityRange): Promise<Entity[]> {
    const names = [...this.partitions.keys()].filter((name) => within(name, partitions)).sort();
    const entities = names.flatMap((name) =>
      [...(this.partitions.get(name)?.values() ?? [])]
        .filter(({ row }) => within(row, rows))
        .sort((a, b) => (a.row < b.row ? -1 : 1)),
    );
    return Promise.resolve(entities.slice(0, limit));
  }

  async keys(range: EntityRange): Promise<Omit<Entity, 'data'>[]> {
    return (await this.list(range)).map(({ partition, row, etag }) => ({ partition, row, etag }));
  }

  async put(key: EntityKey, data: Uint8Array, etag: string | undefined): Promise<boolean> {
    if (this.find(key)?.etag !== etag) return false;
    await this.overwrite(key, data);
    return true;
  }

  overwrite({ partition, row }: EntityKey, data: Uint8Array): Promise<void> {
    if (data.length > MAX_ENTITY_BYTES) {
      return Promise.reject(new StoreError(`${data.length} bytes do not fit an entity`));
    }
    const rows = this.partitions.get(partition) ?? new Map<string, Entity>();
    rows.set(row, { partition, row, data: new Uint8Array(data), etag: String(++this.writes) });
    this.partitions.set(partition, rows);
    return Promise.resolve();
  }

  remove(key: EntityKey, etag?: string): Promise<boolean> {
    const stored = this.find(key);
    const removes = stored !== undefined && (etag === undefined || etag === stored.etag);
    if (removes) this.partitions.get(key.partition)?.delete(key.row);
    return Promise.resolve(removes);
  }

  async overwriteAll(entities: readonly Omit<Entity, 'etag'>[]): Promise<void> {
    for (const entity of entities) await this.overwrite(entity, entity.data);
  }

  async removeAll(keys: readonly EntityKey[]): Promise<void> {
    for (const key of keys) await this.remove(key);
  }

  private find({ partition, row }: EntityKey): Entity | undefined {
    return this.partitions.get(partition)?.get(row);
  }
}
