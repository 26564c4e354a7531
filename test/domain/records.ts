// Messages for tests, over a strip of neighborhoods in which a longitude is a place's number.
import { decode } from '../support/halves.js';
import type { Locator } from '../../src/domain/geo/locator.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';

export const NAMES = ['Astoria', "Hell's Kitchen/Clinton", 'Unknown', 'Woodside'];
export const [ASTORIA, HELLS, UNKNOWN, WOODSIDE] = NAMES.keys();

export const LOCATOR: Locator = {
  names: NAMES,
  unknown: UNKNOWN,
  fingerprint: 'strip',
  hasIds: false,
  locate: (lon, lat) => (NAMES[lon] && !Number.isNaN(lat) ? lon : UNKNOWN),
  locateId: (id) => (NAMES[Number(id)] ? Number(id) : UNKNOWN),
};

export const NEW_YORK = TimeZone.named('America/New_York');
export const RULES = { zone: TimeZone.UTC, rideOffset: 'honor', locator: LOCATOR } as const;

/** The same cases on every run. */
export const SEEDED = { seed: 2013, numRuns: 300 };

export const second = (iso: string) => Date.parse(iso) / 1000;

const KEY = { medallion: 'M1', hackLicense: 'H1', vendorId: 'VTS', pickupTime: '2013-01-01T08:10:00' };

/** A ride message. A field that is given as `undefined` is left out. */
export const aRide = (fields = {}) =>
  JSON.stringify({
    ...KEY,
    tripDistanceInMiles: 2,
    ...{ pickupLon: HELLS, pickupLat: 40, dropoffLon: ASTORIA, dropoffLat: 40 },
    ...fields,
    // A test gives one set of fields for both messages, and a ride with these would be a whole trip.
    ...{ fare: undefined, tip: undefined },
  });

export const FARE_COLUMNS =
  'medallion,hack_license,vendor_id,pickup_datetime,payment_type,fare_amount,surcharge,mta_tax,tip_amount,tolls_amount,total_amount';

export function fareRow(fields = {}) {
  const own = { ...KEY, payment: 'CRD', fare: 10, surcharge: 0.5, tip: 3, ...fields };
  const key = [own.medallion, own.hackLicense, own.vendorId, own.pickupTime];
  return [...key, own.payment, own.fare, own.surcharge, 0.5, own.tip, 0, 14].join();
}

/** The fare message of `aRide()`. */
export const aFare = (fields = {}) => `${FARE_COLUMNS}\r\n${fareRow(fields)}`;

export const rideOf = (fields = {}, rules = {}) => decode('ride', aRide(fields), { ...RULES, ...rules });
export const fareOf = (fields = {}, rules = {}) => decode('fare', aFare(fields), { ...RULES, ...rules });
