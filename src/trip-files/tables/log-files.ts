import { InputError } from '../../domain/errors.js';
import { isObject, parseJson } from '../../records/bodies/json.js';
import { collect, type Source } from '../containers/source.js';
import type { FolderColumns } from './site.js';

/** The files that a table's log lists, by their paths within it, with any columns that the log gives them. */
export type LiveFiles = Map<string, FolderColumns | undefined>;

export const MAX_LOG_BYTES = 256 * 1024 * 1024;

export const damagedLog = (name: string, problem: string): InputError =>
  new InputError(`${name}: the table's log is cut short or damaged (${problem}), so its files are not known`);

/** One file of a log, whole. */
export async function logBytes(file: Source): Promise<Buffer> {
  const bytes = await collect(file.read(), MAX_LOG_BYTES + 1);
  if (bytes.length <= MAX_LOG_BYTES) return bytes;
  throw new InputError(`${file.name}: a file of a log is past the limit of ${MAX_LOG_BYTES / 1024 ** 2} MB`);
}

/** The objects in a file of a log, one on each line. Spark begins some with a version, such as `v1`. */
export async function jsonLines<Entry>(file: Source): Promise<Entry[]> {
  const lines = (await logBytes(file)).toString().split('\n');
  return lines.flatMap((text, at) => {
    if (/^\s*$|^v\d+\s*$/.test(text)) return [];
    const entry = parseJson(text);
    if (isObject(entry)) return entry as Entry;
    throw damagedLog(file.name, `line ${at + 1} is no JSON object`);
  });
}
