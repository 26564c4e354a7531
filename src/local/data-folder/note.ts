import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Environment } from '../../adapters/settings.js';
import { decodeJson } from '../../domain/binary/bytes.js';
import { ambiguityOf } from '../../domain/time/time.js';
import { OWNER_ONLY, replaceFile } from '../../files/draft.js';

/** `tipstream.json`, which makes a folder a data folder. At version 1 the data is in Azurite's files. */
export interface Note {
  version: 1 | 2;
  settings: Environment;
  /** Azurite's files have been copied and verified, and are yet to be deleted. */
  leftovers?: true;
}

const notePath = (dir: string): string => join(dir, 'tipstream.json');

export const isDataDir = (dir: string): boolean => existsSync(notePath(dir));

export function readNote(dir: string): Note | undefined {
  if (!isDataDir(dir)) return undefined;
  const note = decodeJson<Note>(readFileSync(notePath(dir)), notePath(dir), ['settings'], undefined, 2);
  // Earlier releases took `1M` for a minute, and remembered it as it was typed.
  const lengths = Object.entries(note.settings).flatMap(([name, value = '']): [string, string][] =>
    name.endsWith('_INTERVAL') && ambiguityOf(value) ? [[name, value.toLowerCase()]] : [],
  );
  return { ...note, settings: { ...note.settings, ...Object.fromEntries(lengths) } };
}

export const writeNote = (dir: string, note: Omit<Note, 'version'>): void =>
  replaceFile(notePath(dir), `${JSON.stringify({ version: 2, ...note }, undefined, 2)}\n`, OWNER_ONLY);
