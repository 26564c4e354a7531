import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll } from 'vitest';
import { runCli } from '../support/cli.js';

const HOUR = 3_600_000;

/** Name, column and width of each square. The larger Murray Hill is far to the east, where no ride goes. */
export const SQUARES = [
  ['Midtown', 0, 1],
  ['Murray Hill', 1, 1],
  ['East Harlem (South)', 2, 1],
  ['Harlem (South)', 3, 1],
  ['A Neighborhood with a Name Long Enough for One More Line', 4, 1],
  ...['Battery', 'Chelsea', 'Dumbo', 'Inwood', 'Soho'].map((name, at) => [name, 5 + at, 1]),
  ['Murray Hill', 20, 3],
];

export function boundariesOf(squares) {
  const features = squares.map(([name, column, width]) => {
    const [west, east] = [column, column + width].map((at) => -74 + at / 100);
    const ring = [west, east, east, west, west].map((lon, at) => [lon, at === 2 || at === 3 ? 40.72 : 40.7]);
    return { type: 'Feature', properties: { name }, geometry: { type: 'Polygon', coordinates: [ring] } };
  });
  return JSON.stringify({ type: 'FeatureCollection', features });
}

/** So many trips an hour, from one instant to another. The best tippers change by the hour. */
export function tripsBetween(from, to, each = 10) {
  const trips = [];
  for (let hour = Date.parse(from) / HOUR; hour < Date.parse(to) / HOUR; hour++) {
    for (let n = 0; n < each; n++) {
      const place = n < 5 ? n : 0;
      const tip = place === (hour % 2) * 4 ? 9 : place === 2 ? 3 : 1;
      trips.push({
        time: new Date(hour * HOUR + n * 1000).toISOString(),
        place,
        to: (hour + n * n) % 10,
        tip,
      });
    }
  }
  return trips;
}

/** Rides and fares as CSV. A trip whose `tip` is null has no fare. */
export function csvOf(trips) {
  const key = ({ time }, id) => `${id},${id},VTS,${time}`;
  const point = (column) => `${-73.995 + column / 100},40.71`;
  const rides = trips.map((trip, id) => `${key(trip, id)},2,${point(trip.place)},${point(trip.to)}\n`);
  const fares = trips.map((trip, id) => (trip.tip === null ? '' : `${key(trip, id)},CRD,10,${trip.tip}\n`));
  const head = 'medallion,hack_license,vendor_id,pickup_datetime';
  return {
    'rides.csv': `${head},trip_distance,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude\n${rides.join('')}`,
    'fares.csv': `${head},payment_type,fare_amount,tip_amount\n${fares.join('')}`,
  };
}

/** Gives `write(files, flags)`, for the arguments that read those files, and `report`, for the address of their report. */
export function useCity() {
  let root;
  beforeAll(() => void (root = mkdtempSync(join(tmpdir(), 'tipstream-city-'))));
  afterAll(() => rmSync(root, { recursive: true, force: true }));

  function write(files, flags = [], squares = SQUARES) {
    const folder = mkdtempSync(join(root, 'input-'));
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    writeFileSync(join(folder, 'city.geojson'), boundariesOf(squares));
    const paths = Object.keys(files).map((name) => join(folder, name));
    // The times are true instants, which would otherwise be shown on the clock of the squares, New York's.
    const calendar = flags.includes('--time-zone') ? [] : ['--calendar-zone', 'UTC'];
    return [
      ...paths,
      ...calendar,
      '--currency',
      'USD',
      '--neighborhoods',
      join(folder, 'city.geojson'),
      ...flags,
    ];
  }

  async function report(args) {
    const path = join(mkdtempSync(join(root, 'report-')), 'report.html');
    return { url: pathToFileURL(path).href, ...(await runCli(['replay', ...args, '--report', path])) };
  }
  return { write, report, folder: () => root };
}
