import { UsageError } from '../../domain/errors.js';
import type { TimeZone } from '../../domain/time/time-zone.js';
import type { TripKey } from '../../domain/trip/records.js';
import { keyOfId, MAX_KEY_BYTES, parseKey } from '../../domain/trip/trip-key.js';

export const KEY_HELP =
  'a trip id; or medallion,hack license,vendor,pickup time, as status prints it; or a whole fare row';

/** Undoes `printable`. A printed key is in upper case, so a small `\u` in it is always an escape. */
const unescaped = (text: string): string =>
  text.replace(/\\u([0-9a-f]{4})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

export function keyOf(text: string, zone: TimeZone): TripKey {
  // A lone word with no part of a time in it is a trip id.
  const key =
    parseKey(unescaped(text), zone) ?? (/^[^\s,:]+$/.test(text) ? keyOfId(unescaped(text)) : undefined);
  if (!key) {
    throw new UsageError(
      `${JSON.stringify(text.slice(0, 200))} is not a key: give the medallion, hack license, vendor and ` +
        'pickup time, as in 2013000001,2013000001,VTS,2013-01-01T00:04:27Z, or a trip id, as in trip_id=B8F5',
    );
  }
  if (Buffer.byteLength(key.medallion + key.hackLicense + key.vendorId) <= MAX_KEY_BYTES) return key;
  throw new UsageError(
    `no trip has a medallion, hack license and vendor of over ${MAX_KEY_BYTES} bytes together`,
  );
}
