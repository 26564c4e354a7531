import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../functions/support.js';
import { runCli, scratchFolder, startDev } from '../support/cli.js';

const square = (name, west) => ({
  type: 'Feature',
  properties: { name },
  geometry: {
    type: 'Polygon',
    coordinates: [
      [
        [west, 38],
        [west + 1, 38],
        [west + 1, 39],
        [west, 39],
        [west, 38],
      ],
    ],
  },
});

/** Twelve trips of 8.05 km, which is five miles, all paid by card. */
function fleet(fare, tip, distance = 'distance_km') {
  const folder = scratchFolder();
  const trips = join(folder, 'trips.csv');
  const map = join(folder, 'map.geojson');
  const rows = Array.from(
    { length: 12 },
    (_, minute) => `2024-07-01T09:${10 + minute}:00+01:00;8,05;-9,5;38,5;Visa;${fare};${tip}\n`,
  );
  writeFileSync(trips, `pickup_time;${distance};pickup_lon;pickup_lat;payment;fare;tip\n${rows.join('')}`);
  writeFileSync(map, JSON.stringify({ type: 'FeatureCollection', features: [square('Baixa', -10)] }));
  return { args: [trips, '--neighborhoods', map], map, data: join(folder, 'data') };
}

async function dev(args) {
  const app = await startDev(args);
  onTestFinished(() => app.stop());
  return app;
}

const AMERICAN = /mile|dollar|\$|New York/i;

test('a Lisbon file is shown in euros and kilometers with no flag, and its CSV keeps its columns', async () => {
  const { args } = fleet('12,50 €', '4,83 €');
  const ranking = await runCli(['replay', ...args, '--ranking', '--format', 'table']);
  expect(ranking.stdout).toContain('Tips are €0.60 a km over all 12 rides');
  expect(ranking.stdout + ranking.stderr).not.toMatch(AMERICAN);
  const stats = await runCli(['replay', ...args, '--stats', '--format', 'table']);
  expect(stats.stdout).toMatch(/Km +Tip\/km +Card tip\/km\n.*\n.* 96\.56 +0\.6002 +0\.6002\n/);
  const csv = await runCli(['replay', ...args, '--columns', 'total_miles,tip_per_mile,tip_per_km']);
  expect(csv.stdout).toContain(',Baixa,60.00,0.9660,0.6002\n');
});

test('a data folder remembers forints and kilometers', async () => {
  const { args, data } = fleet('12 500 Ft', '1 610 Ft');
  expect((await runCli(['load', ...args, '--data-dir', data])).code).toBe(0);
  const app = await dev(['--data-dir', data]);
  expect((await app.json('/api/status')).settings).toMatchObject({ units: 'km', currency: 'HUF' });
  const { stdout } = await runCli(['query', '--url', app.url, '--ranking', '--format', 'table']);
  expect(stdout).toMatch(/Tips are Ft\s200\.08 a km over all 12 rides/);
});

test('dev takes the large amounts of a file by their sign, and a bare distance by UNITS', async () => {
  const app = await dev([...fleet('12 500 Ft', '1 610 Ft', 'distance').args, '--units', 'km']);
  await app.caughtUp();
  expect((await app.json('/api/ranking')).total).toMatchObject({ totalFare: 150_000, totalKm: 96.56 });
});

test('an app learns kilometers and euros from its messages', async () => {
  const app = await listen(['--neighborhoods', fleet('0', '0').map]);
  const shown = async () => (await app.json('/api/status')).settings;
  expect(await shown()).toMatchObject({ units: 'mi', currency: null });
  const ride = { trip_id: 'A', pickup_time: '2024-07-01T09:10:00+01:00', distance_km: 8.05 };
  const trip = { ...ride, pickup_lon: -9.5, pickup_lat: 38.5, fare: '12,50 €', tip: '4,83 €' };
  expect(await app.post(trip)).toMatchObject({ accepted: 1 });
  expect(await shown()).toMatchObject({ units: 'km', currency: 'EUR' });
});
