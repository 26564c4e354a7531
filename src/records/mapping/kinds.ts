import type { MessageField } from '../../domain/trip/fields.js';

/** A trip id is in no message of the reference. It is a record's key, or tells apart rows that look alike. */
export type Field = MessageField | 'tripId';

/**
 * How a field is written. An `amount` may have a currency sign and either decimal mark, a `count` is a small
 * number, and a `code` is a short text.
 */
export type Kind = 'id' | 'time' | 'amount' | 'count' | 'degrees' | 'code' | 'revision';

export const KINDS: Readonly<Record<Field, Kind>> = {
  tripId: 'code',
  medallion: 'id',
  hackLicense: 'id',
  vendorId: 'code',
  pickupTime: 'time',
  dropoffTime: 'time',
  rateCode: 'count',
  storeAndForwardFlag: 'code',
  passengerCount: 'count',
  tripTimeInSeconds: 'amount',
  tripDistanceInMiles: 'amount',
  pickupLon: 'degrees',
  pickupLat: 'degrees',
  dropoffLon: 'degrees',
  dropoffLat: 'degrees',
  pickupLocationId: 'code',
  dropoffLocationId: 'code',
  paymentType: 'code',
  fareAmount: 'amount',
  surcharge: 'amount',
  mtaTax: 'amount',
  tipAmount: 'amount',
  tollsAmount: 'amount',
  totalAmount: 'amount',
  revision: 'revision',
  void: 'code',
};

export const FIELDS = Object.keys(KINDS) as Field[];
export const fieldsOfKind = (...kinds: Kind[]): Field[] =>
  FIELDS.filter((field) => kinds.includes(KINDS[field]));
