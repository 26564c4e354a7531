// What each figure rests on, and what the page concludes from it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import {
  downloaded,
  eventually,
  listed,
  press,
  settled,
  shownRanking,
  useBrowser,
  viewOf,
} from './browser.js';
import { SQUARES, boundariesOf, csvOf, tripsBetween, useCity } from './city.js';

const city = useCity();
const open = useBrowser();
let args;
let url;

/** So many trips from a square, each with its seconds, miles, payment, fare and tip. */
const TRIPS = [
  [30, 0, '600,2,1,10,4'],
  [8, 0, '600,2,2,10,0'],
  [2, 0, '10,0,1,50,9'],
  [1, 0, '600,2,4,-10,0'],
  [11, 1, '600,2,Fleet pass,10,0'],
  [1, 1, '600,2,Fleet pass,10,12'],
  [30, 1, '600,2,2,10,0'],
];

beforeAll(async () => {
  let id = 0;
  const lines = TRIPS.flatMap(([count, square, values]) =>
    Array.from({ length: count }, () => {
      const point = `${-73.995 + square / 100},40.71`;
      const time = new Date(Date.UTC(2013, 2, 5, 8, 0, ++id)).toISOString();
      return `${id},1,VTS,${time},${point},${point},${values}\n`;
    }),
  );
  const head =
    'medallion,hack_license,vendor_id,pickup_datetime,pickup_longitude,pickup_latitude,dropoff_longitude,' +
    'dropoff_latitude,trip_time_in_secs,trip_distance,payment_type,fare_amount,tip_amount\n';
  args = city.write({ 'trips.csv': head + lines.join('') }, ['--card-payments', 'fleet pass']);
  ({ url } = await city.report([...args, '--with-trips']));
});

test('the sentence, the least and the table count the rides that the measure rests on', async () => {
  const { page } = await open(url);
  expect(await page.textContent('h1')).toBe(
    'Card payers from Midtown tip the most, at $2.00 a mile, and the lead is clear',
  );
  expect(await page.textContent('#dek')).toMatch(
    /^That rests on 30 card rides, .* Overall it is \$1.57, on 42 card rides among the 82 rides/,
  );
  await press(page, 'Murray Hill');
  expect(await page.textContent('h1')).toBe(
    'Card payers from Murray Hill tip $0.50 a mile, which ranks 2 of 2',
  );
  expect(await page.textContent('#dek')).toContain('likely lies from $0.00 to $1.48');
  await page.keyboard.press('Escape');
  await page.selectOption('#min-rides', { label: '30+ card rides' }).then(() => settled(page));
  expect(await shownRanking(page)).toEqual([['1', 'Midtown', '30', '$2.00']]);
  expect(await page.textContent('h1')).toBe(
    'Card payers from Midtown tip $2.00 a mile, with no other place to rank it against',
  );
});

test('trips have totals and words, sort both ways, and those that the measure leaves out are marked', async () => {
  const { page } = await open(`${url}#measure=earningsPerHour&show=trips`);
  expect(await page.textContent('#drawer-title')).toBe('Trips from the whole city');
  expect(await listed(page)).toHaveLength(83);
  await page.selectOption('#measure', 'cardTipPerMile').then(() => settled(page));
  const kinds = async () => [...new Set((await listed(page)).map((row) => row.slice(6, 8).join()))].sort();
  expect(await kinds()).toEqual([
    'Card,No: no distance',
    'Card,Yes',
    'Cash,No: not by card',
    'Dispute,No: a refund',
  ]);
  expect(await page.locator('#list tbody tr:not(.uncounted)').count()).toBe(42);
  expect((await listed(page, 'tfoot')).map((row) => row.slice(0, 5))).toEqual([
    ['All 83 trips', '$0.94', '$150.00', '$890.00', '160'],
    ['The 42 card rides', '$1.57', '$132.00', '', '84'],
  ]);
  await press(page, 'Fare');
  expect((await listed(page))[0][3]).toBe('$50.00');
  await press(page, 'Fare ↓');
  expect([(await listed(page))[0][3], viewOf(page).order]).toEqual(['-$10.00', 'asc']);

  await page.selectOption('#measure', 'earningsPerHour').then(() => settled(page));
  await press(page, 'The trips behind these figures');
  const counted = (await downloaded(page, 'Download all these trips'))
    .split('\n')
    .filter((line) => line.endsWith(','));
  const total = (column) => counted.reduce((sum, line) => sum + Number(line.split(',')[column]), 0);
  const hourly = (3600 * (total(8) + total(9))) / total(4);
  expect(await page.textContent('h1')).toContain(`Midtown earn the most, at $${hourly.toFixed(2)} an hour`);
});

test('a double click chooses once, and Enter in an empty search chooses nothing', async () => {
  const { page } = await open(url);
  await page.press('#search', 'Enter');
  expect(viewOf(page)).toEqual({});
  for (const [target, expected] of [
    ['#ranking tbody tr:last-child button', { place: 'Murray Hill' }],
    ['#map path[data-name=Midtown]', { place: 'Midtown' }],
    ['#open-trips', { place: 'Midtown', show: 'trips' }],
  ]) {
    await page.dblclick(target, { delay: 90 }).then(() => settled(page));
    expect(viewOf(page)).toEqual(expected);
  }
});

test('a report for one neighborhood crowns nobody', async () => {
  const { page } = await open((await city.report([...args, '--neighborhood', 'Midtown'])).url);
  expect(await page.innerText('#lead')).not.toMatch(/the most|lead|best|first/);
  expect(await page.textContent('#place-note')).toBe('The only place with a rank.');
});

test('with no card trip the measure is tip per mile, and pickups off the map are not called too few', async () => {
  const files = csvOf(tripsBetween('2013-03-05T00:00Z', '2013-03-05T05:00Z'));
  const elsewhere = join(city.folder(), 'elsewhere.geojson');
  writeFileSync(elsewhere, boundariesOf(SQUARES.slice(-1)));
  const cash = city.write({ ...files, 'fares.csv': files['fares.csv'].replaceAll('CRD', 'CSH') });
  const { page } = await open((await city.report([...cash.slice(0, -1), elsewhere])).url);
  await eventually(() => page.textContent('h1')).toBe('No pickup lies in a neighborhood of this map');
  expect([await page.inputValue('#measure'), viewOf(page)]).toEqual(['tipPerMile', {}]);
});

test('a Lisbon fleet sees euros and kilometers, and downloads its own times', async () => {
  const lines = Array.from(
    { length: 12 },
    (_, minute) => `2024-07-01 09:${10 + minute}:00;8,05;-73,995;40,71;Visa;12,50 €;4,83 €\n`,
  );
  const trips = `pickup_time;distance_km;pickup_lon;pickup_lat;payment;fare;tip\n${lines.join('')}`;
  const flags = ['--time-zone', 'Europe/Lisbon', '--currency', 'EUR'];
  const report = await city.report([...city.write({ 'trips.csv': trips }, flags), '--with-trips']);
  const { page } = await open(`${report.url}#show=trips`);
  expect(await page.textContent('h1')).toContain('Card payers from Midtown tip €0.60 a km');
  expect(await page.innerText('body')).not.toMatch(/mile|\bmi\b|dollar|\$|New York/i);
  const [header, row] = (await downloaded(page, 'Window by window')).split('\n');
  expect(header).toContain(',total_km,');
  expect(row).toContain('2024-07-01T09:00:00+01:00,2024-07-01T10:00:00+01:00,Midtown,12,150.00,57.96,96.56,');
});
