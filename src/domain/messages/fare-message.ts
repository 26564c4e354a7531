import { quoteCsv } from './csv.js';
import type { FareFields } from '../trip/records.js';
import { FARE_MESSAGE } from '../trip/fields.js';

const FIELDS = Object.keys(FARE_MESSAGE) as (keyof typeof FARE_MESSAGE)[];

/** The columns of New York's fare files. A fare with no header has these, and any other is written only when set. */
const USUAL = FIELDS.slice(0, FIELDS.indexOf('revision'));
const HEADER: string[] = USUAL.map((field) => FARE_MESSAGE[field]);

export const FARE_HEADER = HEADER.join(',');

/** The fare message: the header, CRLF and one row. */
export function encodeFare(fields: FareFields): string {
  const more = FIELDS.slice(USUAL.length).filter((field) => fields[field]?.trim());
  // A trip id takes the place of the medallion and the license.
  const own: (keyof FareFields)[] = fields.tripId
    ? ['tripId', ...USUAL.slice(2), ...more]
    : [...USUAL, ...more];
  const values = own.map((field) => {
    const text = fields[field]?.trim() ?? '';
    return quoteCsv(field === 'pickupTime' ? text.replace(/^(\d{4}-\d\d-\d\d)T/, '$1 ') : text);
  });
  const header = own.map((field) => (field === 'tripId' ? 'trip_id' : FARE_MESSAGE[field]));
  return `${header.join(',')}\r\n${values.join(',')}`;
}
