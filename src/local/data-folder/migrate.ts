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

/** One record's move. `copy` never writes over a record of the database. */
interface Move {
  name: string;
  copy(): Promise<unknown>;
  isCopied(): Promise<boolean>;
}

const entityMove = (table: EntityStore, entity: Omit<Entity, 'etag'>): Move => ({
  name: `${entity.partition}/${entity.row}`,
  copy: () => table.put(entity, entity.data, undefined),
  async isCopied() {
    const stored = await table.get(entity);
    return stored !== undefined && Buffer.compare(stored.data, entity.data) === 0;
  },
});

function letterMove(dir: string, blob: OldBlob): Move {
  const { container, name } = blob;
  const letters = folderStorage(dir).deadLetters(container);
  const letter = decodeJson<DeadLetter>(blob.bytes(), `the dead letter ${name}`, []);
  return {
    name,
    copy: () => letters.put(name, letter),
    isCopied: async () => isDeepStrictEqual(await letters.get(name), letter),
  };
}

/** A blob's name may hold anything, so it is resolved as if its container were the root. */
function fileMove(dir: string, blob: OldBlob): Move {
  const path = join(dir, join('/', blob.container), join('/', blob.name));
  return {
    name: path,
    copy() {
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      return Promise.resolve(replaceFile(path, blob.bytes(), OWNER_ONLY));
    },
    isCopied: () => Promise.resolve(readFileSync(path).equals(blob.bytes())),
  };
}

/** A checkpoint's blob was `NAMESPACE/HUB/GROUP/checkpoint/PARTITION`. Of several groups' checkpoints, any will do. */
function checkpointMove(dir: string, { container, name, metadata }: OldBlob): Move {
  const [namespace, hub, , , partition] = name.split('/');
  const state = folderStorage(dir).table(container.replace(/-checkpoints$/, 'state'));
  const checkpoint = { sequenceNumber: Number(metadata.sequencenumber), offset: metadata.offset };
  const entity = checkpointEntity({ namespace, hub, partition }, checkpoint);
  return { ...entityMove(state, entity), isCopied: async () => (await state.get(entity)) !== undefined };
}

function blobMove(dir: string, blob: OldBlob): Move {
  if (blob.container.endsWith('-dead-letters')) return letterMove(dir, blob);
  if (blob.container.endsWith('-checkpoints') && blob.metadata.offset) return checkpointMove(dir, blob);
  return fileMove(dir, blob);
}

async function copyAndVerify(dir: string): Promise<void> {
  const moves = [
    ...oldTables(dir).flatMap(({ name, entities }) => {
      const table = folderStorage(dir).table(name);
      return entities.map((entity) => entityMove(table, entity));
    }),
    ...oldBlobs(dir).map((blob) => blobMove(dir, blob)),
  ];
  await pMap(moves, (move) => move.copy(), { concurrency: 256 });
  for (const move of moves) {
    if (await move.isCopied()) continue;
    throw new FormatError(
      `${dir} could not be upgraded, and its old files are untouched: ${DATABASE_FILE} holds another ${move.name} ` +
        `than they do. Move ${DATABASE_FILE}* out of the folder, and run this again`,
    );
  }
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
