import { jsonFields, type FieldNames } from '../../domain/messages/json-fields.js';
import type { Side } from '../../domain/trip/records.js';
import { ENDS_MID_LINE, type SourceRecord } from '../source-record.js';
import { mapColumns } from '../columns/column-map.js';
import {
  fieldOfHeader,
  FIELDS,
  foundFields,
  isKeyedById,
  sidesOf,
  type Columns,
} from '../columns/columns.js';
import type { Field } from '../options.js';
import { NotTripsError } from '../faults.js';
import {
  asEightBit,
  MAX_LINE_BYTES,
  readLines,
  TOO_LONG,
  type Encoding,
  type Lines,
} from '../containers/lines.js';
import type { ReadOptions } from '../options.js';
import type { Numbering } from '../columns/numbering.js';
import type { Reader } from '../reader.js';
import { recordsOfCells, unreadable } from '../columns/row.js';
import { findRowFormat, mediumOf, placingOf, type Row, type Survey } from '../columns/row-format.js';
import type { Pass, Source } from '../containers/source.js';

const MOST_REMEMBERED_NAMES = 10_000;
const EMPTY_MEMBER = /:\s*""(?=\s*[,}])/g;

/** A line without the brackets and commas of an array that has one object on each line. */
const bare = (text: string): string => text.trim().replace(/^[[,]\s*(?=\{|$)|(?<=^|\})\s*[,\]]$/g, '');

/** Most lines decide, so that a broken first line is one bad record. */
export function isJson(head: string[]): boolean {
  const texts = head.filter((text) => text.trim() !== '');
  const objects = texts.filter((text) => /^\s*\{\s*"/.test(text));
  return objects.length * 2 >= texts.length || /^\s*(?:\{|\[\s*(?:[{[]|\]?\s*$))/.test(texts[0]);
}

function namesIn(text: string): string[] {
  try {
    return /^\s*\{/.test(text) ? Object.keys(JSON.parse(text) as object) : [];
  } catch {
    return [];
  }
}

/** Each name once, in the letter case that comes first: lines may differ in that. */
function headersOf(head: string[]): string[] {
  const names = new Map<string, string>();
  for (const name of head.map(bare).flatMap(namesIn))
    if (!names.has(name.toLowerCase())) names.set(name.toLowerCase(), name);
  return [...names.values()];
}

/** Any line may bring a name, or a spelling of one, that the first lines did not have. */
function fieldsByName(headers: string[], found: Columns, chosen: ReadOptions['columns']): FieldNames<Field> {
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

/** Opens a file with one JSON object a line: ride messages, or rows of any layout. */
export async function openJsonLines(
  source: Source,
  encoding: Encoding,
  head: string[],
  options: ReadOptions,
): Promise<Reader> {
  const file = source.name;
  const own = headersOf(head);
  if (own.length === 0) {
    const advice = "For an array of trips, jq -c '.[]' writes them so";
    throw new NotTripsError(file, `it is JSON, but not JSON Lines, with one object a line. ${advice}`);
  }
  const map = mapColumns(source, own, options);
  const { headers, sides, columns: found, fills } = map;
  const names = fieldsByName(headers, found, options.columns);
  const columns = Object.fromEntries(FIELDS.map((field, at) => [field, at])) as Columns;
  if (found.medallion < 0) columns.medallion = -1;
  if (found.tripId < 0) columns.tripId = -1;
  if (isKeyedById(found)) columns.tripId = columns.medallion;
  const fromFolders = FIELDS.map((field) => fills?.constants[found[field] - fills.width] ?? '');

  const cellsOf = (text: string): string[] | string => {
    if (text.length > MAX_LINE_BYTES) return TOO_LONG;
    let fields = jsonFields(bare(text), names);
    // Where two layouts are united, the empty members of one must not hide the values of the other.
    if (fills?.alternates.length && !('reason' in fields) && fields.pickupTime === '') {
      fields = jsonFields(bare(text).replace(EMPTY_MEMBER, ':null'), names);
    }
    return 'reason' in fields
      ? fields.detail.replace('the body', 'the line')
      : FIELDS.map((f, at) => fields[f] ?? fromFolders[at]);
  };
  const rowsOf = ({ first, texts }: Lines): Row[] =>
    texts.flatMap((text, at) => {
      const cells = cellsOf(text);
      return typeof cells === 'string' ? [] : [{ line: first + at, cells }];
    });
  const lines = (pass?: Pass): AsyncIterable<Lines> => readLines(asEightBit(source.read(pass), encoding));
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

  async function* records(pass: Pass, numbering?: Numbering): AsyncGenerator<SourceRecord[]> {
    for await (const { first, texts, unended } of lines(pass)) {
      yield texts.flatMap((text, at) => {
        if (bare(text) === '') return [];
        const [origin, cells] = [{ file, line: first + at }, cellsOf(text)];
        if (typeof cells !== 'string') {
          return recordsOfCells(
            takeTurns ? { ...format, sides: sidesIn(cells) } : format,
            cells,
            origin,
            text,
            numbering,
          );
        }
        const cut = unended && cells !== TOO_LONG && bare(text).startsWith('{') && !bare(text).endsWith('}');
        const problem = cut ? ENDS_MID_LINE : cells;
        return unreadable(takeTurns ? ['ride'] : sides, origin, text, problem);
      });
    }
  }
  return { sides, headers, hasKeys: found.medallion >= 0, ...placingOf(survey), records };
}
