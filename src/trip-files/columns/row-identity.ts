import type { FareFields, RideFields } from '../../domain/trip/records.js';
import type { Numbering } from './numbering.js';
import { RowDigest } from './row-digest.js';

/** A key needs a license, and a file with no medallions has none to give. */
export const NO_LICENSE = 'NONE';

/** Stored keys were made with `CRD` for these payments. It is no rule of what a card is. */
const DIGESTED_AS_CRD = /^(?:(?:credit[ _-]?)?card\.?|(?:crd|cre|credit)\.)$/i;

const digit = (word: number, shift: number): number => '0123456789ABCDEF'.charCodeAt((word >>> shift) & 15);

/** `R` and 16 hex digits, made in one piece: a joined text is copied again when it is first read. */
// prettier-ignore
const nameOf = ({ high: h, low: l }: RowDigest): string =>
  String.fromCharCode(
    82,
    digit(h, 28), digit(h, 24), digit(h, 20), digit(h, 16), digit(h, 12), digit(h, 8), digit(h, 4), digit(h, 0),
    digit(l, 28), digit(l, 24), digit(l, 20), digit(l, 16), digit(l, 12), digit(l, 8), digit(l, 4), digit(l, 0),
  );

/**
 * The medallion of a row that has none: a digest of what its fields mean, not of how they are
 * written, then `-2`, `-3` and so on for the later of identical rows. Without `numbering`, every row
 * is taken for the first of its kind. Stored trips are keyed by this: a change here counts them twice.
 */
export function medallionOf(
  ride: RideFields,
  fare: FareFields,
  tripId: string | undefined,
  numbering: Numbering | undefined,
): string {
  const digest = new RowDigest();
  digest.time(ride.pickupTime);
  digest.time(ride.dropoffTime);
  digest.text(ride.vendorId);
  digest.text(ride.pickupLocationId);
  digest.text(ride.dropoffLocationId);
  digest.text(DIGESTED_AS_CRD.test(fare.paymentType ?? '') ? 'CRD' : fare.paymentType);
  digest.number(ride.rateCode);
  digest.number(ride.passengerCount);
  digest.number(ride.tripDistanceInMiles);
  digest.number(ride.pickupLon);
  digest.number(ride.pickupLat);
  digest.number(ride.dropoffLon);
  digest.number(ride.dropoffLat);
  digest.number(fare.fareAmount);
  digest.number(fare.surcharge);
  digest.number(fare.mtaTax);
  digest.number(fare.tipAmount);
  digest.number(fare.tollsAmount);
  digest.number(fare.totalAmount);
  digest.word(0);
  const ordinal = numbering?.next(digest, tripId) ?? 1;
  return ordinal > 1 ? `${nameOf(digest)}-${ordinal}` : nameOf(digest);
}
