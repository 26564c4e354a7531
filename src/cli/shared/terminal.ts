import { once } from 'node:events';
import { withoutSecrets } from '../../domain/secrets.js';
import { escapeOf } from '../../domain/words.js';

export { counted } from '../../domain/words.js';

/** Shows control characters, and those that reorder text, as escapes: none may reach a terminal. */
export const printable = (text: string): string =>
  text.replace(/[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu, escapeOf);

/** A message for the user, on standard error. */
export function say(message: string): void {
  const clearLine = process.stderr.isTTY ? '\r\x1b[K' : '';
  process.stderr.write(`${clearLine}${withoutSecrets(message).split('\n').map(printable).join('\n')}\n`);
}

/** Results, on standard output. The caller has made them safe to show. */
export async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

/** JSON leaves some control characters as they are. Their escapes mean the same to a parser. */
export const safeJson = (value: unknown, indent?: number): string =>
  JSON.stringify(value, null, indent).split('\n').map(printable).join('\n');

export const linesOf = (texts: readonly (string | false | null | undefined)[]): string =>
  texts.map((text) => (text ? `${printable(text)}\n` : '')).join('');
