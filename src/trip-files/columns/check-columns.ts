import { InputError } from '../../domain/errors.js';
import { filledWidth } from '../../domain/messages/csv.js';
import type { Side } from '../../domain/trip/records.js';
import { NotTripsError, quoted } from '../faults.js';
import type { Field, ReadOptions } from '../../records/options.js';
import {
  flagNameOf,
  foundFields,
  isKeyedById,
  PLACES,
  plainName,
  sidesOf,
  sidesShown,
  usualNameOf,
  type Columns,
} from '../../records/mapping/columns.js';
import { looksLikeTime } from '../../records/mapping/dates.js';
import { COUNTED } from '../../records/mapping/fields.js';

/** A void needs only its key, so a file of voids need have no other column. It voids both halves. */
const holdsOnlyVoids = (has: (field: Field) => boolean): boolean =>
  has('void') && has('medallion') && sidesShown(has).length === 0;

function neededFields(has: (field: Field) => boolean, sides: Side[]): Field[] {
  if (holdsOnlyVoids(has)) return ['medallion', 'hackLicense', 'pickupTime'];
  const needed: Field[] = has('medallion') || sides.length === 1 ? ['medallion', 'hackLicense'] : [];
  needed.push('pickupTime');
  if (sides.includes('ride')) needed.push('tripDistanceInMiles');
  if (has('pickupLon') || has('pickupLat')) needed.push('pickupLon', 'pickupLat');
  if (sides.includes('fare')) needed.push('fareAmount', 'tipAmount');
  return needed;
}

function listHeaders(headers: readonly string[]): string {
  const named = headers.map((header) => header.trim()).filter((header) => header !== '');
  const shown = named.slice(0, 60).map((header) => (/^\w{1,60}$/.test(header) ? header : quoted(header)));
  return shown.join(', ') + (named.length > shown.length ? ', …' : '');
}

/** The sides that a file holds. Throws an error that names any column that they lack. */
export function checkColumns(
  file: string,
  headers: readonly string[],
  columns: Columns,
  { columns: chosen = {}, warn }: ReadOptions,
): Side[] {
  const has = (field: Field): boolean => columns[field] >= 0;
  const sides = sidesOf(has);
  const found = `The columns found are: ${listHeaders(headers)}.`;
  if (!has('fareAmount') && headers.some((header) => plainName(header).startsWith('dispatchingbase'))) {
    const problem = 'it lists for-hire vehicle (FHV) trips, which have no fare_amount or tip_amount';
    throw new NotTripsError(file, `${problem}. Use TLC's yellow, green or high-volume files. ${found}`);
  }
  if (filledWidth(headers) === 1 && /^"?\w+([,;\t|])(?:[^,;\t|]*\1){4}/.test(headers[0])) {
    const advice = 'Split them with Text to Columns and save it again, or give the original file';
    throw new NotTripsError(
      file,
      `each row is one quoted field, as when a spreadsheet has them all in column A. ${advice}`,
    );
  }
  // With a trip id, only a ride needs a time.
  const spared: Field[] =
    sides.includes('ride') && !holdsOnlyVoids(has) ? ['hackLicense'] : ['hackLicense', 'pickupTime'];
  const missing = neededFields(has, sides).filter(
    (field) => !has(field) && !(spared.includes(field) && isKeyedById(columns)),
  );
  // Its rows would be keyed by their values, and count again beside the same trips with their ids.
  if (chosen.tripId && !has('medallion')) missing.unshift('tripId');
  if (missing.length > 0) {
    const names = missing.map(
      (field) => usualNameOf(field) + (chosen[field] ? ` (${quoted(chosen[field])})` : ''),
    );
    const flags = missing.map((field) => `--column ${flagNameOf(field)}=NAME`).join(' ');
    const byNumber = headers.some(looksLikeTime) ? '. With no header, NAME is a number, counted from 1' : '';
    const problem = `it has no column for ${names.join(', ')}. ${found} To name another column, add ${flags}${byNumber}`;
    if (foundFields(columns).length < 3) throw new NotTripsError(file, problem);
    throw new InputError(`${file}: ${problem}`);
  }
  for (const field of COUNTED) {
    if (!has(field) || chosen[field]) continue;
    const name = plainName(headers[columns[field]]);
    const last = headers.findLastIndex((header) => plainName(header) === name);
    if (last === columns[field]) continue;
    throw new InputError(
      `${file}: columns ${columns[field] + 1} and ${last + 1} are both named ${quoted(headers[last].trim())}. ` +
        `Choose one by its number, as in --column ${flagNameOf(field)}=${last + 1}`,
    );
  }
  if (sides.includes('ride') && !PLACES.some(has) && !holdsOnlyVoids(has)) {
    warn?.(
      `${file} has no pickup coordinates or zone ids, so its trips count as Unknown. ${found} ` +
        'To name them, add --column pickup_lon=NAME --column pickup_lat=NAME, or --column pickup_zone=NAME',
    );
  }
  if ((has('revision') || has('void')) && !has('medallion')) {
    warn?.(
      `${file} has revisions or voids but no medallions, so a changed row is another trip and corrects none. ` +
        'If its rows have ids, key them with --column trip_id=NAME',
    );
  }
  return sides;
}
