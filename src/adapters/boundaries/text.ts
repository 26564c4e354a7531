import { decodeBuffer } from 'encoding-sniffer';

/** How often a character of ASCII occurs. It bounds what a parser would build before the parser runs. */
export function countOf(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

/** Text in UTF-8, unless a byte-order mark or an XML declaration names another encoding. */
export const decodeText = (bytes: Buffer): string =>
  decodeBuffer(bytes, { defaultEncoding: 'utf-8', maxBytes: 100 });

/** What a parsed JSON value holds by name. Any value but an object holds nothing. */
export const members = (value: unknown): Partial<Record<string, unknown>> =>
  typeof value === 'object' && value !== null ? value : {};
