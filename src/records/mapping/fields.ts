import type { MessageField } from '../../domain/trip/fields.js';

/** A trip id is in no message of the reference. It is a record's key, or tells apart rows that look alike. */
export type Field = MessageField | 'tripId';

/**
 * How a field is written. An `amount` may have a currency sign and either decimal mark, a `count` is a small
 * number, and a `code` is a short text.
 */
export type Kind = 'id' | 'time' | 'amount' | 'count' | 'degrees' | 'code' | 'revision';

/** For each field: how it is written, its name in `--column`, its usual header, and others that New York has used. */
const TABLE: Record<Field, readonly [Kind, flag: string, usual: string, ...others: string[]]> = {
  tripId: ['code', 'trip_id', 'trip_id'],
  medallion: ['id', 'medallion', 'medallion'],
  hackLicense: ['id', 'license', 'hack_license', 'hack_licence'],
  vendorId: ['code', 'vendor', 'vendor_id', 'vendor_name', 'hvfhs_license_num'],
  pickupTime: [
    'time',
    'pickup_time',
    'pickup_datetime',
    'tpep_pickup_datetime',
    'lpep_pickup_datetime',
    'trip_pickup_datetime',
  ],
  dropoffTime: [
    'time',
    'dropoff_time',
    'dropoff_datetime',
    'tpep_dropoff_datetime',
    'lpep_dropoff_datetime',
    'trip_dropoff_datetime',
  ],
  rateCode: ['count', 'rate_code', 'rate_code', 'RatecodeID'],
  storeAndForwardFlag: ['code', 'store_and_forward', 'store_and_fwd_flag'],
  passengerCount: ['count', 'passengers', 'passenger_count'],
  tripTimeInSeconds: ['amount', 'seconds', 'trip_time_in_secs', 'trip_time'],
  tripDistanceInMiles: [
    'amount',
    'distance',
    'trip_distance',
    'trip_miles',
    'trip_distance_miles',
    'trip_distance_mi',
  ],
  pickupLon: ['degrees', 'pickup_lon', 'pickup_longitude', 'start_lon', 'pickup_lng', 'pickup_long'],
  pickupLat: ['degrees', 'pickup_lat', 'pickup_latitude', 'start_lat'],
  dropoffLon: ['degrees', 'dropoff_lon', 'dropoff_longitude', 'end_lon', 'dropoff_lng', 'dropoff_long'],
  dropoffLat: ['degrees', 'dropoff_lat', 'dropoff_latitude', 'end_lat'],
  pickupLocationId: ['code', 'pickup_zone', 'PULocationID'],
  dropoffLocationId: ['code', 'dropoff_zone', 'DOLocationID'],
  paymentType: ['code', 'payment', 'payment_type'],
  fareAmount: ['amount', 'fare', 'fare_amount', 'fare_amt', 'base_passenger_fare'],
  surcharge: ['amount', 'surcharge', 'surcharge', 'extra'],
  mtaTax: ['amount', 'mta_tax', 'mta_tax'],
  tipAmount: ['amount', 'tip', 'tip_amount', 'tip_amt'],
  tollsAmount: ['amount', 'tolls', 'tolls_amount', 'tolls_amt'],
  totalAmount: ['amount', 'total', 'total_amount', 'total_amt'],
  revision: ['revision', 'revision', 'revision'],
  void: ['code', 'void', 'void'],
};

export const FIELDS = Object.keys(TABLE) as Field[];
export const KINDS = Object.fromEntries(FIELDS.map((field) => [field, TABLE[field][0]])) as Record<
  Field,
  Kind
>;
export const fieldsOfKind = (...kinds: Kind[]): Field[] =>
  FIELDS.filter((field) => kinds.includes(KINDS[field]));

/** The amounts that are added up, and that no trip can do without. */
export const COUNTED: readonly Field[] = ['tripDistanceInMiles', 'fareAmount', 'tipAmount'];

/** Its name in `--column`, and then its headers. */
export const namesOf = (field: Field): string[] => TABLE[field].slice(1);
