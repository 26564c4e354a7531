import { parseDecimal } from './amounts.js';
import type { RideFields } from '../trip/records.js';
import { formatTime, parseTime } from '../time/time.js';
import type { TimeZone } from '../time/time-zone.js';
import { RIDE_MESSAGE } from '../trip/fields.js';

const FIELDS = Object.keys(RIDE_MESSAGE) as (keyof typeof RIDE_MESSAGE)[];

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;
const EXACT_INTEGER = /^(0|[1-9]\d{0,14})$/;

/** A decimal in JSON's spelling, digit for digit: a reader with a schema takes no `".90"` for a number. */
function jsonNumber(text: string): string | undefined {
  if (JSON_NUMBER.test(text)) return text;
  if (Number.isNaN(parseDecimal(text))) return undefined;
  return text
    .replace(/^\+?(-?)0*(\d*)/, (_, sign: string, whole: string) => sign + (whole || '0'))
    .replace(/\.(?!\d)/, '');
}

/** Keeps the clock reading, and adds the offset that makes it the instant that the fare's time will be. */
function withOffset(text: string, zone: TimeZone): string {
  const time = parseTime(text);
  if (!time?.hasClock || time.offset !== undefined) return text;
  const reading = formatTime(time.local).slice(0, -1);
  const offset = time.local - zone.instantOf(time.local);
  if (offset === 0) return `${reading}+00:00`;
  // Local mean times before 1900 have offsets in seconds, which ISO 8601 cannot write.
  if (offset % 60 !== 0) return reading;
  return `${reading}${offset < 0 ? '-' : '+'}${formatTime(Math.abs(offset)).slice(11, 16)}`;
}

const MEMBERS = FIELDS.map((field) => ({ field, form: RIDE_MESSAGE[field], name: `"${field}":` }));

/** The ride message. A value that is not what its field wants is sent as text, for the receiver to validate. */
export function encodeRide(fields: RideFields, zone: TimeZone): string {
  // A trip id takes the place of the medallion and the license.
  const members = fields.tripId ? [`"tripId":${JSON.stringify(fields.tripId)}`] : [];
  for (const { field, form, name } of fields.tripId ? MEMBERS.slice(2) : MEMBERS) {
    const text = fields[field]?.trim();
    if (text === undefined || (text === '' && form !== 'text')) continue;
    const bare =
      form === 'number' ? jsonNumber(text) : form === 'id' && EXACT_INTEGER.test(text) ? text : undefined;
    members.push(name + (bare ?? JSON.stringify(form === 'time' ? withOffset(text, zone) : text)));
  }
  return `{${members.join(',')}}`;
}
