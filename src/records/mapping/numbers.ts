import type { DecimalMark } from '../options.js';
import { splitCurrency } from './currencies.js';

const PLAIN = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
/** `1,234` is a thousand or so in New York, and a little over one in Berlin. */
const EITHER = /^-?[1-9]\d{0,2}[.,]\d{3}$/;
const WITH_POINT = /^(?:\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?(?:e[+-]?\d+)?$/i;
const WITH_COMMA = /^(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:e[+-]?\d+)?$/i;
const LONGEST_NUMBER = 400;

/** East Asian keyboards type digits and signs at full width. NFKC would also make `5²` fifty-two. */
const narrowed = (text: string): string =>
  text.replace(/[\uFF01-\uFF5E]+/g, (wide) => wide.normalize('NFKC'));

/** The sign and digits of a number as people write it: `-$3.50`, `(3.50)`, `1 234,50 €`. */
function undress(text: string): [sign: string, digits: string] | undefined {
  if (text.length > LONGEST_NUMBER) return undefined;
  const [amount, currency] = splitCurrency(narrowed(text));
  const bare = amount.replace('−', '-').trim().replace(/^'/, '');
  // A spreadsheet's accounting format shows zero as "$ -".
  if (bare === '-' && currency) return ['', '0'];
  const parts = /^\((.+)\)$|^-(.+)$|^(.+)-$|^\+?(.+)$/.exec(bare) as (string | undefined)[] | null;
  if (!parts) return undefined;
  const digits = (parts[1] ?? parts[2] ?? parts[3] ?? parts[4] ?? '').trim();
  if (!/^[.,]?\d/.test(digits)) return undefined;
  const spaced = /^\d{1,3}(?:[\s'’]\d{3})+(?:[.,]\d*)?$/.test(digits);
  return [parts[4] === undefined ? '-' : '', spaced ? digits.replace(/[\s'’]/g, '') : digits];
}

/** The currency that an amount's sign or code names. */
export const currencyShown = (text = ''): string | undefined =>
  PLAIN.test(text) || text.length > LONGEST_NUMBER ? undefined : splitCurrency(narrowed(text))[1];

/** The decimal mark that a number shows, `either` if it reads two ways, and nothing if it has no mark. */
export function markShown(text: string): DecimalMark | 'either' | undefined {
  const digits = undress(text)?.[1];
  if (digits === undefined) return undefined;
  if (EITHER.test(digits)) return 'either';
  const point = WITH_POINT.test(digits);
  const comma = WITH_COMMA.test(digits);
  return point === comma ? undefined : point ? 'point' : 'comma';
}

/**
 * A number as plain decimal text. What is no number under `mark` comes back as it is, for validation
 * to reject. The result is undefined only when the number reads two ways and `mark` is not known.
 */
export function plainNumber(text: string, mark: DecimalMark | undefined): string | undefined {
  if (text === '' || (PLAIN.test(text) && (mark === 'point' || !EITHER.test(text)))) return text;
  const parts = undress(text);
  if (!parts) return text.trim();
  const [sign, digits] = parts;
  if (mark === undefined && EITHER.test(digits)) return undefined;
  const comma = mark !== 'point' && WITH_COMMA.test(digits);
  if (!comma && !WITH_POINT.test(digits)) return text.trim();
  const decimal = comma ? digits.replaceAll('.', '').replace(',', '.') : digits.replaceAll(',', '');
  return sign + decimal.replace(/^0+(?=\d)|\.$/g, '').replace(/^\./, '0.');
}

/** Degrees never reach a thousand, so whichever mark they have is the decimal one. */
export const plainDegrees = (text: string): string =>
  text === '' || PLAIN.test(text)
    ? text
    : (plainNumber(text.replace(',', '.').replace('°', ''), 'point') ?? text);

const MILLIMETERS_IN_MILE = 1_609_344n;
const MILE_DECIMALS = 6;

/** Miles, cut off after six decimals, so that they round to the same hundredth as the exact quotient. */
export function milesOf(text: string, unit: 'km' | 'm'): string {
  const parts = /^(-?)(\d+)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(text) as (string | undefined)[] | null;
  if (!parts || text.length > LONGEST_NUMBER) return text;
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = parts;
  const shift = Number(exponent) - fraction.length + (unit === 'km' ? 6 : 3) + MILE_DECIMALS;
  const scale = 10n ** BigInt(Math.abs(shift));
  const digits = BigInt(whole + fraction);
  const miles = (shift < 0 ? digits / scale : digits * scale) / MILLIMETERS_IN_MILE;
  const padded = miles.toString().padStart(MILE_DECIMALS + 1, '0');
  return `${sign}${padded.slice(0, -MILE_DECIMALS)}.${padded.slice(-MILE_DECIMALS)}`;
}

const DRESSED_ID = /[\s.,='\\]|^N/i;
const NO_VALUE = /^(?:NULL|NaN|NA|\\N)$/i;

/** An id or code, freed of what a spreadsheet or a data frame adds: `7.0`, `="007"`, `2,013,000,001`. */
export function plainId(text: string): string {
  if (text === '' || !DRESSED_ID.test(text)) return text;
  const id = text.trim().replace(/^="(.*)"$|^'(\d+)$/, '$1$2');
  if (/^\d{1,3}(?:[,.\s]\d{3}){2,}(?:[.,]0{1,2})?$/.test(id)) return id.replace(/[.,]0{1,2}$|\D/g, '');
  return /^\d+[.,]0+$/.test(id) ? id.replace(/[.,]0+$/, '') : id;
}

/** An id that may be absent, where databases and data frames write a word for that. */
export function optionalId(text: string): string {
  const id = plainId(text);
  return id.length > 1 && NO_VALUE.test(id) ? '' : id;
}

/** Whether a spreadsheet has shown a long id as `2.013E+09`, which many ids share. */
export const isRoundedId = (id: string): boolean => id.length < 16 && /^\d[.,]\d+E\+\d+$/i.test(id);
