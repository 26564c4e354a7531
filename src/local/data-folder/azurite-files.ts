// Reads a data folder of versions 1 and 2, which Azurite kept as JSON databases and files of blobs' bytes.
import { closeSync, existsSync, openSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { DamageError } from '../../domain/errors.js';
import type { Entity } from '../../pipeline/ports/entity-store.js';

const TABLES = '__azurite_db_table__.json';
const BLOBS = '__azurite_db_blob__.json';
const BLOB_BYTES = '__blobstorage__';
const BLOB_FILES = [BLOBS, '__azurite_db_blob_extent__.json', BLOB_BYTES];

/** A save that was cut short leaves a file with `~` after its name. */
export const AZURITE_FILES = [TABLES, ...BLOB_FILES].flatMap((name) => [name, `${name}~`]);

const WITHOUT_TABLES = 'Restore a backup into a new folder, or give the trip files to a new one';
const WITHOUT_BLOBS = `No total depends on it. To go on without the dead letters, exports and checkpoints, delete ${BLOB_FILES.join(', ')}`;

interface StoredEntity {
  PartitionKey: string;
  RowKey: string;
  properties: Record<string, string>;
}

interface Extent {
  id: string;
  offset: number;
  count: number;
}

interface StoredBlob {
  containerName: string;
  name: string;
  isCommitted: boolean;
  metadata?: Record<string, string>;
  persistency?: Extent;
  committedBlocksInOrder?: { persistency: Extent }[];
}

export interface OldBlob {
  container: string;
  name: string;
  metadata: Record<string, string>;
  bytes: () => Buffer;
}

function collectionsOf<Row>(path: string, advice: string): { name: string; data: Row[] }[] {
  if (!existsSync(path)) throw new DamageError(path, `it is missing. ${advice}`);
  const text = readFileSync(path, 'utf8');
  try {
    return [...(JSON.parse(text) as { collections: { name: string; data: Row[] }[] }).collections];
  } catch {
    throw new DamageError(path, `it is cut short or overwritten. ${advice}`);
  }
}

function entityOf({ PartitionKey: partition, RowKey: row, properties }: StoredEntity): Omit<Entity, 'etag'> {
  const chunks: Buffer[] = [];
  while (`d${chunks.length}` in properties)
    chunks.push(Buffer.from(properties[`d${chunks.length}`], 'base64'));
  return { partition, row, data: Buffer.concat(chunks) };
}

/** Each table's collection is named `ACCOUNT$TABLE`, and Azurite's own begin with `$`. */
export const oldTables = (dir: string): { name: string; entities: Omit<Entity, 'etag'>[] }[] =>
  collectionsOf<StoredEntity>(join(dir, TABLES), WITHOUT_TABLES)
    .filter(({ name }) => !name.startsWith('$'))
    .map(({ name, data }) => ({ name: name.split('$')[1], entities: data.map(entityOf) }));

function bytesOf(dir: string, { id, offset, count }: Extent): Buffer {
  const path = join(dir, BLOB_BYTES, id);
  const bytes = Buffer.alloc(count);
  const file = existsSync(path) ? openSync(path, 'r') : undefined;
  const read = file === undefined ? 0 : readSync(file, bytes, 0, count, offset);
  if (file !== undefined) closeSync(file);
  if (read < count) throw new DamageError(path, `it is missing or cut short. ${WITHOUT_BLOBS}`);
  return bytes;
}

export function oldBlobs(dir: string): OldBlob[] {
  if (!BLOB_FILES.some((name) => existsSync(join(dir, name)))) return [];
  return collectionsOf<StoredBlob>(join(dir, BLOBS), WITHOUT_BLOBS)
    .flatMap(({ name, data }) => (name === '$BLOBS_COLLECTION$' ? data : []))
    .filter(({ isCommitted }) => isCommitted)
    .map(({ containerName, name, metadata = {}, persistency, committedBlocksInOrder = [] }) => {
      const extents = persistency ? [persistency] : committedBlocksInOrder.map((block) => block.persistency);
      const bytes = (): Buffer => Buffer.concat(extents.map((extent) => bytesOf(dir, extent)));
      return { container: containerName, name, metadata, bytes };
    });
}
