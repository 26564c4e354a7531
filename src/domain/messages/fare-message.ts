import { quoteCsv } from './csv.js';
import type { FareFields } from '../trip/records.js';
import { FARE_MESSAGE } from '../trip/fields.js';

const FIELDS = Object.keys(FARE_MESSAGE) as (keyof FareFields)[];

/** The columns of New York's fare files. A fare with no header has these, and any other is written only when set. */
const USUAL = FIELDS.slice(0, FIELDS.indexOf('revision'));
const HEADER: string[] = USUAL.map((field) => FARE_MESSAGE[field]);

export const FARE_HEADER = HEADER.join(',');

/** The fare message: the header, CRLF and one row. */
export function encodeFare(fields: FareFields): string {
  const more = FIELDS.slice(USUAL.length).filter((field) => fields[field]?.trim());
  const values = USUAL.concat(more).map((field) => {
    const text = fields[field]?.trim() ?? '';
    return quoteCsv(field === 'pickupTime' ? text.replace(/^(\d{4}-\d\d-\d\d)T/, '$1 ') : text);
  });
  return `${FARE_HEADER}${more.map((field) => `,${FARE_MESSAGE[field]}`).join('')}\r\n${values.join(',')}`;
}
