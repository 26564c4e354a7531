// A window with trips in thousands of places outgrows one entity. Its bytes then lie in pieces, which are written
// before the entity that lists them and are named by their content, so that entity's ETag still decides every race.
import { createHash } from 'node:crypto';
import pMap from 'p-map';
import { DamageError } from '../../domain/errors.js';
import {
  MAX_ENTITY_BYTES,
  type Entity,
  type EntityKey,
  type EntityStore,
} from '../../pipeline/ports/entity-store.js';

const PARTITION = 'pieces';
const AT_ONCE = { concurrency: 4 };

/** A list of pieces is a JSON array. Every other entity of the results is a frame, which begins with a letter. */
const LIST_MARK = '['.charCodeAt(0);

const prefixOf = ({ row }: EntityKey, version: number): string =>
  `${row}-${String(version).padStart(10, '0')}`;

/** What to write at a key for these bytes: themselves if they fit, and otherwise the list of their stored pieces. */
export async function spill(
  table: EntityStore,
  key: EntityKey,
  version: number,
  data: Uint8Array,
): Promise<Uint8Array> {
  if (data.length <= MAX_ENTITY_BYTES) return data;
  const name = `${prefixOf(key, version)}-${createHash('sha256').update(data).digest('hex').slice(0, 32)}`;
  const rows = Array.from({ length: Math.ceil(data.length / MAX_ENTITY_BYTES) }, (_, at) => `${name}-${at}`);
  const pieceAt = (at: number): Uint8Array =>
    data.subarray(at * MAX_ENTITY_BYTES, (at + 1) * MAX_ENTITY_BYTES);
  await pMap(rows, (row, at) => table.overwrite({ partition: PARTITION, row }, pieceAt(at)), AT_ONCE);
  return Buffer.from(JSON.stringify(rows));
}

/** Removes the pieces of the versions before one that is stored. */
export async function removeOlderPieces(table: EntityStore, key: EntityKey, version: number): Promise<void> {
  const older = await table.keys({
    partitions: [PARTITION, PARTITION],
    rows: [prefixOf(key, 0), prefixOf(key, version)],
  });
  await pMap(older, (piece) => table.remove(piece), AT_ONCE);
}

/** The entity with all its bytes. If a writer has removed its pieces meanwhile, it is that writer's entity. */
export async function gather(table: EntityStore, entity: Entity): Promise<Entity> {
  if (entity.data[0] !== LIST_MARK) return entity;
  const rows = new TextDecoder().decode(entity.data).match(/[\w-]+/g) ?? [];
  const pieces = await pMap(rows, (row) => table.get({ partition: PARTITION, row }), AT_ONCE);
  if (pieces.every((piece) => piece !== undefined))
    return { ...entity, data: Buffer.concat(pieces.map(({ data }) => data)) };
  const newer = await table.get(entity);
  if (newer && newer.etag !== entity.etag) return gather(table, newer);
  throw new DamageError(`the results entity ${entity.partition}/${entity.row}`, 'a piece of it is missing');
}
