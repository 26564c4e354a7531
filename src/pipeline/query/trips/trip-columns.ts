// What a listed trip shows. Nothing here may read a trip's points or the digest of its cab.
import { formatTime } from '../../../domain/time/time.js';
import type { FieldName } from '../../../domain/trip/fields.js';
import { FIELD, valueAt } from '../../../domain/trip/packed-fields.js';
import { BITS, FARE, MILES, pickupOf, PLACES, TIP } from '../../../domain/trip/packed-trip.js';
import type { Packed } from '../../../domain/trip/versions.js';
import type { TripRow } from '../api/replies.js';
import { named } from '../columns.js';

/** A value as it is stored: a second, a place's number, hundredths or a code. Null is absent. */
export type Value = number | string | null;

export interface TripColumn {
  kind: 'time' | 'place' | 'hundredths' | 'whole' | 'code';
  read: (trips: Packed, at: number) => Value;
  optional?: boolean;
}

const stored = (name: FieldName, kind: TripColumn['kind']): TripColumn => ({
  kind,
  read: ({ words, texts }, at) => valueAt(FIELD[name], words, at, texts) ?? null,
  optional: true,
});

export const TRIP_COLUMNS: Record<keyof TripRow, TripColumn> = {
  pickupTime: { kind: 'time', read: ({ words }, at) => pickupOf(words, at) },
  pickup: { kind: 'place', read: ({ words }, at) => words[at + PLACES] >>> 16 },
  dropoff: { kind: 'place', read: ({ words }, at) => words[at + PLACES] & 0xffff },
  miles: { kind: 'hundredths', read: ({ words }, at) => words[at + BITS] & MILES },
  seconds: stored('seconds', 'whole'),
  passengers: stored('passengers', 'whole'),
  vendor: stored('vendor', 'code'),
  payment: stored('payment', 'code'),
  fare: { kind: 'hundredths', read: ({ words }, at) => words[at + FARE] },
  tip: { kind: 'hundredths', read: ({ words }, at) => words[at + TIP] },
  tolls: stored('tolls', 'hundredths'),
  total: stored('total', 'hundredths'),
};

/** The words of a packed trip that its columns are read from. */
export const LISTED_WIDTH = FIELD.vendor.end;

export const TRIP_COLUMN_NAMES = Object.keys(TRIP_COLUMNS) as (keyof TripRow)[];
const IN_ORDER = Object.values(TRIP_COLUMNS);

export type TripSort = keyof TripRow | 'tipPerMile';
export const TRIP_SORTS: readonly TripSort[] = [...TRIP_COLUMN_NAMES, 'tipPerMile'];

export const tripSortOf = (text = 'pickupTime'): TripSort => named('sort', text, TRIP_SORTS);

function tipPerMile({ words }: Packed, at: number): Value {
  const centimiles = words[at + BITS] & MILES;
  return centimiles === 0 ? null : words[at + TIP] / centimiles;
}

export const sortValueOf = (sort: TripSort): TripColumn['read'] =>
  sort === 'tipPerMile' ? tipPerMile : TRIP_COLUMNS[sort].read;

export const valuesOf = (trips: Packed, at: number): Value[] => IN_ORDER.map(({ read }) => read(trips, at));

export function tripRowOf(values: readonly Value[], names: readonly string[]): TripRow {
  const row: Record<string, Value> = {};
  IN_ORDER.forEach(({ kind }, column) => {
    let value = values[column];
    if (typeof value === 'number' && kind !== 'whole')
      value = kind === 'time' ? formatTime(value) : kind === 'place' ? names[value] : value / 100;
    row[TRIP_COLUMN_NAMES[column]] = value;
  });
  return row as TripRow;
}
