// What a ride and a fare are made of. These tables drive the messages, validation, packing, the order of
// versions and the pages. docs/extending.md shows how to add a field.

export type Side = 'ride' | 'fare';

/** Each field of the ride message, in the order in which it is written, and how. */
export const RIDE_MESSAGE = {
  medallion: 'id',
  hackLicense: 'id',
  vendorId: 'text',
  pickupTime: 'time',
  dropoffTime: 'time',
  rateCode: 'number',
  storeAndForwardFlag: 'text',
  passengerCount: 'number',
  tripTimeInSeconds: 'number',
  tripDistanceInMiles: 'number',
  pickupLon: 'number',
  pickupLat: 'number',
  dropoffLon: 'number',
  dropoffLat: 'number',
  pickupLocationId: 'id',
  dropoffLocationId: 'id',
  revision: 'id',
  void: 'id',
} as const;

/** Each field of the fare message, in the order in which it is written, and its column. */
export const FARE_MESSAGE = {
  medallion: 'medallion',
  hackLicense: 'hack_license',
  vendorId: 'vendor_id',
  pickupTime: 'pickup_datetime',
  paymentType: 'payment_type',
  fareAmount: 'fare_amount',
  surcharge: 'surcharge',
  mtaTax: 'mta_tax',
  tipAmount: 'tip_amount',
  tollsAmount: 'tolls_amount',
  totalAmount: 'total_amount',
  revision: 'revision',
  void: 'void',
} as const;

export type MessageField = keyof typeof RIDE_MESSAGE | keyof typeof FARE_MESSAGE;

export const MAX_CENTIMILES = 100_000;
/** The most that a word of a packed trip is asked to hold, and the bound of an amount in any currency but dollars. */
export const MAX_CENTS = 2_000_000_000;
const MAX_DOLLAR_CENTS = 1_000_000;

/** The bound of a plausible amount, where MAX_FARE names none. */
export const usualMaxCents = (currency = 'USD'): number =>
  currency === 'USD' ? MAX_DOLLAR_CENTS : MAX_CENTS;

export const MAX_TEXT_BYTES = 32;

interface Stored {
  /** Pages and stored sums name the field by this, so it is never changed or used again. From 1 to 50. */
  id: number;
  side: Side;
  /** The field of the message that it is read from. */
  from?: MessageField;
}

/** A `whole` number is rounded, `hundredths` are cents, and `degrees` are kept to the last bit. */
export interface NumberField extends Stored {
  type: 'whole' | 'hundredths' | 'degrees';
  bounds: readonly [least: number, most: number];
}

/** A `code` is kept in upper case, and a `text` as it came. */
export interface TextField extends Stored {
  type: 'code' | 'text';
}

const CENTS = [-MAX_CENTS, MAX_CENTS] as const;

/**
 * What a half keeps beside its miles, places, fare, tip and card. Each may be absent, and a faulty value is
 * absent. Versions that are otherwise equal compare by these fields in this order, which stored trips
 * depend on: a new field goes last.
 */
export const STORED_FIELDS = {
  seconds: { id: 1, side: 'ride', from: 'tripTimeInSeconds', type: 'whole', bounds: [0, 10_000_000] },
  passengers: { id: 2, side: 'ride', from: 'passengerCount', type: 'whole', bounds: [0, 1000] },
  tolls: { id: 3, side: 'fare', from: 'tollsAmount', type: 'hundredths', bounds: CENTS },
  total: { id: 4, side: 'fare', from: 'totalAmount', type: 'hundredths', bounds: CENTS },
  payment: { id: 5, side: 'fare', from: 'paymentType', type: 'code' },
  vendor: { id: 6, side: 'ride', from: 'vendorId', type: 'code' },
  pickupZone: { id: 7, side: 'ride', from: 'pickupLocationId', type: 'text' },
  dropoffZone: { id: 8, side: 'ride', from: 'dropoffLocationId', type: 'text' },
  pickupLon: { id: 9, side: 'ride', from: 'pickupLon', type: 'degrees', bounds: [-360, 360] },
  pickupLat: { id: 10, side: 'ride', from: 'pickupLat', type: 'degrees', bounds: [-90, 90] },
  dropoffLon: { id: 11, side: 'ride', from: 'dropoffLon', type: 'degrees', bounds: [-360, 360] },
  dropoffLat: { id: 12, side: 'ride', from: 'dropoffLat', type: 'degrees', bounds: [-90, 90] },
  /** A ride from a version-1 page has no points or zones. It keeps the two place numbers that it had there. */
  firstPlaces: { id: 13, side: 'ride', type: 'whole', bounds: [0, 2 ** 30] },
  /** Of a ride that `load` found in the file of another month: a day of that month, counted from 1970. */
  strayOf: { id: 14, side: 'ride', type: 'whole', bounds: [-(2 ** 22), 2 ** 22] },
  /** Present in a trip that is joined by its id, and so has an entry. */
  hasId: { id: 15, side: 'ride', type: 'whole', bounds: [0, 0] },
} as const satisfies Record<string, NumberField | TextField>;

type Table = typeof STORED_FIELDS;
export type FieldName = keyof Table;
export type NamesOfType<Type> = {
  [Name in FieldName]: Table[Name]['type'] extends Type ? Name : never;
}[FieldName];
