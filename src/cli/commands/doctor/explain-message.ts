// What a sample message becomes, by the reader and the validator of the triggers.
import { KnownCabs } from '../../../domain/cells/known-cabs.js';
import { splitLine } from '../../../domain/messages/csv.js';
import { formatTime } from '../../../domain/time/time.js';
import type { Side } from '../../../domain/trip/records.js';
import { ReadBodies, type Receipt } from '../../../pipeline/ingest/read-bodies.js';
import type { Uses } from '../../../pipeline/ports/parts.js';
import { openEnvelope } from '../../../records/bodies/envelopes.js';
import { isObject, isTooDeep, membersOf, parseJson } from '../../../records/bodies/json.js';
import { BodyReader } from '../../../records/bodies/read-body.js';
import { flagNameOf, foundFields, isKeyedById, type Columns } from '../../../records/mapping/columns.js';
import { formatColumnNames } from '../../../records/mapping/parse-mapping.js';
import { plainText } from '../../../records/mapping/plain-text.js';
import type { RowFormat } from '../../../records/mapping/row.js';
import type { Field, Mapping } from '../../../records/options.js';
import type { SourceRecord } from '../../../records/source-record.js';
import { proposeColumns, type Member } from './propose-columns.js';

/** The first record of one shape. */
export interface Example {
  /** From 0, as in the reply to a post. */
  index: number;
  sides: Side[];
  fields: { field: string; member: string; written: string; read: string }[];
  /** Fields that a record of its kind needs, or that the map does. */
  missing: string[];
  unused: Member[];
}

export interface Explanation extends Receipt {
  examples: Example[];
  /** The whole setting, and what the message would become under it. Null when nothing more was found. */
  proposal: (Receipt & { columnNames: string }) | null;
}

interface Row {
  members: Member[];
  format: RowFormat;
}

const MOST_EXAMPLES = 5;
const RECORDS_LOOKED_AT = 1000;

/** A record's text is its JSON, or its row under any header. */
function rowOf({ shapes, mapping }: BodyReader, { text, fields }: SourceRecord): Row | undefined {
  const value = parseJson(text);
  if (isObject(value) && !isTooDeep(value)) {
    const opened = openEnvelope(value);
    const record = opened && 'change' in opened ? (opened.change.after ?? opened.change.before) : value;
    const { names, cells } = membersOf(record ?? {}, mapping);
    return {
      members: names.map((name, at) => ({ name, value: cells[at] })),
      format: shapes.ofMembers(names),
    };
  }
  const lines = text.trim().split(/\r?\n/);
  const format = shapes.ofFirstLine(lines[0]);
  if (!fields && (lines.length < 2 || /^[[{]/.test(lines[0]))) return undefined;
  // A header that has no known name is a header all the same, if a row follows it.
  const hasHeader = format.linesAbove > 0 || !fields;
  const names = hasHeader ? splitLine(lines[0], format.delimiter) : undefined;
  const rows = lines.slice(hasHeader ? 1 : 0);
  // A record that was read is one row, even if a quoted field of it spans lines.
  const cells = splitLine(fields ? rows.join('\n') : rows[0], format.delimiter) ?? [];
  const members = cells.map((cell, at) => ({ name: names?.[at] ?? String(at + 1), value: cell }));
  return { members, format: format.linesAbove > 0 || !names ? format : shapes.ofMembers(names) };
}

function readAs(field: Field, { members, format }: Row, { zone, locator }: Uses<'rules'>['rules']): string {
  const plain = (some: Field): string | undefined =>
    plainText(format, some, members[format.columns[some]]?.value ?? '');
  const text = plain(field);
  if (text === undefined) return 'reads two ways';
  if (text === '') return 'absent';
  const placeOf = (lon: Field): string => locator.names[locator.locate(Number(plain(lon)), Number(text))];
  switch (field) {
    case 'pickupTime':
    case 'dropoffTime': {
      const time = zone.parse(text);
      return time === undefined ? 'no time' : formatTime(time);
    }
    case 'tripDistanceInMiles':
      return `${members[format.columns[field]].value} ${format.distanceUnit}`;
    case 'pickupLat':
      return `${text}, in ${placeOf('pickupLon')}`;
    case 'dropoffLat':
      return `${text}, in ${placeOf('dropoffLon')}`;
    case 'pickupLocationId':
    case 'dropoffLocationId':
      return `${text}, which is ${locator.names[locator.locateId(text)]}`;
    default:
      return text;
  }
}

function missingOf(columns: Columns, sides: readonly Side[]): Field[] {
  const has = (field: Field): boolean => columns[field] >= 0;
  const isRide = sides.length === 0 || sides.includes('ride');
  const isFare = sides.length === 0 || sides.includes('fare');
  const needs: [Field, boolean][] = [
    ['tripId', sides.length < 2 && !has('medallion')],
    ['pickupTime', isRide || (has('medallion') && !isKeyedById(columns))],
    ['tripDistanceInMiles', isRide],
    ['pickupLon', isRide && !has('pickupLocationId')],
    ['pickupLat', isRide && !has('pickupLocationId')],
    ['fareAmount', isFare],
    ['tipAmount', isFare],
  ];
  return needs.filter(([field, isNeeded]) => isNeeded && !has(field)).map(([field]) => field);
}

export function explainMessage(
  body: Uint8Array,
  { bodyReader: reader, rules }: Uses<'bodyReader' | 'rules'>,
): Explanation {
  const knownCabs = new KnownCabs(1, 1);
  const receiptBy = (mapping: Mapping | undefined): Receipt =>
    new ReadBodies({ bodyReader: new BodyReader(mapping), knownCabs, rules }, undefined, [body]).receipt([]);
  const examples = new Map<string, Example>();
  const proposed: Mapping['columns'] = {};
  for (const record of reader.read(body).slice(0, RECORDS_LOOKED_AT)) {
    const row = rowOf(reader, record);
    const shape = JSON.stringify(row?.members.map(({ name }) => name));
    if (!row || examples.has(shape) || examples.size === MOST_EXAMPLES) continue;
    const { members, format } = row;
    const { columns, sides } = format;
    const found = foundFields(columns).filter(
      (field) => members[columns[field]] && !(field === 'medallion' && isKeyedById(columns)),
    );
    const unused = members.filter((_, at) => !found.some((field) => columns[field] === at));
    examples.set(shape, {
      index: record.line - 1,
      sides,
      fields: found.map((field) => ({
        field: flagNameOf(field),
        member: members[columns[field]].name,
        written: members[columns[field]].value,
        read: readAs(field, row, rules),
      })),
      missing: missingOf(columns, sides).map(flagNameOf),
      unused,
    });
    // A record that names its cab has a key already.
    const lacks = (field: Field): boolean => columns[field === 'tripId' ? 'medallion' : field] < 0;
    for (const [field, name] of proposeColumns(unused, lacks, rules.locator)) proposed[field] ??= name;
  }
  const columns = { ...reader.mapping.columns, ...proposed };
  return {
    ...receiptBy(reader.mapping),
    examples: [...examples.values()],
    proposal:
      Object.keys(proposed).length > 0
        ? { columnNames: formatColumnNames(columns), ...receiptBy({ ...reader.mapping, columns }) }
        : null,
  };
}
