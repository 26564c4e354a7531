import { MAX_NESTING } from '../../domain/messages/body.js';
import { plainName } from '../mapping/columns.js';
import type { Mapping } from '../options.js';

/** So many items of an array are looked at, unless a column's name steps further into it. */
const FIRST_ITEMS = 4;

const ODD_NUMBER = /[\d.]{16}|NaN|Infinity/;
const STRING_OR_ODD_NUMBER =
  /"[^"\\]*(?:\\.[^"\\]*)*"?|(?<![\w.+-])(?:-?(?=[\d.]{16})(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\d.]|\s*:)|(NaN|-?Infinity))/gs;

/**
 * The value of a JSON text, or undefined if it has none. A number that is too long for a double becomes a string,
 * and so keeps its digits. `NaN`, which Python writes for a missing value, becomes null.
 */
export function parseJson(text: string): unknown {
  const mend = (token: string, notANumber: string | undefined): string =>
    token.startsWith('"') ? token : notANumber ? 'null' : `"${token}"`;
  try {
    return JSON.parse(ODD_NUMBER.test(text) ? text.replace(STRING_OR_ODD_NUMBER, mend) : text);
  } catch {
    return undefined;
  }
}

export type JsonObject = Record<string, unknown>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A line without the brackets and commas of an array that has one object on each line. */
export const bareLine = (text: string): string =>
  text.trim().replace(/^[[,]\s*(?=\{|$)|(?<=^|\})\s*[,\]]$/g, '');

export const isTooDeep = (value: unknown, depth = 0): boolean =>
  typeof value === 'object' &&
  value !== null &&
  (depth >= MAX_NESTING || Object.values(value).some((inner) => isTooDeep(inner, depth + 1)));

/** A record's values as a row. A nested one is named by its path, such as `origin.coordinates.0`. */
export interface Members {
  names: string[];
  cells: string[];
}

/**
 * The outer members come first, so one whose own name has a dot is found before a path that reads the same.
 * A number is written with the decimal mark that the cells will be read by.
 */
export function membersOf(record: JsonObject, { columns = {}, decimal }: Mapping): Members {
  const mark = decimal === 'comma' ? ',' : '.';
  const members: Members = { names: [], cells: [] };
  const levels: [prefix: string, value: object][] = [['', record]];
  for (const [prefix, level] of levels) {
    const isList = Array.isArray(level);
    for (const key in level) {
      const name = prefix + key;
      const value = (level as JsonObject)[key];
      if (
        isList &&
        Number(key) >= FIRST_ITEMS &&
        !Object.values(columns).some((path) => path.startsWith(name))
      )
        continue;
      const isNested = typeof value === 'object' && value !== null;
      if (isNested) levels.push([`${name}.`, value]);
      // To pass over an odd revision or void would put the wrong version in force.
      if (isNested && !['revision', 'void'].includes(plainName(name))) continue;
      members.names.push(name);
      if (typeof value === 'number') members.cells.push(String(value).replace('.', mark));
      else
        members.cells.push(typeof value === 'string' ? value : value === null ? '' : JSON.stringify(value));
    }
  }
  return members;
}
