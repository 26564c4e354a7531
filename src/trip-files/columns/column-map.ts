import type { Side } from '../../domain/trip/records.js';
import type { Source } from '../containers/source.js';
import type { DistanceUnit, Field, ReadOptions } from '../../records/options.js';
import {
  fieldOfHeader,
  findColumns,
  isPortalName,
  plainName,
  undigestedOf,
  usualColumns,
  type Columns,
} from '../../records/mapping/columns.js';
import type { Fills } from '../../records/mapping/fills.js';
import { FIELDS } from '../../records/mapping/fields.js';
import { distanceUnitOf } from '../../records/mapping/units.js';
import { checkColumns } from './check-columns.js';

/** Where a file's fields are, and how they make its rows' keys. */
export interface ColumnMap {
  /** The file's own, then those of its folders. */
  headers: string[];
  sides: Side[];
  columns: Columns;
  distanceUnit: DistanceUnit;
  undigested: Field[];
  /** The pickup time has the name that an American city's portal gives it, and so the month comes first. */
  isPortal: boolean;
  /** The zone ids are Chicago's community areas. They serve boundaries that have ids, and call for none. */
  hasAreaIds: boolean;
  fills: Fills | undefined;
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

/** Finds the fields among a file's columns and its folders' names. Throws an error that names any that it lacks. */
export function mapColumns(source: Source, own: readonly string[], options: ReadOptions): ColumnMap {
  const present = new Set(own.map(plainName));
  const inFolders = [...(source.folderColumns ?? [])].filter(([name]) => !present.has(plainName(name)));
  const headers = [...own, ...inFolders.map(([name]) => name)];
  const columns = findColumns(headers, options.columns);
  const sides = checkColumns(source.name, headers, columns, options);
  const alternates = alternatesOf(headers, columns, options);
  const needsFills = alternates.length > 0 || Object.values(columns).some((column) => column >= own.length);
  const distance = headers[columns.tripDistanceInMiles] ?? '';
  return {
    headers,
    sides,
    columns,
    distanceUnit: distanceUnitOf(options.overridesUnit ? '' : distance, options.distanceUnit, (note) =>
      options.warn?.(`${source.name}: ${note}`),
    ),
    undigested: undigestedOf(headers, columns, options.columns),
    isPortal: isPortalName('pickupTime', headers[columns.pickupTime] ?? ''),
    hasAreaIds: columns.pickupLocationId >= 0 && usualColumns(headers, options.columns).pickupLocationId < 0,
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
