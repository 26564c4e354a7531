import { parseHundredths } from './amounts.js';
import type { Locator } from '../geo/locator.js';
import { isCard } from '../trip/cards.js';
import { MAX_CENTIMILES, MAX_CENTS } from '../trip/fields.js';
import {
  voidOf,
  type Fare,
  type FareFields,
  type Half,
  type Place,
  type Rejection,
  type Ride,
  type RideFields,
  type Side,
  type TripKey,
} from '../trip/records.js';
import { parseRevision, parseVoid } from './revision.js';
import { BROKEN_TEXT, readStoredFields, withinBounds } from './stored-fields.js';
import { FIELD } from '../trip/packed-fields.js';
import { parseTime, type EpochSecond } from '../time/time.js';
import type { TimeZone } from '../time/time-zone.js';
import { canonical, MAX_KEY_BYTES } from '../trip/trip-key.js';

/** All that decides what a record means. */
export interface Rules {
  zone: TimeZone;
  rideOffset: 'honor' | 'ignore';
  locator: Locator;
  /** They change no record, since the fold applies them, but whoever reads an input tells if it has no card. */
  cardPayments?: readonly string[];
}

export const malformed = (detail: string): Rejection => ({ reason: 'malformed', detail });

const shown = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);

const faultIn = (name: string, text: string | undefined, wanted: string): Rejection =>
  malformed(text?.trim() ? `${name} ${shown(text)} is not ${wanted}` : `${name} is missing`);

function instantOf(text: string | undefined, zone: TimeZone, offsets: Rules['rideOffset']): EpochSecond {
  const time = parseTime(text ?? '');
  if (!time?.hasClock) return NaN;
  return time.offset === undefined || offsets === 'ignore'
    ? zone.instantOf(time.local)
    : time.local - time.offset;
}

/** The key of a record, even of one that is rejected for its amounts. */
export function validateKey(
  fields: RideFields | FareFields,
  zone: TimeZone,
  offsets: Rules['rideOffset'],
): TripKey | Rejection {
  const medallion = canonical(fields.medallion);
  const hackLicense = canonical(fields.hackLicense);
  const vendorId = canonical(fields.vendorId);
  if (medallion === '') return malformed('medallion is missing');
  if (hackLicense === '') return malformed('hack license is missing');
  const texts = medallion + hackLicense + vendorId;
  if (texts.length * 3 > MAX_KEY_BYTES && new TextEncoder().encode(texts).length > MAX_KEY_BYTES) {
    return malformed(`medallion, hack license and vendor are longer than ${MAX_KEY_BYTES} bytes together`);
  }
  if (BROKEN_TEXT.test(medallion) || BROKEN_TEXT.test(hackLicense) || BROKEN_TEXT.test(vendorId)) {
    return malformed('medallion, hack license or vendor is not valid UTF-8');
  }
  const pickup = instantOf(fields.pickupTime, zone, offsets);
  if (Number.isNaN(pickup)) return faultIn('pickup time', fields.pickupTime, 'a date and time');
  return { medallion, hackLicense, vendorId, pickup };
}

export const placeOf = (locator: Locator, id: string | undefined, lon = NaN, lat = NaN): Place =>
  locator.hasIds && id?.trim() ? locator.locateId(id) : locator.locate(lon, lat);

/** Reads what both sides have, and then the `values` of a record that is not void. */
function validateHalf<Kind extends Half>(
  side: Side,
  fields: RideFields | FareFields,
  zone: TimeZone,
  offsets: Rules['rideOffset'],
  values: (key: TripKey) => Kind | Rejection,
): Kind | Rejection {
  const key = validateKey(fields, zone, offsets);
  if ('reason' in key) return key;
  const [revision, isVoid] = [parseRevision(fields.revision, zone), parseVoid(fields.void)];
  if (Number.isNaN(revision))
    return faultIn('revision', fields.revision, 'a whole number from 0, or an ISO time');
  if (isVoid === undefined) return faultIn('void', fields.void, 'true, false, 1 or 0');
  if (isVoid) return voidOf(side, key, revision) as Kind;
  const half = values(key);
  if (revision > 0 && half.side) half.revision = revision;
  return half;
}

export const validateRide = (fields: RideFields, { zone, rideOffset, locator }: Rules): Ride | Rejection =>
  validateHalf<Ride>('ride', fields, zone, rideOffset, (key) => {
    const distance = fields.tripDistanceInMiles ?? '';
    const centimiles = parseHundredths(distance);
    if (Number.isNaN(centimiles)) return faultIn('distance', distance, 'a number');
    if (centimiles < 0 || centimiles > MAX_CENTIMILES) {
      return { reason: 'implausible', detail: `distance ${shown(distance)} is outside 0 to 1,000 miles` };
    }
    const stored = readStoredFields('ride', fields);
    if (stored.seconds === undefined && fields.dropoffTime) {
      const seconds = instantOf(fields.dropoffTime, zone, rideOffset) - key.pickup;
      if (withinBounds(FIELD.seconds, seconds)) stored.seconds = seconds;
    }
    return {
      side: 'ride',
      key,
      centimiles,
      pickupPlace: placeOf(locator, fields.pickupLocationId, stored.pickupLon, stored.pickupLat),
      dropoffPlace: placeOf(locator, fields.dropoffLocationId, stored.dropoffLon, stored.dropoffLat),
      fields: stored,
    };
  });

export const validateFare = (fields: FareFields, { zone }: Pick<Rules, 'zone'>): Fare | Rejection =>
  validateHalf<Fare>('fare', fields, zone, 'honor', (key) => {
    const { fareAmount = '', tipAmount = '' } = fields;
    const fareCents = parseHundredths(fareAmount);
    const tipCents = parseHundredths(tipAmount);
    if (Number.isNaN(fareCents)) return faultIn('fare', fareAmount, 'a number');
    if (Number.isNaN(tipCents)) return faultIn('tip', tipAmount, 'a number');
    if (Math.abs(fareCents) > MAX_CENTS || Math.abs(tipCents) > MAX_CENTS) {
      const [name, text] = Math.abs(fareCents) > MAX_CENTS ? ['fare', fareAmount] : ['tip', tipAmount];
      return { reason: 'implausible', detail: `${name} ${shown(text)} is beyond ±$10,000` };
    }
    const card = isCard(fields.paymentType);
    return { side: 'fare', key, fareCents, tipCents, card, fields: readStoredFields('fare', fields) };
  });
