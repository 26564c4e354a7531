// A number has a general parser of text and a fast one of bytes. The fast one gives NaN for whatever is
// not in the usual form, and otherwise gives what the general one would.
import { readAscii } from '../binary/ascii.js';

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

const MINUS = 45;
const POINT = 46;
const ZERO = 48;

/** A double holds this many digits, and their power of ten, exactly: so one division rounds as `Number` does. */
const EXACT_DIGITS = 15;
const POWERS = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/** `-73.9857` */
export function fastDecimal(bytes: Uint8Array, start: number, end: number): number {
  const negative = bytes[start] === MINUS;
  const first = negative ? start + 1 : start;
  if (end <= first || end - first > EXACT_DIGITS) return NaN;
  let digits = 0;
  let decimals = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (digit === POINT - ZERO && decimals === 0 && at > first && at < end - 1) decimals = end - at - 1;
    else return NaN;
  }
  return (negative ? -digits : digits) / POWERS[decimals];
}

/**
 * Hundredths in a decimal text, rounded half away from zero. It works on the digits, because the
 * double nearest to 1.005 lies below it. A number too large to be exact is Infinity; no number is NaN.
 */
function parseHundredths(text: string): number {
  const parts = DECIMAL.exec(text.trim()) as (string | undefined)[] | null;
  const [, sign, whole = '', fraction = '', exponent = '0'] = parts ?? [];
  if (whole === '' && fraction === '') return NaN;
  const digits = (whole + fraction).replace(/^0+/, '');
  const kept = digits.length - fraction.length + Number(exponent) + 2;
  if (digits === '' || kept < 0) return 0;
  const size =
    kept > 15 ? Infinity : Number(digits.slice(0, kept).padEnd(kept, '0')) + (digits[kept] >= '5' ? 1 : 0);
  return sign === '-' ? 0 - size : size;
}

/** A decimal number, or NaN. `Number` alone would also take an empty text and `0x10`. */
export function parseDecimal(text = ''): number {
  const usual = readAscii(text, fastDecimal);
  if (!Number.isNaN(usual)) return usual;
  const trimmed = text.trim();
  return trimmed && DECIMAL.test(trimmed) ? Number(trimmed) : NaN;
}

/** The hundredths in a number, rounded as its shortest digits would be. NaN stays NaN. */
export function hundredthsOf(value: number): number {
  const scaled = value * 100;
  const nearest = Math.floor(scaled + 0.5);
  // Near a half, only the digits can tell.
  return Math.abs(scaled - nearest) > 0.49 ? parseHundredths(String(value)) : nearest + 0;
}

/** A decimal number, as a double of which `hundredthsOf` gives the hundredths that its digits have. */
export function parseAmount(text: string): number {
  const value = parseDecimal(text);
  // The double nearest to 1.00499999999999999999 is that of 1.005, so the next one toward zero is taken.
  const isTooHigh = text.length > EXACT_DIGITS && hundredthsOf(value) !== parseHundredths(text);
  return isTooHigh ? value * (1 - Number.EPSILON) : value;
}
