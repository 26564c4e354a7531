import type { Side } from '../../domain/trip/records.js';
import type { Source } from '../containers/source.js';
import type { DistanceUnit, Field, ReadOptions } from '../options.js';
import { quoted } from '../faults.js';
import { checkColumns } from './check-columns.js';
import {
  fieldOfHeader,
  FIELDS,
  findColumns,
  isPortalName,
  plainName,
  usualColumns,
  type Columns,
} from './columns.js';
import { optionalId } from './numbers.js';

/** What must be done to a row before its columns hold its fields. Plain data. */
export interface Fills {
  /** How many columns the file itself has. The values from its folders come after them. */
  width: number;
  constants: string[];
  /**
   * For a table that unites two layouts, such as yellow and green trips: a field's column, and another
   * that has it in the rows with no time in the first pair's first column.
   */
  alternates: [column: number, other: number][];
}

/** Where a file's fields are, and how they make its rows' keys. */
export interface ColumnMap {
  /** The file's own, then those of its folders. */
  headers: string[];
  sides: Side[];
  columns: Columns;
  distanceUnit: DistanceUnit;
  /** The fields that are left out of a row's digest, each with the value that stands for it. */
  undigested: Partial<Record<Field, ''>> | undefined;
  /** The pickup time has the name that an American city's portal gives it, and so the month comes first. */
  isPortal: boolean;
  /** The zone ids are Chicago's community areas. They serve boundaries that have ids, and call for none. */
  hasAreaIds: boolean;
  fills: Fills | undefined;
}

const isBlank = (text: string): boolean => optionalId(text) === '' || text === 'NaT';

/** A row's cells with its folders' values after them, and with each field in its column. */
export function filledRow(fills: Fills | undefined, cells: readonly string[]): readonly string[] {
  if (!fills) return cells;
  const { width, constants, alternates } = fills;
  const row = cells.slice(0, width);
  while (row.length < width) row.push('');
  row.push(...constants);
  // Only such rows are mended: the others have keys that were stored without their alternates.
  if (alternates.length === 0 || !isBlank(row[alternates[0][0]])) return row;
  for (const [column, other] of alternates) if (isBlank(row[column])) row[column] = row[other];
  return row;
}

function alternatesOf(
  headers: string[],
  columns: Columns,
  { columns: chosen }: ReadOptions,
): Fills['alternates'] {
  const taken = new Set(Object.values(columns));
  const pairs = headers.flatMap((header, at): Fills['alternates'] => {
    const field = fieldOfHeader(header);
    if (!field || taken.has(at) || chosen?.[field] || columns[field] < 0) return [];
    return plainName(header) === plainName(headers[columns[field]]) ? [] : [[columns[field], at]];
  });
  const times = pairs.filter(([column]) => column === columns.pickupTime);
  return times.length > 0 ? [...new Set([...times, ...pairs])] : [];
}

const NEEDED: Field[] = ['pickupTime', 'tripDistanceInMiles', 'fareAmount', 'tipAmount'];

/**
 * Trips that were stored when a portal's columns needed `--column` are keyed by the columns that were
 * named: the needed ones and the pickup point. The digest keeps to those, so that the keys stay.
 */
function undigestedOf(byPortalName: Field[]): ColumnMap['undigested'] {
  const named = byPortalName.some((field) => NEEDED.includes(field))
    ? [...NEEDED, 'pickupLon', 'pickupLat']
    : [];
  const left = byPortalName.filter((field) => field !== 'tripId' && !named.includes(field));
  return left.length > 0 ? Object.fromEntries(left.map((field) => [field, ''])) : undefined;
}

/** The unit that a header states. A taxi's meter is none, so `meter_distance` is in miles. */
function unitOf(file: string, header: string, warn: ReadOptions['warn']): DistanceUnit {
  const words = header.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();
  if (/(?:(?<![a-z])|dist|trip|ride)kms?(?![a-z])|kilomet/.test(words)) return 'km';
  if (/met(?:er|re)s|[^a-z]met(?:er|re)[^a-z]*$/.test(words) && !words.includes('mile')) return 'm';
  if (/^(?:ride)?dist(?:ance)?$/.test(plainName(header)))
    warn?.(`${file}: ${quoted(header.trim())} is read as miles. If it is not, add --distance-unit km or m`);
  if (!/[^a-z]m[^a-z]*$/.test(words)) return 'mi';
  warn?.(`${file}: ${quoted(header.trim())} is read as meters. If it is miles, add --distance-unit mi`);
  return 'm';
}

/** Finds the fields among a file's columns and its folders' names. Throws an error that names any that it lacks. */
export function mapColumns(source: Source, own: readonly string[], options: ReadOptions): ColumnMap {
  const present = new Set(own.map(plainName));
  const inFolders = [...(source.folderColumns ?? [])].filter(([name]) => !present.has(plainName(name)));
  const headers = [...own, ...inFolders.map(([name]) => name)];
  const columns = findColumns(headers, options.columns);
  const sides = checkColumns(source.name, headers, columns, options);
  const usual = usualColumns(headers, options.columns);
  const byPortalName = FIELDS.filter((field) => usual[field] < 0 && columns[field] >= 0);
  const alternates = alternatesOf(headers, columns, options);
  const needsFills = alternates.length > 0 || Object.values(columns).some((column) => column >= own.length);
  const distance = headers[columns.tripDistanceInMiles] ?? '';
  return {
    headers,
    sides,
    columns,
    distanceUnit: options.distanceUnit ?? unitOf(source.name, distance, options.warn),
    undigested: undigestedOf(byPortalName),
    isPortal: isPortalName('pickupTime', headers[columns.pickupTime]),
    hasAreaIds: byPortalName.includes('pickupLocationId'),
    fills: needsFills
      ? { width: own.length, constants: inFolders.map(([, value]) => value), alternates }
      : undefined,
  };
}

/** The file's own columns that must be read, in order, and the map of rows that hold only those. */
export function narrowed(map: ColumnMap, width: number): [read: number[], map: ColumnMap] {
  const { columns, fills } = map;
  const used = new Set([...Object.values(columns), ...(fills?.alternates.flat() ?? [])]);
  const read = [...used].filter((column) => column >= 0 && column < width).sort((a, b) => a - b);
  const cellOf = (column: number): number =>
    column < width ? read.indexOf(column) : read.length + column - width;
  const alternates = fills?.alternates.map(([a, b]): [number, number] => [cellOf(a), cellOf(b)]) ?? [];
  return [
    read,
    {
      ...map,
      columns: Object.fromEntries(FIELDS.map((field) => [field, cellOf(columns[field])])) as Columns,
      fills: fills && { ...fills, width: read.length, alternates },
    },
  ];
}
