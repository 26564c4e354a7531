// Which payments are cards. A packed trip's card bit follows the built-in words alone, because versions are
// ordered by it. Those of CARD_PAYMENTS are found in the fold, so the setting can change at any time.
import { MAX_TEXT_BYTES } from './fields.js';
import { FIELD } from './packed-fields.js';
import { BITS, CARD } from './packed-trip.js';
import type { Texts } from './texts.js';

const BUILT_IN = /^(?:1|CRD|CRE|(?:CARD|CREDIT|DEBIT|VISA|MASTERCARD|AMEX|AMERICANEXPRESS|DISCOVER)+)$/;

/** A payment without its case and punctuation. A number keeps its value, so `1.0` is `1` and `-1` is not. */
function plainPayment(payment: string): string {
  const text = payment.trim();
  if (/^-?\d+(?:\.\d+)?$/.test(text)) return String(Number(text));
  return text
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** The plain payments of a list with commas, each once and in order. Undefined if one could match no stored payment. */
export function parsePayments(list: string): string[] | undefined {
  const payments = list.split(',').filter((payment) => payment.trim() !== '');
  const fits = (payment: string): boolean =>
    plainPayment(payment) !== '' && new TextEncoder().encode(payment.trim()).length <= MAX_TEXT_BYTES;
  return payments.every(fits) ? [...new Set(payments.map(plainPayment))].sort() : undefined;
}

/** The one rule for files and messages. `listed` holds the plain payments of CARD_PAYMENTS. */
export function isCard(payment = '', listed: readonly string[] = []): boolean {
  const plain = plainPayment(payment);
  return BUILT_IN.test(plain) || listed.includes(plain);
}

/** Gives `isCard` for the word of a packed payment, and works out each word once. */
export function cardWords(texts: Texts, listed?: readonly string[]): (word: number) => boolean {
  const known = new Map<number, boolean>();
  return (word) => {
    let card = known.get(word);
    if (card === undefined) known.set(word, (card = isCard(texts.textOf(word), listed)));
    return card;
  };
}

/** So many words of a packed trip tell whether it is a card, beyond its bit. */
export const widthForCards = (listed: readonly string[]): number =>
  listed.length > 0 ? FIELD.payment.end : 0;

/** Sets the card bits of stored trips, which may have been packed by a release that knew fewer words. */
export function markCards(words: Int32Array, width: number, texts: Texts, listed?: readonly string[]): void {
  const isCardWord = cardWords(texts, listed);
  for (let at = 0; at < words.length; at += width) {
    if ((words[at + BITS] & CARD) === 0 && isCardWord(words[at + FIELD.payment.word]))
      words[at + BITS] |= CARD;
  }
}
