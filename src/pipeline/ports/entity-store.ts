import { StoreError } from '../../domain/errors.js';

export interface EntityKey {
  /** Both parts hold only ASCII letters, digits, `-` and `_`, and sort as text. */
  partition: string;
  row: string;
}

export interface Entity extends EntityKey {
  data: Uint8Array;
  etag: string;
}

/** Both bounds of each pair are included. `rows` applies within every partition. */
export interface EntityRange {
  partitions: readonly [first: string, last: string];
  rows?: readonly [first: string, last: string];
  limit?: number;
}

/** What one entity holds in Azurite, which measures its 1 MiB after base64. Table Storage takes more. */
export const MAX_ENTITY_BYTES = 785_000;

export function checkFits({ partition, row }: EntityKey, { length }: Uint8Array): void {
  if (length > MAX_ENTITY_BYTES)
    throw new StoreError(`${partition}/${row} has ${length} bytes; an entity holds ${MAX_ENTITY_BYTES}`);
}

/**
 * One table of byte strings, in key order. Every write gives its entity an ETag that it never had.
 * A call that fails, or passes its deadline, throws a `StoreError`; its write may still land.
 */
export interface EntityStore {
  get(key: EntityKey): Promise<Entity | undefined>;
  /** Each entity is whole, but the list is no snapshot. */
  list(range: EntityRange): Promise<Entity[]>;
  /** As `list`, without fetching the data. */
  keys(range: EntityRange): Promise<Omit<Entity, 'data'>[]>;
  /**
   * Writes if the entity has this ETag or, given none, does not exist. False means "read it again":
   * a retried call can lose to its own first attempt.
   */
  put(key: EntityKey, data: Uint8Array, etag: string | undefined): Promise<boolean>;
  overwrite(key: EntityKey, data: Uint8Array): Promise<void>;
  /** Removes the entity, if it has this ETag when one is given. False when it has another, or is gone. */
  remove(key: EntityKey, etag?: string): Promise<boolean>;
  /** These two take the entities of a partition in few calls. A call that throws may have changed some of them. */
  overwriteAll(entities: readonly Omit<Entity, 'etag'>[]): Promise<void>;
  /** Passes over those that are gone. */
  removeAll(keys: readonly EntityKey[]): Promise<void>;
}
