import { decodeBuffer } from 'encoding-sniffer';

/** How often a character of ASCII occurs. It bounds what a parser would build before the parser runs. */
export function countOf(text: Buffer | string, character: string): number {
  const next =
    typeof text === 'string'
      ? (from: number): number => text.indexOf(character, from)
      : (from: number): number => text.indexOf(character.charCodeAt(0), from);
  let count = 0;
  for (let at = next(0); at >= 0; at = next(at + 1)) count++;
  return count;
}

/** Text in UTF-8, unless a byte-order mark or an XML declaration names another encoding. */
export const decodeText = (bytes: Buffer): string =>
  decodeBuffer(bytes, { defaultEncoding: 'utf-8', maxBytes: 100 });
