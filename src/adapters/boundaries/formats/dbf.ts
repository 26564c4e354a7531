import iconv from 'iconv-lite';
import { checkCount, FileProblem, MAX_FEATURES, textOf } from '../layer.js';

const DESCRIPTOR_BYTES = 32;
const END_OF_FIELDS = 0x0d;
const DELETED = 0x2a;

export interface Table {
  fields: string[];
  /** A row that an editor has marked as deleted is undefined. */
  rows: (((field: string) => unknown) | undefined)[];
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

const plainNumber = (text: string): string =>
  /^-?\d*$/.test(text) ? text : Number.isFinite(Number(text)) ? String(Number(text)) : '';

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
  checkCount(count, MAX_FEATURES, 'features');
  const encoding = encodingNamed(cpg);
  const textAt = (from: number, to: number): string => textOf(iconv.decode(dbf.subarray(from, to), encoding));
  const columns = new Map<string, (row: number) => string>();
  let width = 1;
  for (let at = DESCRIPTOR_BYTES; at + DESCRIPTOR_BYTES <= headerBytes; at += DESCRIPTOR_BYTES) {
    if (dbf[at] === END_OF_FIELDS) break;
    const name = textAt(at, at + 11);
    const asValue = 'NF'.includes(String.fromCharCode(dbf[at + 11])) ? plainNumber : String;
    const start = width;
    const end = (width += dbf[at + 16]);
    if (!columns.has(name)) columns.set(name, (row) => asValue(textAt(row + start, row + end)));
  }
  if (width > rowBytes) throw damaged;
  const rows = Array.from({ length: count }, (_, index) => {
    const row = headerBytes + index * rowBytes;
    return dbf[row] === DELETED ? undefined : (field: string): unknown => columns.get(field)?.(row);
  });
  return { fields: [...columns.keys()], rows };
}
