import { FormatError, only } from '../../../domain/errors.js';
import { batchesOf } from '../../batches.js';
import { CAPS } from '../../caps.js';
import { mapFew } from '../../concurrency.js';
import type { BackupStore } from '../../ports/named-store.js';
import type { Uses } from '../../ports/parts.js';
import { timeKey } from '../../stored/sortable.js';
import { idOfName, LETTER_ID } from '../dead-letters/letters.js';
import { encodeLine } from './format.js';
import { GONE, lettersOf, timeIn, type Night } from './layout.js';

type LetterParts = Uses<'deadLetters' | 'warn'> & { backups: BackupStore };

interface Letter {
  name: string;
  isStored: boolean;
  isCopied: boolean;
  /** The names of its notes that it was gone, oldest first. */
  notes: string[];
}

/** Every letter that is stored or copied. Both lists are walked side by side, so neither is held in memory. */
async function* lettersIn(parts: LetterParts, prefix: string): AsyncGenerator<Letter> {
  const nextOf = async (names: AsyncIterator<string>): Promise<string | undefined> =>
    (await names.next()).value as string | undefined;
  const storedNames = parts.deadLetters.names('')[Symbol.asyncIterator]();
  const copiedNames = parts.backups.names(prefix)[Symbol.asyncIterator]();
  let stored = await nextOf(storedNames);
  let copied = await nextOf(copiedNames);
  for (;;) {
    const [name] = [stored, copied?.slice(prefix.length).split(GONE)[0]].sort();
    if (name === undefined) return;
    const letter: Letter = { name, isStored: stored === name, isCopied: false, notes: [] };
    if (letter.isStored) stored = await nextOf(storedNames);
    for (; copied?.split(GONE)[0] === prefix + name; copied = await nextOf(copiedNames)) {
      if (copied === prefix + name) letter.isCopied = true;
      else letter.notes.push(copied);
    }
    if (LETTER_ID.test(idOfName(name))) yield letter;
  }
}

/**
 * Copies the new dead letters. One that was removed cannot be told from one that was lost, so its copy
 * stays until it has been gone since before `keptFrom`. It yields where it may stop.
 */
export async function* copyLetters(parts: LetterParts, night: Night, keptFrom: number): AsyncGenerator<void> {
  const { backups, deadLetters } = parts;
  const prefix = lettersOf(night.folder);

  async function* unsettled(): AsyncGenerator<Letter> {
    for await (const letter of lettersIn(parts, prefix)) {
      const { isStored, isCopied, notes } = letter;
      const isSettled = isStored
        ? isCopied && notes.length === 0
        : notes.length > 0 && timeIn(notes[0]) > keptFrom;
      if (!isSettled) yield letter;
    }
  }

  async function settle({ name, isStored, isCopied, notes }: Letter): Promise<void> {
    if (!isStored && notes.length === 0) return backups.put(prefix + name + GONE + timeKey(night.time), '');
    if (!isStored) await backups.remove(prefix + name);
    else if (!isCopied) {
      const warn = only(FormatError, ({ message }) => parts.warn(`Left out of the backup: ${message}.`));
      const letter = await deadLetters.get(name).catch(warn);
      if (letter) await backups.put(prefix + name, encodeLine({ kind: 'letter', letter }));
    }
    for (const note of notes) await backups.remove(note);
  }

  for await (const letters of batchesOf(unsettled(), CAPS.itemsBackedUp)) {
    await mapFew(letters, settle);
    yield;
  }
}
