// The general CSV splitter, for files and for messages. Its fast form is `CsvRows.cut`. A library would be slow
// to start for every message, and could not go on after a quote that never closes.
const SPACE = 32;
const QUOTE = 34;

function closingQuote(text: string, open: number): number {
  let close = text.indexOf('"', open + 1);
  while (close >= 0 && text.charCodeAt(close + 1) === QUOTE) close = text.indexOf('"', close + 2);
  return close;
}

function fieldEnd(text: string, at: number, delimiter: string): number {
  const end = text.indexOf(delimiter, at);
  return end < 0 ? text.length : end;
}

/**
 * The fields of one row, or undefined if a quote is still open at its end. Spaces around a quoted field are
 * dropped. A field with other text outside its quotes is kept as it is written.
 */
export function splitLine(text: string, delimiter: string): string[] | undefined {
  if (!text.includes('"')) return text.split(delimiter);
  const row: string[] = [];
  for (let start = 0, end = 0; end < text.length; start = end + 1) {
    let open = start;
    while (text.charCodeAt(open) === SPACE) open++;
    const close = text.charCodeAt(open) === QUOTE ? closingQuote(text, open) : undefined;
    if (close === -1) return undefined;
    end = fieldEnd(text, close ?? start, delimiter);
    const isQuoted = close !== undefined && text.slice(close + 1, end).trim() === '';
    row.push(isQuoted ? text.slice(open + 1, close).replaceAll('""', '"') : text.slice(start, end));
  }
  return row;
}

/** The number of fields up to the last one that holds anything. */
export function filledWidth(row: readonly string[]): number {
  let width = row.length;
  while (width > 0 && row[width - 1].trim() === '') width--;
  return width;
}

export const quoteCsv = (field: string): string =>
  /[",\r\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field;
