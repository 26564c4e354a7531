import { MAX_NESTING } from '../../domain/messages/body.js';
import type { Side } from '../../domain/trip/records.js';
import { jsonFault, NOTE } from '../../files/json-fault.js';
import { openEnvelope } from '../../records/bodies/envelopes.js';
import {
  bareLine,
  isObject,
  isTooDeep,
  membersOf,
  parseJson,
  type Members,
} from '../../records/bodies/json.js';
import { MAX_BODY_BYTES } from '../../records/bodies/read-body.js';
import { MAX_LINE_BYTES, TOO_LONG } from '../../records/csv/layout.js';
import type { Lines } from '../../records/csv/row-reader.js';
import {
  fieldOfHeader,
  foundFields,
  isKeyedById,
  sidesOf,
  type Columns,
} from '../../records/mapping/columns.js';
import { FIELDS, type Field } from '../../records/mapping/fields.js';
import type { Numbering } from '../../records/mapping/numbering.js';
import { recordsOfCells, unreadable, type RowFormat } from '../../records/mapping/row.js';
import type { ReadOptions } from '../../records/options.js';
import { ENDS_MID_LINE, type SourceRecord } from '../../records/source-record.js';
import { mapColumns } from '../columns/column-map.js';
import { findRowFormat, mediumOf, placingOf, type Row, type Survey } from '../columns/row-format.js';
import { readLines } from '../containers/lines.js';
import { collect, type Pass, type Source } from '../containers/source.js';
import { NotTripsError } from '../faults.js';
import type { Reader } from '../reader.js';
import { openEvents, type FileEvent } from './events.js';

const MOST_REMEMBERED_NAMES = 10_000;

/** Most lines decide, so that a broken first line is one bad record. */
export function isJson(head: string[]): boolean {
  const texts = head.filter((text) => text.trim() !== '');
  const objects = texts.filter((text) => /^\s*\{\s*"/.test(text));
  const first = texts.find((text) => !NOTE.test(text)) ?? '';
  return objects.length * 2 >= texts.length || /^\s*(?:\{|\[\s*(?:[{[]|\]?\s*$))/.test(first);
}

/** A line's members, or what is wrong with it. */
function membersOfLine(text: string, options: ReadOptions): Members | string {
  if (text.length > MAX_LINE_BYTES) return TOO_LONG;
  const value = parseJson(bareLine(text));
  if (value === undefined) return `the line is not valid ${text.includes('\uFFFD') ? 'UTF-8' : 'JSON'}`;
  if (isTooDeep(value)) return `the JSON is nested more than ${MAX_NESTING} deep`;
  return isObject(value) ? membersOf(value, options) : 'the line is not a JSON object';
}

/** Each name once, in the letter case that comes first: lines may differ in that. */
function headersOf(head: string[], options: ReadOptions): string[] {
  const names = new Map<string, string>();
  for (const members of head.map((text) => membersOfLine(text, options))) {
    for (const name of typeof members === 'string' ? [] : members.names)
      if (!names.has(name.toLowerCase())) names.set(name.toLowerCase(), name);
  }
  return [...names.values()];
}

/** Any line may bring a name, or a spelling of one, that the first lines did not have. */
function fieldsByName(
  headers: string[],
  found: Columns,
  chosen: ReadOptions['columns'],
): (name: string) => Field | undefined {
  const known = new Map<string, Field | undefined>(foundFields(found).map((f) => [headers[found[f]], f]));
  return (name) => {
    if (known.has(name)) return known.get(name);
    const same = foundFields(found).findLast((f) => headers[found[f]].toLowerCase() === name.toLowerCase());
    const usual = fieldOfHeader(name);
    const isChosen = usual && (chosen?.[usual] ?? (usual === 'medallion' && isKeyedById(found)));
    const field = same ?? (isChosen && found[usual] >= 0 ? undefined : usual);
    if (known.size < MOST_REMEMBERED_NAMES) known.set(name, field);
    return field;
  };
}

/**
 * Opens JSON that is no table with a row on each line: a value on each line that is an envelope or an array, or
 * else one value in the whole file. Undefined for a table.
 */
async function openBodies(
  { name, read: bytes }: Source,
  head: string[],
  options: ReadOptions,
): Promise<Reader | undefined> {
  const values = head.map((text) => parseJson(text) ?? parseJson(bareLine(text)));
  const objects = values.filter(isObject);
  const bodies = values.filter((value) => Array.isArray(value) || (isObject(value) && openEnvelope(value)));
  if (bodies.length * 2 <= objects.length && objects.length > 0 && head[0].trim() !== '{') return undefined;
  const eventsOf = ({ first, texts }: Lines): FileEvent[] =>
    texts.map((text, at) => ({ body: parseJson(text) ? text : bareLine(text), line: first + at }));
  let first = eventsOf({ first: 1, texts: head });
  let events = async function* (pass?: Pass): AsyncGenerator<FileEvent[]> {
    for await (const lines of readLines(bytes(pass))) yield eventsOf(lines);
  };
  const filled = head.filter((text) => bareLine(text) !== '');
  if (bodies.length * 2 <= filled.length) {
    const body = await collect(bytes(), MAX_BODY_BYTES + 1);
    const text = new TextDecoder().decode(body);
    try {
      if (body.length > MAX_BODY_BYTES)
        throw new Error(`it is past the limit of ${MAX_BODY_BYTES / 1024 ** 2} MB`);
      if (parseJson(text) === undefined) JSON.parse(text);
    } catch (error) {
      const advice = "For an array of trips, jq -c '.[]' writes them so";
      const problem = `it cannot be read as one JSON value (${jsonFault(error, text)}), and is not JSON Lines`;
      throw new NotTripsError(name, `${problem}, with one object a line. ${advice}`);
    }
    first = [{ body, line: 1 }];
    events = async function* (pass) {
      yield [{ body: await collect(bytes(pass)), line: 1 }];
    };
  }
  return openEvents(name, events, first, options, (records) => {
    if (records.some(({ fields }) => fields?.tripId ?? fields?.pickupTime)) return undefined;
    throw new NotTripsError(name, 'it is JSON, but no ride or fare was found in it');
  });
}

/** Opens a file of JSON. Most have one object on each line: ride messages, or rows of any layout. */
export async function openJson(source: Source, head: string[], options: ReadOptions): Promise<Reader> {
  const { name: file, read: bytes } = source;
  const bodies = await openBodies(source, head, options);
  if (bodies) return bodies;
  const own = headersOf(head, options);
  const map = mapColumns(source, own, options);
  const { headers, sides, columns: found, fills } = map;
  const names = fieldsByName(headers, found, options.columns);
  const columns = Object.fromEntries(FIELDS.map((field, at) => [field, at])) as Columns;
  if (found.medallion < 0) columns.medallion = -1;
  if (found.tripId < 0) columns.tripId = -1;
  if (isKeyedById(found)) columns.tripId = columns.medallion;
  const fromFolders = FIELDS.map((field) => fills?.constants[found[field] - fills.width] ?? '');

  const cellsOf = (text: string): string[] | string => {
    const members = membersOfLine(text, options);
    if (typeof members === 'string') return members;
    const fields: Partial<Record<Field, string>> = {};
    members.names.forEach((name, at) => {
      const field = names(name);
      // Where two layouts are united, the empty members of one must not hide the values of the other.
      if (field && members.cells[at] !== '') fields[field] = members.cells[at];
    });
    return FIELDS.map((field, at) => fields[field] ?? fromFolders[at]);
  };
  const rowsOf = ({ first, texts }: Lines): Row[] =>
    texts.flatMap((text, at) => {
      const cells = cellsOf(text);
      return typeof cells === 'string' ? [] : [{ line: first + at, cells }];
    });
  const lines = (pass?: Pass): AsyncIterable<Lines> => readLines(bytes(pass));
  const survey: Survey = {
    ...map,
    ...{ file, columns, sample: rowsOf({ first: 1, texts: head }), pointIsUsual: true },
    medium: mediumOf(source),
    async *rows() {
      for await (const some of lines()) yield rowsOf(some);
    },
  };
  const format = await findRowFormat(survey, options);

  // Rides and fares may take turns in one file, rather than share its lines.
  const sidesIn = (cells: readonly string[]): Side[] => sidesOf((field) => Boolean(cells[columns[field]]));
  const apart = survey.sample.filter(({ cells }) => sidesIn(cells).length === 1);
  const takeTurns = sides.length === 2 && apart.length * 2 > survey.sample.length;
  const formatOf = (cells: string[]): RowFormat =>
    takeTurns ? { ...format, sides: sidesIn(cells) } : format;

  async function* records(pass: Pass, numbering?: Numbering): AsyncGenerator<SourceRecord[]> {
    for await (const { first, texts, unended } of lines(pass)) {
      yield texts.flatMap((text, at) => {
        if (bareLine(text) === '') return [];
        const origin = { file, line: first + at };
        const cells = cellsOf(text);
        if (typeof cells !== 'string') return recordsOfCells(formatOf(cells), cells, origin, text, numbering);
        const cut =
          unended && cells !== TOO_LONG && bareLine(text).startsWith('{') && !bareLine(text).endsWith('}');
        const problem = cut ? ENDS_MID_LINE : cells;
        return unreadable(takeTurns ? ['ride'] : sides, origin, text, problem);
      });
    }
  }
  return { sides, headers, hasKeys: found.medallion >= 0, ...placingOf(survey), records };
}
