import { FARE_HEADER } from '../../domain/messages/fare-message.js';
import { looksLikeTime } from '../../records/mapping/dates.js';
import { filledWidth } from '../../domain/messages/csv.js';

const PLACES = 'pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude';
const AMOUNTS = 'payment_type,fare_amount,surcharge,mta_tax,tip_amount,tolls_amount,total_amount';
const TIMES = 'pickup_datetime,dropoff_datetime';

/** The layouts that are known without a header: DEBS, FOIL rides and FOIL fares. */
const HEADERLESS = [
  `medallion,hack_license,${TIMES},trip_time_in_secs,trip_distance,${PLACES},${AMOUNTS}`,
  `medallion,hack_license,vendor_id,rate_code,store_and_fwd_flag,${TIMES},passenger_count,trip_time_in_secs,trip_distance,${PLACES}`,
  FARE_HEADER,
].map((header) => header.split(','));

/** A spreadsheet's count of days. The fraction tells it from an id, at all times but midnight. */
const isDayCount = (cell: string): boolean => /^[34]\d{4}[.,]\d{4,}$/.test(cell.trim());
const isTime = (cell: string): boolean => looksLikeTime(cell) || isDayCount(cell);

function fits(names: string[], cells: string[]): boolean {
  const time = names.indexOf('pickup_datetime');
  if (cells.findIndex(isTime) !== time) return false;
  if (names.includes('dropoff_datetime') !== isTime(cells[time + 1] ?? '')) return false;
  // A number past the end may have been pushed there by a column in the middle.
  if (cells.slice(names.length).some((cell) => /\d/.test(cell) && !/\p{L}/u.test(cell))) return false;
  const filled = filledWidth(cells.slice(0, names.length));
  // Some FOIL rides have no drop-off coordinates.
  return filled === names.length || (filled === names.length - 2 && cells.length === names.length);
}

/** The names of the published layout that a row has. An index may come before it, and notes after. */
export function publishedNames(cells: string[]): string[] | undefined {
  const indexed = /^\d*$/.test(cells[0]) ? HEADERLESS.map((names) => ['', ...names]) : [];
  const names = [...HEADERLESS, ...indexed].find((each) => fits(each, cells));
  return names && cells.map((_, at) => names[at] ?? '');
}

/** Whether a line above the first good row is a row too, though broken, and not a title or a data frame's numbers. */
export function isBrokenRow(cells: string[], good: string[]): boolean {
  const filled = cells.filter((cell) => cell.trim() !== '');
  if (filled.every((cell, at) => cell === String(at))) return false;
  return filled.length * 2 > filledWidth(good) || cells.slice(1).some(isTime);
}
