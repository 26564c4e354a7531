import { FIELD, PACKED_FIELDS } from '../domain/trip/packed-fields.js';
import type { Field } from '../records/mapping/kinds.js';

const KEY: Field[] = ['tripId', 'medallion', 'hackLicense', 'pickupTime', 'revision', 'void'];
const COUNTED: Field[] = ['tripDistanceInMiles', 'fareAmount', 'tipAmount', 'paymentType'];
const PICKUP: Field[] = ['pickupLocationId', 'pickupLon', 'pickupLat'];
const DROPOFF: Field[] = ['dropoffLocationId', 'dropoffLon', 'dropoffLat'];

/**
 * The fields that halves of some width are made from. A row that stands alone needs its drop-off only if that is
 * asked for, but two versions of a ride are compared by it.
 */
export function fieldsFor(width: number, withDropoffs: boolean): Field[] {
  const stored = PACKED_FIELDS.flatMap(({ from, end }) => (from && end <= width ? from : []));
  const duration: Field[] = width >= FIELD.seconds.end ? ['dropoffTime'] : [];
  return [
    ...new Set([...KEY, ...COUNTED, ...PICKUP, ...(withDropoffs ? DROPOFF : []), ...duration, ...stored]),
  ];
}
