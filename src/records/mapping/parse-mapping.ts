// Reads what a user types to describe their records, as a setting or as a flag.
import type { DecimalMark, DistanceUnit, Mapping } from '../options.js';
import { fieldOfFlag, flagNameOf } from './columns.js';
import type { DateOrder } from './dates.js';
import { FIELDS } from './fields.js';

/** Each value, and its other spellings. */
type Spellings<Value extends string> = Record<Value, RegExp>;

export const DISTANCE_UNITS: Spellings<DistanceUnit> = {
  mi: /^(mi|miles?)$/i,
  km: /^(km|kilomet(er|re)s?)$/i,
  m: /^(m|met(er|re)s?)$/i,
};
export const DATE_ORDERS: Spellings<DateOrder> = {
  'month-first': /^(month-first|mdy)$/i,
  'day-first': /^(day-first|dmy)$/i,
};
export const DECIMAL_MARKS: Spellings<DecimalMark> = { point: /^(point|dot|\.)$/i, comma: /^(comma|,)$/i };

export const choiceOf = <Value extends string>(
  spellings: Spellings<Value>,
  text: string,
): Value | undefined => (Object.keys(spellings) as Value[]).find((value) => spellings[value].test(text));

export const COLUMN_NAMES_FORM = `FIELD=COLUMN, as in tip=Tips. The fields are ${FIELDS.map(flagNameOf).join(', ')}`;

/** Reads `tip=payment.gratuity,fare=Fare, net`. A comma that no `FIELD=` follows is part of a name. */
export function parseColumnNames(text: string): Mapping['columns'] {
  const columns: Mapping['columns'] = {};
  for (const pair of text.split(/,(?=\s*\w+\s*=)/)) {
    const [, name = '', column = ''] = /^([^=]*)=(.*?),?\s*$/s.exec(pair) ?? [];
    const field = fieldOfFlag(name);
    if (!field || column.trim() === '') return undefined;
    columns[field] = column.trim();
  }
  return columns;
}

export const formatColumnNames = (columns: Mapping['columns'] = {}): string =>
  FIELDS.flatMap((field) => (columns[field] ? `${flagNameOf(field)}=${columns[field]}` : [])).join();
