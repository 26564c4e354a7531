/** Also escapes the control characters that JSON allows, since replies end on terminals. */
export const toJson = (value: unknown): string =>
  JSON.stringify(value).replace(
    /[\u007F-\u009F\u202A-\u202E\u2066-\u2069]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const LONGEST_NUMBER = 16;
const encoder = new TextEncoder();

/** Writes a number of up to four decimals, given in ten-thousandths, and returns where it ends. */
function writeDecimal(bytes: Uint8Array, at: number, scaled: number): number {
  if (scaled < 0) bytes[at++] = MINUS;
  let whole = (Math.abs(scaled) / 10_000) | 0;
  let fraction = (Math.abs(scaled) - whole * 10_000) | 0;
  for (let rest = whole; rest >= 10; rest = (rest / 10) | 0) at++;
  for (let digit = at++; ; digit--) {
    bytes[digit] = ZERO + (whole % 10);
    if ((whole = (whole / 10) | 0) === 0) break;
  }
  if (fraction > 0) bytes[at++] = POINT;
  for (; fraction > 0; fraction = (fraction % 1000) * 10) bytes[at++] = ZERO + ((fraction / 1000) | 0);
  return at;
}

/**
 * The fast form of `toJson`, for rows that have the same fields in the same order, none of them undefined.
 * Most of the time of a day's statistics is otherwise the engine's search for the shortest digits of each number.
 */
export function rowsToJson(rows: readonly object[]): string {
  if (rows.length === 0) return '[]';
  const fields = Object.keys(rows[0]).map((name, at) =>
    encoder.encode(`${at ? ',' : '},{'}${toJson(name)}:`),
  );
  const texts = new Map<unknown, Uint8Array>();
  const rowBytes = fields.reduce((sum, field) => sum + field.length + LONGEST_NUMBER, 0);
  let bytes = new Uint8Array(rows.length * rowBytes);
  let at = 0;
  for (const row of rows) {
    const values: unknown[] = Object.values(row);
    for (let index = 0; index < fields.length; index++) {
      const value = values[index];
      const scaled = typeof value === 'number' ? Math.round(value * 10_000) : NaN;
      let text: Uint8Array | undefined;
      if (!(scaled / 10_000 === value && Math.abs(scaled) < 1e13)) {
        text = texts.get(value);
        if (!text) texts.set(value, (text = encoder.encode(toJson(value))));
      }
      const needed = at + fields[index].length + (text?.length ?? LONGEST_NUMBER);
      if (needed > bytes.length) {
        const grown = new Uint8Array(needed * 2);
        grown.set(bytes);
        bytes = grown;
      }
      bytes.set(fields[index], at);
      at += fields[index].length;
      if (text) bytes.set(text, at);
      at = text ? at + text.length : writeDecimal(bytes, at, scaled);
    }
  }
  // The first row has no other to close.
  return `[${new TextDecoder().decode(bytes.subarray('},'.length, at))}}]`;
}
