import { SIDES, type Side } from '../../domain/trip/records.js';
import type { Mapping } from '../options.js';
import { COUNTED, FIELDS, namesOf, type Field } from './fields.js';

/** The column of each field from 0, or -1 when the file has none. */
export type Columns = Record<Field, number>;

/**
 * The headers of Chicago's and San Francisco's portals, and distances that state their unit. They fill
 * only the fields that none of the usual names has given.
 */
const PORTAL_NAMES: Partial<Record<Field, RegExp>> = {
  tripId: /^(?:rideid|uniquekey)$/,
  pickupTime: /^(?:tripstarttimestamp|starttimelocal)$/,
  dropoffTime: /^(?:tripendtimestamp|endtimelocal)$/,
  tripTimeInSeconds: /^tripseconds$/,
  tripDistanceInMiles: /^(?:trip)?distance(?:in)?(?:k?m|mi|miles|(?:kilo)?met(?:er|re)s)$/,
  pickupLon: /^pickup(?:centroid|location)longitude$/,
  pickupLat: /^pickup(?:centroid|location)latitude$/,
  dropoffLon: /^dropoff(?:centroid|location)longitude$/,
  dropoffLat: /^dropoff(?:centroid|location)latitude$/,
  pickupLocationId: /^pickupcommunityarea$/,
  dropoffLocationId: /^dropoffcommunityarea$/,
  fareAmount: /^meterfareamount$/,
  surcharge: /^(?:extras|extraamount)$/,
  tipAmount: /^tips$/,
  totalAmount: /^(?:triptotal|totalfareamount)$/,
};

const START = '(?:pickup|pickedup|pu|(?:trip|ride)?start(?:ed)?|origin|from)';
const END = '(?:dropoff|droppedoff|do|(?:trip|ride)?end(?:ed)?|dest(?:ination)?|to)';
const TIME = '(?:at|ts|time|timestamp|datetime)';
const LON = '(?:lon|lng|long|longitude)';
const LAT = '(?:lat|latitude)';
const named = (...parts: string[]): RegExp => new RegExp(`^${parts.join('')}$`);

/** What a fleet's own tables call the fields. These fill only what is still missing. */
const EVERYDAY_NAMES: Partial<Record<Field, RegExp>> = {
  pickupTime: named(START, TIME),
  dropoffTime: named(END, TIME),
  tripTimeInSeconds: /^(?:trip|ride)?duration(?:in)?(?:s|secs?|seconds)$/,
  tripDistanceInMiles:
    /^(?:trip|ride)?(?:dist(?:ance)?|(?:dist(?:ance)?)?(?:mi|miles|kms?|kilomet(?:er|re)s))$/,
  pickupLon: named(START, LON),
  pickupLat: named(START, LAT),
  dropoffLon: named(END, LON),
  dropoffLat: named(END, LAT),
  paymentType: /^(?:pay(?:ment)?(?:method|mode|type)|paid(?:by|with))$/,
  fareAmount: /^(?:base|meter|trip|ride)fare$/,
  tipAmount: /^(?:gratuity(?:amount)?|drivertip)$/,
  tollsAmount: /^toll(?:amount)?$/,
};

export const flagNameOf = (field: Field): string => namesOf(field)[0];
export const usualNameOf = (field: Field): string => namesOf(field)[1];

/** A name without its case, spacing and punctuation. */
export const plainName = (name: string): string =>
  name
    .normalize('NFC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

/** As headers these could mean something else: a distance in any unit, a zone's name, or no key. */
const FLAG_ONLY = new Set(['distance', 'license', 'seconds', 'pickupzone', 'dropoffzone', 'tripid']);
const BY_ANY_NAME = new Map(
  FIELDS.flatMap((field) => [field, ...namesOf(field)].map((name) => [plainName(name), field] as const)),
);
const MORE_FLAG_NAMES = new Map<string, Field>([
  ['pickup', 'pickupTime'],
  ['time', 'pickupTime'],
  ['dropoff', 'dropoffTime'],
  ['miles', 'tripDistanceInMiles'],
  ['tips', 'tipAmount'],
  ['lon', 'pickupLon'],
  ['lat', 'pickupLat'],
]);

/** The field that the left side of `--column` names. */
export const fieldOfFlag = (name: string): Field | undefined =>
  BY_ANY_NAME.get(plainName(name)) ?? MORE_FLAG_NAMES.get(plainName(name));

/** The column that the right side of `--column` names, or -1. */
export function chosenColumn(headers: readonly string[], wanted: string): number {
  let at = headers.findIndex((header) => header.trim() === wanted);
  if (/^[1-9]\d*$/.test(wanted)) return Number(wanted) <= headers.length ? Number(wanted) - 1 : at;
  if (at < 0 && plainName(wanted) !== '') at = headers.map(plainName).indexOf(plainName(wanted));
  return at;
}

/** The field that a header names, by the usual names. */
export const fieldOfHeader = (header: string): Field | undefined =>
  FLAG_ONLY.has(plainName(header)) ? undefined : BY_ANY_NAME.get(plainName(header));

/** Where each field is among these headers, by `--column` and then by the usual names. */
export function usualColumns(headers: readonly string[], chosen: Mapping['columns'] = {}): Columns {
  const names = headers.map(plainName);
  const columns = Object.fromEntries(FIELDS.map((field) => [field, -1])) as Columns;
  for (const [field, wanted] of Object.entries(chosen) as [Field, string][]) {
    columns[field] = chosenColumn(headers, wanted);
  }
  const taken = new Set(Object.values(columns));
  const forHire = names.includes('basepassengerfare');
  names.forEach((name, at) => {
    const field = forHire && name === 'tips' ? 'tipAmount' : BY_ANY_NAME.get(name);
    if (field && columns[field] < 0 && !taken.has(at) && !FLAG_ONLY.has(name)) columns[field] = at;
  });
  return columns;
}

/**
 * Where each field is among these headers. A trip id takes the place of the cab if `--column` names it, or if it
 * is called `trip_id` and there is no medallion.
 */
export function findColumns(headers: readonly string[], chosen: Mapping['columns'] = {}): Columns {
  const columns = usualColumns(headers, chosen);
  const names = headers.map(plainName);
  if (columns.tripId < 0 && columns.medallion < 0) columns.tripId = names.indexOf('tripid');
  if (columns.tripId >= 0) {
    columns.medallion = columns.tripId;
    columns.hackLicense = -1;
  }
  const fill = (into: Columns, patterns: typeof PORTAL_NAMES): Columns => {
    const taken = new Set(Object.values(into));
    for (const [field, pattern] of Object.entries(patterns) as [Field, RegExp][]) {
      if (into[field] >= 0 || (field === 'tripId' && into.medallion >= 0)) continue;
      // Zones that `--column` names are of another kind than community areas.
      if (field.endsWith('LocationId') && (chosen.pickupLocationId ?? chosen.dropoffLocationId)) continue;
      into[field] = names.findIndex((name, at) => !taken.has(at) && pattern.test(name));
    }
    return into;
  };
  fill(columns, PORTAL_NAMES);
  const fuller = fill({ ...columns }, EVERYDAY_NAMES);
  const has = (field: Field): boolean => fuller[field] >= 0;
  // One everyday name, such as a distance in a file of fares, does not make the file hold the other side too.
  const gainsSide = sidesOf(has).length > sidesOf((field) => columns[field] >= 0).length;
  const isWhole = PLACES.some(has) && COUNTED.every(has);
  return gainsSide && !isWhole ? columns : fuller;
}

export const isPortalName = (field: Field, header: string): boolean =>
  PORTAL_NAMES[field]?.test(plainName(header)) ?? false;

export const isKeyedById = ({ tripId, medallion }: Columns): boolean => tripId >= 0 && tripId === medallion;

export const foundFields = (columns: Columns): Field[] => FIELDS.filter((field) => columns[field] >= 0);

export const PLACES: Field[] = ['pickupLon', 'pickupLat', 'pickupLocationId'];

/** The sides that some fields belong to. */
export function sidesShown(has: (field: Field) => boolean): Side[] {
  const ride = has('tripDistanceInMiles') || PLACES.some(has);
  const fare = has('fareAmount') || has('tipAmount');
  return SIDES.filter((side) => (side === 'ride' ? ride : fare));
}

/** What the columns are meant to hold. With no key to join by, a row must be a whole trip. */
export function sidesOf(has: (field: Field) => boolean): Side[] {
  const shown = sidesShown(has);
  return shown.length === 1 && (has('medallion') || has('hackLicense')) ? shown : [...SIDES];
}

const NEEDED: Field[] = ['pickupTime', ...COUNTED];

/**
 * The fields that are left out of a row's digest. Trips that were stored when a portal's columns needed `--column`
 * are keyed by the columns that were named: the needed ones and the pickup point. The digest keeps to those, so
 * that the keys stay.
 */
export function undigestedOf(
  headers: readonly string[],
  columns: Columns,
  chosen: Mapping['columns'],
): Field[] {
  const usual = usualColumns(headers, chosen);
  const byOtherName = FIELDS.filter((field) => usual[field] < 0 && columns[field] >= 0);
  const named = byOtherName.some((field) => NEEDED.includes(field))
    ? [...NEEDED, 'pickupLon', 'pickupLat']
    : [];
  return byOtherName.filter((field) => field !== 'tripId' && !named.includes(field));
}
