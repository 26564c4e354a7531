import { expect, test } from 'vitest';
import { decode } from '../support/halves.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { isCard, parsePayments } from '../../src/domain/trip/cards.js';
import { runCli } from '../support/cli.js';
import { csv, fileOf, HALVES, HEADER, read, ROWS } from './support.js';

const CARDS = [
  '1',
  '1.0',
  'crd',
  'CRE.',
  'Card',
  'credit_card',
  'Debit-Card',
  'VISA',
  'Master Card',
  'amex',
  'ＣＲＤ',
];
const OTHERS = ['', '2', '-1', '10', 'Cash', 'No Charge', 'Prcard', 'gift card'];

test.each([...CARDS, ...OTHERS])('a file and a message agree on the payment "%s"', async (payment) => {
  const { halves } = await read(csv([HEADER, ROWS[0].with(7, payment)]));
  const body = `A1,L1,VTS,2013-01-13 04:36:00,${payment},8.5,0,0,1.25,0,10.25`;
  const { card } = decode('fare', body, { zone: TimeZone.UTC });
  expect([halves[1].endsWith(' card'), card]).toEqual([CARDS.includes(payment), CARDS.includes(payment)]);
});

test('listed payments match in any case and punctuation, and one that could match nothing is refused', () => {
  expect(['APPLE_PAY', '3.0', 'Apple'].map((text) => isCard(text, parsePayments('Apple Pay, 3,')))).toEqual([
    true,
    true,
    false,
  ]);
  expect(['***', 'x'.repeat(33)].map(parsePayments)).toEqual([undefined, undefined]);
});

test.each([
  'pickup_time,distance,pickupLng,pickupLat,payment_method,fare,gratuity',
  'started_at,miles,start_lng,start_lat,paid_by,base_fare,tip',
  'Pickup Timestamp,Dist,Origin Longitude,Origin Latitude,Pay Type,Fare,Tips',
])('everyday names: %s', async (names) => {
  const header = [...HEADER.slice(0, 3), ...names.split(','), 'total'];
  expect((await read(csv([header, ...ROWS]))).halves).toEqual(HALVES);
});

test('a distance with no unit is said to be read as miles, and one in km is converted', async () => {
  const named = (name) => read(csv([HEADER.with(4, name), ROWS[0]]));
  expect((await named('distance')).warnings).toEqual([
    expect.stringMatching(/read as miles.*--distance-unit/),
  ]);
  expect((await named('km')).halves[0]).toContain('Z 93 ');
});

test('a distance does not make a file of fares hold rides', async () => {
  const rows = [HEADER.with(4, 'distance'), ROWS[0]].map((row) => row.toSpliced(5, 2));
  expect((await read(csv(rows))).halves).toEqual([HALVES[1]]);
});

test('a row with no medallion has one key, with a community area or without, and for `Credit Card` or `CRD`', async () => {
  const header = 'trip_start_timestamp,trip_miles,fare,tips,payment_type';
  const old = await read(`${header}\n2019-03-14 10:00:00,2,9,1,CRD\n`);
  const { halves, input } = await read(
    `${header},pickup_community_area\n2019-03-14 10:00:00,2,9,1,Credit Card,8\n`,
  );
  expect([halves[1], input.needsZoneIds]).toEqual([old.halves[1], false]);
  expect(halves[0]).toMatch(/ zone 8$/);
});

test("TLC's zones have the ids that its shapefile lacks", async () => {
  const rows = [57, 104, 105, 264].map((zone) => `2019-03-14 10:00:00,${zone},2,9,1\n`);
  const file = fileOf(`pickup_datetime,PULocationID,trip_distance,fare_amount,tip_amount\n${rows.join('')}`);
  expect((await runCli(['replay', file])).stdout).toMatch(/,Corona,1,.*Liberty Island,2,.*,Unknown,1,/s);
});
