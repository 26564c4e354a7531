// The words in which the validator says why it rejects a record.
import { KM_PER_MILE, type Conventions } from '../domain/trip/conventions.js';
import type { Rejection } from '../domain/trip/records.js';
import { MAX_KEY_BYTES } from '../domain/trip/trip-key.js';
import type { Field } from './mapping/fields.js';

/** Gives the rejection, from the record's fields as they were written. */
export type Fault = (fields: Partial<Record<Field, string>>, shows?: Conventions) => Rejection;

export const malformed = (detail: string): Rejection => ({ reason: 'malformed', detail });

/** A value in quotes, cut to a length that suits a message. */
export const quoted = (text: string, most = 60): string =>
  JSON.stringify(text.length > most ? `${text.slice(0, most)}…` : text);

const notA =
  (field: Field, name: string, wanted: string): Fault =>
  ({ [field]: text }) =>
    malformed(
      text?.trim()
        ? `${name} ${quoted(text)} is not ${text.includes('\uFFFD') ? 'valid UTF-8' : wanted}`
        : `${name} is missing`,
    );

const implausible =
  (field: Field, name: string, problem: string): Fault =>
  ({ [field]: text = '' }) => ({ reason: 'implausible', detail: `${name} ${quoted(text)} is ${problem}` });

export const largeAmount = (field: Field, name: string, maxCents: number): Fault =>
  implausible(
    field,
    name,
    `beyond ±${(maxCents / 100).toLocaleString('en-US')}, the bound that MAX_FARE and CURRENCY set`,
  );

const farDistance: Fault = ({ tripDistanceInMiles: miles }, shows) => {
  const [distance, most] =
    shows?.units === 'km' ? [(Number(miles) * KM_PER_MILE).toFixed(2), '1,609 km'] : [miles, '1,000 miles'];
  return implausible(
    'tripDistanceInMiles',
    'distance',
    `outside 0 to ${most}`,
  )({ tripDistanceInMiles: distance });
};

export const FAULTS = {
  noMedallion: () =>
    malformed(
      'medallion is missing, and so is a trip id. If the record has other names, `tipstream doctor --message FILE` proposes the COLUMN_NAMES to set',
    ),
  noLicense: () => malformed('hack license is missing'),
  brokenCab: () => malformed('medallion, hack license or vendor is not valid UTF-8'),
  longCab: () =>
    malformed(`medallion, hack license and vendor are longer than ${MAX_KEY_BYTES} bytes together`),
  pickup: notA('pickupTime', 'pickup time', 'a date and time'),
  revision: notA('revision', 'revision', 'a whole number from 0, or an ISO time'),
  void: notA('void', 'void', 'true, false, 1 or 0'),
  distance: notA('tripDistanceInMiles', 'distance', 'a number'),
  fare: notA('fareAmount', 'fare', 'a number'),
  tip: notA('tipAmount', 'tip', 'a number'),
  farDistance,
  payment: notA('paymentType', 'payment type', 'valid UTF-8'),
  zone: () => malformed('a zone id is not valid UTF-8'),
  correctsNoId: () => ({ reason: 'implausible', detail: 'it corrects no trip: none has its trip id' }),
  correctsNothing: () => ({
    reason: 'implausible',
    detail:
      'it corrects no trip: none has its key, of which the pickup time is a part. To move a trip, void it and load the new one',
  }),
} satisfies Record<string, Fault>;
