import { NotTripsError } from '../faults.js';

export const SIGNATURE_BYTES = 512;

export const SAVE_AS_XLSX = 'Save it as .xlsx, with no password, and give that file';

const unpackFirst = (format: string): string =>
  `it is packed with ${format}. Unpack it first, or use gzip or zip`;

/** By their first bytes, in hexadecimal. */
const UNREAD: [signature: RegExp, problem: string][] = [
  [
    /^d0cf11e0/,
    `it is an Excel workbook (.xls), one with a password, or another Office file. ${SAVE_AS_XLSX}`,
  ],
  [/^377abcaf/, unpackFirst('7-Zip')],
  [/^425a683.314159/, unpackFirst('bzip2')],
  [/^fd377a58/, unpackFirst('xz')],
  [/^28b52ffd/, unpackFirst('zstd')],
  [/^526172211a/, unpackFirst('RAR')],
  [/^.{514}7573746172(?:00|2020)/, unpackFirst('tar')],
  [/^25504446/, 'it is a PDF document'],
  [/^0000270a/, 'it is a shapefile. Boundaries are given with --neighborhoods'],
];

/** Tells a file's kind from its first bytes. Throws for one that is not read, and says what to do. */
export function kindOf(name: string, start: Buffer): 'gzip' | 'zip' | 'parquet' | 'avro' | 'text' {
  const hex = start.toString('hex');
  if (hex.startsWith('1f8b')) return 'gzip';
  if (/^504b(?:0304|0506)/.test(hex)) return 'zip';
  if (hex.startsWith('50415231')) return 'parquet';
  if (hex.startsWith('4f626a01')) return 'avro';
  const problem = UNREAD.find(([signature]) => signature.test(hex))?.[1];
  if (problem) throw new NotTripsError(name, problem);
  const text = start.toString('latin1');
  if (text.startsWith('version https://git-lfs')) {
    throw new NotTripsError(name, 'it is a Git LFS pointer. Fetch the file itself with git lfs pull');
  }
  if (/^\s*<(?:!doctype|html|\?xml)/i.test(text)) {
    throw new NotTripsError(name, 'it is a web page or XML, as a download that failed can be');
  }
  return 'text';
}

export function refuseBinary(name: string, start: Buffer): void {
  const controls = start.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length;
  if (controls <= start.length / 32) return;
  throw new NotTripsError(
    name,
    'it is a binary file, and not CSV, JSON Lines, Parquet, Avro, .xlsx, gzip or zip. If it is text, save it as UTF-8',
  );
}
