import iconv from 'iconv-lite';
import { FileProblem, MAX_FEATURES, textOf, tooMany } from '../layer.js';

const DESCRIPTOR_BYTES = 32;
const END_OF_FIELDS = 0x0d;
const DELETED = 0x2a;

interface Column {
  start: number;
  end: number;
  numeric: boolean;
}

export interface Table {
  fields: string[];
  /** A row that an editor has marked as deleted is undefined. */
  rows: (((field: string) => string) | undefined)[];
}

/** A `.cpg` may say `UTF-8`, `65001`, `1252`, `ANSI 1252`, `88591` or `ISO 8859-1`. One that says `System` names none. */
function encodingNamed(cpg = ''): iconv.Encoding {
  const name = cpg
    .replace(/^(ANSI|OEM)\s*(?=\d)/i, '')
    .replace(/^(8859-?|2859)/, 'iso-8859-')
    .replace(/^(|(cp)?65001|ansi|oem|system|ascii)$/i, 'utf8');
  if (iconv.encodingExists(name)) return name;
  throw new FileProblem(`has a .cpg that names an unknown encoding, ${JSON.stringify(cpg.slice(0, 40))}`);
}

/**
 * The attribute table of a shapefile. The `shapefile` package's own reader keeps deleted rows, fails on
 * a type that it does not know, and has only `TextDecoder`, which lacks most DOS code pages.
 */
export function readDbf(dbf: Buffer, cpg: string | undefined): Table {
  const damaged = new FileProblem('has a .dbf that is damaged or cut short');
  if (dbf.length <= DESCRIPTOR_BYTES) throw damaged;
  const count = dbf.readUInt32LE(4);
  const headerBytes = dbf.readUInt16LE(8);
  const rowBytes = dbf.readUInt16LE(10);
  if (headerBytes + count * rowBytes > dbf.length) throw damaged;
  if (count > MAX_FEATURES) throw tooMany('features', MAX_FEATURES);
  const encoding = encodingNamed(cpg);
  const decode = (bytes: Buffer): string => iconv.decode(bytes, encoding);
  const columns = new Map<string, Column>();
  let end = 1;
  for (let at = DESCRIPTOR_BYTES; at + DESCRIPTOR_BYTES <= headerBytes; at += DESCRIPTOR_BYTES) {
    if (dbf[at] === END_OF_FIELDS) break;
    const name = textOf(decode(dbf.subarray(at, at + 11)));
    const numeric = 'NF'.includes(String.fromCharCode(dbf[at + 11]));
    const start = end;
    end += dbf[at + 16];
    if (!columns.has(name)) columns.set(name, { start, end, numeric });
  }
  if (end > rowBytes) throw damaged;

  const valueAt = (row: number, field: string): string => {
    const column = columns.get(field);
    if (!column) return '';
    const text = textOf(decode(dbf.subarray(row + column.start, row + column.end)));
    if (!column.numeric || /^-?\d*$/.test(text)) return text;
    return Number.isFinite(Number(text)) ? String(Number(text)) : '';
  };
  const rows = Array.from({ length: count }, (_, index) => {
    const row = headerBytes + index * rowBytes;
    return dbf[row] === DELETED ? undefined : (field: string): string => valueAt(row, field);
  });
  return { fields: [...columns.keys()], rows };
}
