// Moves a data folder of version 1 or 2 from Azurite's files into its database. Until the note is rewritten,
// the old files are the folder and every step can be done again. After that, only their deletion is left.
import { mkdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import { DATABASE_FILE } from '../../adapters/sqlite/names.js';
import { folderStorage } from '../../adapters/sqlite/storage.js';
import { decodeJson } from '../../domain/binary/bytes.js';
import type { DeadLetter } from '../../domain/dead-letters/dead-letter.js';
import { FormatError } from '../../domain/errors.js';
import { OWNER_ONLY, replaceFile } from '../../files/draft.js';
import type { Entity, EntityStore } from '../../pipeline/ports/entity-store.js';
import { checkpointEntity } from '../event-hubs-checkpoints.js';
import { AZURITE_FILES, oldBlobs, oldTables, type OldBlob } from './azurite-files.js';
import { lockFolder } from './azurite-lock.js';
import { readNote, writeNote } from './note.js';

/** The records that are under way share one wait for the disk. */
const AT_ONCE = { concurrency: 256 };

// Each of these copies one record, but never over one of the database, and tells whether it then reads the same.

async function copyEntity(table: EntityStore, entity: Omit<Entity, 'etag'>): Promise<boolean> {
  await table.put(entity, entity.data, undefined);
  const stored = await table.get(entity);
  return stored !== undefined && Buffer.compare(stored.data, entity.data) === 0;
}

async function copyBlob(dir: string, { container, name, metadata, bytes }: OldBlob): Promise<boolean> {
  const { table, deadLetters } = folderStorage(dir);
  if (container.endsWith('-dead-letters')) {
    const letter = decodeJson<DeadLetter>(bytes(), `the dead letter ${name}`, []);
    await deadLetters(container).put(name, letter);
    return isDeepStrictEqual(await deadLetters(container).get(name), letter);
  }
  if (container.endsWith('-checkpoints') && metadata.offset) {
    // Its name is `NAMESPACE/HUB/GROUP/checkpoint/PARTITION`. Of several groups' checkpoints, any will do.
    const [namespace, hub, , , partition] = name.split('/');
    const checkpoint = { sequenceNumber: Number(metadata.sequencenumber), offset: metadata.offset };
    const entity = checkpointEntity({ namespace, hub, partition }, checkpoint);
    const state = table(container.replace(/-checkpoints$/, 'state'));
    return (await copyEntity(state, entity)) || (await state.get(entity)) !== undefined;
  }
  // A blob's name may hold anything, so it is resolved as if its container were the root.
  const path = join(dir, join('/', container), join('/', name));
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  replaceFile(path, bytes(), OWNER_ONLY);
  return readFileSync(path).equals(bytes());
}

async function copyAndVerify(dir: string): Promise<void> {
  const tables = oldTables(dir);
  const blobs = oldBlobs(dir);
  function refuse(name: string): never {
    throw new FormatError(
      `${dir} could not be upgraded, and its old files are untouched: ${DATABASE_FILE} holds another ${name} ` +
        `than they do. Move ${DATABASE_FILE}* out of the folder, and run this again`,
    );
  }
  for (const { name, entities } of tables) {
    const table = folderStorage(dir).table(name);
    await pMap(
      entities,
      async (each) => (await copyEntity(table, each)) || refuse(`${each.partition}/${each.row}`),
      AT_ONCE,
    );
  }
  await pMap(blobs, async (blob) => (await copyBlob(dir, blob)) || refuse(blob.name), AT_ONCE);
}

export async function migrate(dir: string, say: (message: string) => void): Promise<void> {
  const unlock = await lockFolder(realpathSync(dir), () =>
    say(
      `Waiting for another tipstream to let go of ${dir}. If it is the \`dev\` of an earlier release, stop it.`,
    ),
  );
  try {
    const note = readNote(dir);
    if (!note || (note.version === 2 && !note.leftovers)) return;
    const { settings } = note;
    if (note.version === 1) {
      say(`Upgrading the data folder ${dir}, which an earlier release made. This is done once.`);
      await copyAndVerify(dir);
      writeNote(dir, { settings, leftovers: true });
    }
    // They would keep trips that `prune` could not reach.
    for (const name of AZURITE_FILES) rmSync(join(dir, name), { recursive: true, force: true });
    writeNote(dir, { settings });
  } finally {
    unlock();
  }
}
