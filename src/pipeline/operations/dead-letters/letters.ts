import {
  DEAD_LETTER_REASONS,
  type DeadLetter,
  type DeadLetterReason,
} from '../../../domain/dead-letters/dead-letter.js';
import { FormatError, only } from '../../../domain/errors.js';
import { quoteCsv } from '../../../domain/messages/csv.js';
import { SIDES, type Side } from '../../../domain/trip/records.js';
import { CAPS } from '../../caps.js';
import { mapFew } from '../../concurrency.js';
import type { Uses } from '../../ports/parts.js';
import { batchesOf } from '../../batches.js';

/** `id` is the letter's name without its extension: `REASON/SIDE/DIGEST`. */
export type NamedLetter = { id: string } & DeadLetter;

interface Kind {
  reason: DeadLetterReason;
  side: Side;
}

export interface LetterFilter extends Partial<Kind> {
  /** A medallion, and perhaps a hack license and a vendor after it, each as a key has it. */
  cab?: readonly string[];
}

export const LETTER_ID = new RegExp(`^(${DEAD_LETTER_REASONS.join('|')})/(${SIDES.join('|')})/[0-9a-f]{32}$`);
export const idOfName = (name: string): string => name.replace(/\.json$/, '');
export const nameOfId = (id: string): string => `${id}.json`;

const kindsOf = (filter: LetterFilter): Kind[] =>
  DEAD_LETTER_REASONS.flatMap((reason) => SIDES.map((side) => ({ reason, side }))).filter(
    ({ reason, side }) => reason === (filter.reason ?? reason) && side === (filter.side ?? side),
  );

/** A letter whose key could not be read is a cab's if its body names the cab, as whole words. */
function isOfCab(letter: DeadLetter, cab: readonly string[]): boolean {
  if (letter.key !== undefined) return letter.key.startsWith(`${cab.map(quoteCsv).join(',')},`);
  const body = new TextDecoder().decode(bodyOf(letter)).toUpperCase();
  const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return cab.every((text) => new RegExp(`(?<![\\w.-])${escaped(text)}(?![\\w.-])`).test(body));
}

/** By reason, then side. Blobs that tipstream did not name are left out. The filter `cab` reads every letter. */
export async function* letterNames(
  parts: Uses<'deadLetters' | 'warn'>,
  { cab, ...kinds }: LetterFilter,
): AsyncGenerator<string> {
  if (cab) {
    for await (const letter of readLetters(parts, letterNames(parts, kinds)))
      if (isOfCab(letter, cab)) yield nameOfId(letter.id);
    return;
  }
  for (const { reason, side } of kindsOf(kinds))
    for await (const name of parts.deadLetters.names(`${reason}/${side}/`))
      if (LETTER_ID.test(idOfName(name))) yield name;
}

/** Without `cab` it reads only names, so it is quick however many letters there are. */
export function countLetters(
  parts: Uses<'deadLetters' | 'warn'>,
  filter: LetterFilter,
): Promise<(Kind & { count: number })[]> {
  return mapFew(kindsOf(filter), async (kind) => {
    let count = 0;
    for await (const names of batchesOf(letterNames(parts, { ...filter, ...kind }), 5000))
      count += names.length;
    return { ...kind, count };
  });
}

export async function readLetter(
  { deadLetters }: Uses<'deadLetters'>,
  id: string,
): Promise<NamedLetter | undefined> {
  const letter = await deadLetters.get(nameOfId(id));
  return letter && { id, ...letter };
}

/** One that is gone by now is left out. So is a damaged one, with a warning: it must not hide the rest. */
export async function* readLetters(
  parts: Uses<'deadLetters' | 'warn'>,
  names: AsyncIterable<string> | Iterable<string>,
): AsyncGenerator<NamedLetter> {
  const read = (name: string): Promise<NamedLetter | void> =>
    readLetter(parts, idOfName(name)).catch(
      only(FormatError, ({ message }) => parts.warn(`Left out: ${message}.`)),
    );
  for await (const batch of batchesOf(names, CAPS.lettersRead)) {
    for (const letter of await mapFew(batch, read)) if (letter) yield letter;
  }
}

/** The body as it came, byte for byte. */
export const bodyOf = ({ body, encoding }: Pick<DeadLetter, 'body' | 'encoding'>): Uint8Array =>
  Buffer.from(body, encoding);
