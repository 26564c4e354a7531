import type { EpochSecond } from '../time/time.js';
import type { FARE_MESSAGE, RIDE_MESSAGE, Side } from './fields.js';

export type { Side };
export const SIDES: readonly Side[] = ['ride', 'fare'];

/** What a ride and its fare share. The texts are trimmed and in upper case. */
export interface TripKey {
  medallion: string;
  hackLicense: string;
  vendorId: string;
  pickup: EpochSecond;
  /** The medallion is a trip id, which alone names the trip. The rest says where this record would place it. */
  byId?: true;
}

/** A neighborhood's number: its index in `Locator.names`. */
export type Place = number;

/** What tells one version of a half from another, before any of its values do. */
export interface Version {
  /** Left out when it is 0. */
  revision?: number;
  /** A void has its key and its revision, and all its values are zero. */
  void?: true;
}

export interface Ride extends Version {
  side: 'ride';
  key: TripKey;
  centimiles: number;
  pickupPlace: Place;
  dropoffPlace: Place;
}

export interface Fare extends Version {
  side: 'fare';
  key: TripKey;
  fareCents: number;
  tipCents: number;
  card: boolean;
}

/** One side of a trip. */
export type Half = Ride | Fare;

export interface Rejection {
  reason: 'malformed' | 'implausible';
  /** Names the field and its value. */
  detail: string;
}

/** A record that is joined by its id has that as its medallion too, and the license `NONE`. */
interface WithId {
  tripId?: string;
}

/**
 * A ride as text, before it is validated: the fields of the ride message. Numbers are plain decimal
 * text, times are ISO 8601 with or without an offset, and an absent field is left out or empty.
 */
export type RideFields = { -readonly [Field in keyof typeof RIDE_MESSAGE]?: string } & WithId;

/** A fare as text, in the same manner as `RideFields`. */
export type FareFields = { -readonly [Field in keyof typeof FARE_MESSAGE]?: string } & WithId;
