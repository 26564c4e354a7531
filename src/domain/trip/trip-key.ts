import { quoteCsv, splitLine } from '../messages/csv.js';
import type { TripKey } from './records.js';
import { formatTime, type EpochSecond } from '../time/time.js';
import type { TimeZone } from '../time/time-zone.js';

/** Medallion, license and vendor together, in UTF-8. */
export const MAX_KEY_BYTES = 400;

/** Parts the three texts of a cab. No UTF-8 text holds this byte. */
export const CAB_SEPARATOR = 0xff;

export const MAX_CAB_BYTES = MAX_KEY_BYTES + 2;

/** A key needs a license, and a trip id or a file with no medallions has none to give. */
export const NO_LICENSE = 'NONE';

/** Stands for the pickup of a record that has an id and states no time. It is before any time that can be read. */
export const NO_PICKUP = -(2 ** 40);

const ID_PREFIX = 'trip_id=';

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export const canonical = (text: string | undefined): string => text?.trim().toUpperCase() ?? '';

function writeText(text: string, out: Uint8Array, at: number): number {
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > 127) return at + encoder.encodeInto(text, out.subarray(at)).written;
    out[at + i] = code;
  }
  return at + text.length;
}

/**
 * Writes the "cab" of a key, its three texts, and returns where it ends. These bytes are what is
 * digested, and what a cell keeps of a waiting half. `out` needs `MAX_CAB_BYTES` of room.
 */
export function writeCab(key: Omit<TripKey, 'pickup'>, out: Uint8Array, start: number): number {
  let at = writeText(key.medallion, out, start);
  out[at++] = CAB_SEPARATOR;
  at = writeText(key.hackLicense, out, at);
  out[at++] = CAB_SEPARATOR;
  return writeText(key.vendorId, out, at);
}

export function keyOfCab(cab: Uint8Array, pickup: EpochSecond, byId = false): TripKey {
  const first = cab.indexOf(CAB_SEPARATOR);
  const second = cab.lastIndexOf(CAB_SEPARATOR);
  return {
    medallion: decoder.decode(cab.subarray(0, first)),
    hackLicense: decoder.decode(cab.subarray(first + 1, second)),
    vendorId: decoder.decode(cab.subarray(second + 1)),
    pickup,
    ...(byId && { byId }),
  };
}

export const keyOfId = (id: string): TripKey => ({
  medallion: canonical(id),
  hackLicense: NO_LICENSE,
  vendorId: '',
  pickup: NO_PICKUP,
  byId: true,
});

/** The key as the first four columns of a fare: `2013000001,2013000001,VTS,2013-01-01T00:04:27Z`. Or `trip_id=B8F5`. */
export const formatKey = (key: TripKey): string =>
  key.byId
    ? ID_PREFIX + key.medallion
    : [key.medallion, key.hackLicense, key.vendorId, formatTime(key.pickup)].map(quoteCsv).join(',');

/** Reads what `formatKey` writes, a whole fare row, or the four parts joined by `_`. */
export function parseKey(text: string, zone: TimeZone): TripKey | undefined {
  if (text.startsWith(ID_PREFIX)) return keyOfId(text.slice(ID_PREFIX.length));
  const parts = text.includes(',') ? (splitLine(text.trim(), ',') ?? []) : text.split('_');
  const pickup = parts.length >= 4 ? zone.parse(parts[3]) : undefined;
  if (pickup === undefined) return undefined;
  const [medallion, hackLicense, vendorId] = parts.map(canonical);
  return { medallion, hackLicense, vendorId, pickup };
}
