import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { startDev } from '../support/cli.js';

export const IMAGE = '<img src=x onerror=alert(1)>';
export const SCRIPT = '</script><script>alert(2)</script> $& <!--';

/** Squares in a row, with their rides an hour and their tip in cents a mile. */
const PLACES = [
  ['Harbor', 40, 30],
  [IMAGE, 20, 90],
  ['Old Town, "Süd"', 15, 60],
  [SCRIPT, 12, 45],
  ['Low Tips', 12, 2],
  ['Lucky Corner', 1, 500],
  ['Empty Quarter', 0, 0],
];
const HOURS = 6;

/** The hours with trips. Beside them lie a stray in 1900 and one in 2088. */
export const MORNING = 'from=2013-03-05T06:00:00Z&to=2013-03-05T12:00:00Z';

const westOf = (place) => -74 + place * 0.01;

function square([name], place) {
  const west = westOf(place);
  const east = westOf(place + 1);
  const ring = [
    [west, 40.7],
    [east, 40.7],
    [east, 40.72],
    [west, 40.72],
    [west, 40.7],
  ];
  return { type: 'Feature', properties: { name }, geometry: { type: 'Polygon', coordinates: [ring] } };
}

function* trips() {
  yield { time: '1900-01-01T00:10:00', place: 0, n: 0, rate: 30 };
  for (let hour = 0; hour < HOURS; hour++) {
    for (const [place, [, rides, rate]] of PLACES.entries()) {
      for (let n = 0; n < rides + (place === 0 ? hour : 0); n++) {
        const time = new Date(Date.UTC(2013, 2, 5, 6 + hour, n, place)).toISOString().slice(0, 19);
        yield { time, place, n, rate: rate + hour };
      }
    }
    // Outside every square, and the best tippers of all.
    for (let n = 0; n < 3; n++)
      yield { time: `2013-03-05T${String(6 + hour).padStart(2, '0')}:30:00`, place: 9, n, rate: 800 };
    if (hour === 1) yield { time: '2088-01-01T00:10:00', place: 0, n: 0, rate: 30 };
  }
}

function writeTown(folder) {
  const rides = [];
  const fares = [
    'medallion,hack_license,vendor_id,pickup_datetime,payment_type,fare_amount,surcharge,mta_tax,tip_amount,tolls_amount,total_amount',
    '1,1,VTS,2013-03-05 06:00:00,CRD,8,0,0,abc,0,8',
  ];
  for (const { time, place, n, rate } of trips()) {
    const id = 1000 * (place + 1) + n;
    const miles = 1 + (n % 4);
    const cash = n % 3 === 2;
    const [pickupLon, dropoffLon] = [place, (n * n) % 5].map((at) => westOf(at) + 0.005);
    const key = { medallion: id, hackLicense: id, vendorId: 'VTS', pickupTime: time };
    const where = { pickupLon, pickupLat: 40.71, dropoffLon, dropoffLat: 40.71 };
    rides.push(JSON.stringify({ ...key, tripDistanceInMiles: miles, ...where }));
    const paid = `${cash ? 'CSH' : 'CRD'},${3 + 2 * miles + place},0,0,${cash ? 0 : (rate * miles) / 100},0,0`;
    fares.push(`${id},${id},VTS,${time.replace('T', ' ')},${paid}`);
  }
  writeFileSync(join(folder, 'rides.jsonl'), `${rides.join('\n')}\n`);
  writeFileSync(join(folder, 'fares.csv'), `${fares.join('\n')}\n`);
  const town = { type: 'FeatureCollection', features: PLACES.map(square) };
  writeFileSync(join(folder, 'town.geojson'), JSON.stringify(town));
}

/** `tipstream dev`, caught up on a made-up town. `args` are its files and flags, for other commands. */
export function useTown(flags = []) {
  const town = { folder: '', args: [], dev: undefined };
  beforeAll(async () => {
    town.folder = mkdtempSync(join(tmpdir(), 'tipstream-town-'));
    writeTown(town.folder);
    const [rides, fares, map] = ['rides.jsonl', 'fares.csv', 'town.geojson'].map((name) =>
      join(town.folder, name),
    );
    town.args = [rides, fares, '--neighborhoods', map, '--currency', 'USD', ...flags];
    town.dev = await startDev(town.args);
    await town.dev.caughtUp();
  });
  afterAll(async () => {
    await town.dev?.stop();
    rmSync(town.folder, { recursive: true, force: true });
  });
  return town;
}
