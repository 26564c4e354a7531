import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { openTrips } from '../../src/trip-files/trips.js';
import { validate } from '../support/halves.js';
import { formatTime } from '../../src/domain/time/time.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { scratchFolder } from '../support/cli.js';

const locator = { hasIds: false, unknown: 0, locate: () => 0 };
const rules = { zone: TimeZone.UTC, rideOffset: 'honor', locator };

/** Names a place by what it was given, so that a misread coordinate shows. */
const placeOf = ({ fields }) =>
  !fields
    ? 0
    : fields.pickupZone
      ? `zone ${fields.pickupZone}`
      : `${fields.pickupLon ?? NaN} ${fields.pickupLat ?? NaN}`;

export const HEADER =
  'medallion,hack_license,vendor_id,pickup_datetime,trip_distance,pickup_longitude,pickup_latitude,payment_type,fare_amount,tip_amount,total_amount'.split(
    ',',
  );
export const ROWS = [
  'A1,L1,VTS,2013-01-13 04:36:00,1.5,-73.98,40.757,CRD,8.5,1.25,10.25',
  'B2,L2,CMT,2013-01-02 16:05:00,12.345,-73.781,40.64,CSH,1234.5,0,1235',
  'C3,L3,CMT,2013-01-03 00:00:00,0,-74,40.7,CRD,-3.5,-0.5,-4',
].map((row) => row.split(','));

/** What `ROWS` mean. */
export const HALVES = [
  'ride A1 L1 VTS 2013-01-13T04:36:00Z 150 -73.98 40.757',
  'fare A1 L1 VTS 2013-01-13T04:36:00Z 850 125 card',
  'ride B2 L2 CMT 2013-01-02T16:05:00Z 1235 -73.781 40.64',
  'fare B2 L2 CMT 2013-01-02T16:05:00Z 123450 0 other',
  'ride C3 L3 CMT 2013-01-03T00:00:00Z 0 -74 40.7',
  'fare C3 L3 CMT 2013-01-03T00:00:00Z -350 -50 card',
];

export const csv = (rows = [HEADER, ...ROWS], delimiter = ',', end = '\n') =>
  rows.map((row) => row.join(delimiter) + end).join('');

export const zip = (files, level = 6) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([n, c]) => [n, Buffer.from(c)])), { level }),
  );

/** Writes files into a fresh folder, and returns the folder. */
export function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The name says nothing of the kind, which must be told from the content. */
export const fileOf = (content) => join(folderOf({ trips: content }), 'trips');

function describeHalf({ side, key, ...half }) {
  const values =
    side === 'ride'
      ? [half.centimiles, placeOf(half)]
      : [half.fareCents, half.tipCents, half.card ? 'card' : 'other'];
  return [side, key.medallion, key.hackLicense, key.vendorId, formatTime(key.pickup), ...values].join(' ');
}

/** Reads and judges every record. */
export async function readPaths(paths, options = {}) {
  const seen = { halves: [], rejected: [], records: [], warnings: [], faults: [] };
  const input = await openTrips(paths, {
    warn: (message) => seen.warnings.push(message),
    onFault: (message) => seen.faults.push(message),
    ...options,
  });
  for await (const batch of input.records()) {
    for (const record of batch) {
      const verdict = validate(record, rules);
      if (verdict.side) seen.halves.push(describeHalf(verdict));
      else seen.rejected.push(`${record.line} ${record.side}: ${verdict.detail}`);
      seen.records.push(record);
    }
  }
  await input.close();
  return { ...seen, input };
}

export const read = (content, options = {}) => readPaths([fileOf(content)], options);

/** For trips whose medallion is a digest. */
export const withoutCab = (halves) => halves.map((half) => half.replace(/ \S+ \S+/, ''));
