import { describe, expect, test } from 'vitest';
import { read, withoutCab } from './support.js';
import { csvOf, trip, without, WRITERS } from './writers.js';

const CHICAGO = `Trip ID,Taxi ID,Trip Start Timestamp,Trip End Timestamp,Trip Seconds,Trip Miles,Pickup Community Area,Fare,Tips,Tolls,Extras,Trip Total,Payment Type,Company,Pickup Centroid Latitude,Pickup Centroid Longitude,Dropoff Centroid Latitude,Dropoff Centroid Longitude
a1,c1,03/04/2019 01:15:00 PM,03/04/2019 01:45:00 PM,"1,620",7.5,8,$21.25,$4.00,$0.00,$1.00,$26.25,Credit Card,"Cabs, Inc.",41.9,-87.6,41.8,-87.7
`;

describe("Chicago's columns", () => {
  test('need no flags, even for a date that reads two ways', async () => {
    const { halves, records, warnings } = await read(CHICAGO);
    expect([withoutCab(halves), warnings]).toEqual([
      ['ride  2019-03-04T13:15:00Z 750 zone 8', 'fare  2019-03-04T13:15:00Z 2125 400 card'],
      [],
    ]);
    expect(records[0].fields).toMatchObject({ pickupLon: '-87.6', pickupLat: '41.9' });
    expect({ ...records[0].fields, ...records[1].fields }).toMatchObject({
      dropoffTime: '2019-03-04 13:45:00',
      tripTimeInSeconds: '1620',
      dropoffLon: '-87.7',
      dropoffLat: '41.8',
      totalAmount: '26.25',
    });
  });

  const needed = { pickupTime: 'Trip Start Timestamp', tipAmount: 'Tips' };
  const placed = { ...needed, pickupLon: 'Pickup Centroid Longitude', pickupLat: 'Pickup Centroid Latitude' };

  // The first release gave these keys with these flags. With none, it refused the file.
  test.each([
    ['R9B9C2F973202131C', needed],
    ['R01A9517BB4C25283', placed],
    ['RCA832059280E6A70', { ...placed, dropoffTime: 'Trip End Timestamp' }],
    ['R01A9517BB4C25283', {}],
  ])('keep the stored key %s', async (key, columns) => {
    expect(
      (await read(CHICAGO.replace('Trip ID', 'unique_key'), { columns })).records[0].fields.medallion,
    ).toBe(key);
  });
});

describe.each(WRITERS)('in %s', (_format, write) => {
  test("San Francisco's columns need no flags", async () => {
    const { halves, records, warnings } = await read(
      write({
        vehicle_placard_number: '100',
        start_time_local: '2023-03-14T09:22:06.000',
        end_time_local: '2023-03-14T09:30:00.000',
        pickup_location_latitude: '37.77',
        pickup_location_longitude: '-122.43',
        meter_fare_amount: '15.5',
        tip: '3',
        total_fare_amount: '18.5',
        trip_distance_meters: '2414.016',
      }),
    );
    expect([withoutCab(halves), records[0].fields.dropoffTime, warnings]).toEqual([
      ['ride  2023-03-14T09:22:06Z 150 -122.43 37.77', 'fare  2023-03-14T09:22:06Z 1550 300 other'],
      '2023-03-14 09:30:00',
      [],
    ]);
  });

  test("a portal's name yields to the usual one", async () => {
    expect((await read(write({ tips: '9', ...trip(1), Tips: '9' }))).halves).toEqual(
      (await read(write(trip(1)))).halves,
    );
  });

  test('yellow and green trips in one table have the keys that they have apart', async () => {
    const from = '2019-03-14 09:00:00';
    const to = '2019-03-14 09:10:00';
    const times = (color, pickup, dropoff) => ({
      [`${color}_pickup_datetime`]: pickup,
      [`${color}_dropoff_datetime`]: dropoff,
    });
    const yellow = trip(1, times('tpep', from, to));
    const green = { ...without(trip(2), 'tpep_pickup_datetime'), ...times('lpep', from, to) };
    const united = write(
      { ...yellow, ...times('lpep', '', '') },
      { ...yellow, ...times('tpep', '', ''), ...green },
    );
    const apart = [...(await read(write(yellow))).halves, ...(await read(write(green))).halves];
    expect(await read(united)).toMatchObject({ halves: apart, rejected: [] });
  });
});

test.each([
  ['trip_distance_meters', '3218.688', 0],
  ['Distance (metres)', '3218.688', 0],
  ['tripDistanceKm', '3.218688', 0],
  ['distance_m', '3218.688', 1],
  ['meter_distance', '2', 0],
  ["the meter's miles", '2', 0],
])('the header %s gives the unit', async (header, value, notes) => {
  const text = csvOf({ ...without(trip(1), 'trip_distance'), [header]: value });
  const { halves, warnings } = await read(text, { columns: { tripDistanceInMiles: header } });
  expect([halves, warnings.length]).toEqual([(await read(csvOf(trip(1)))).halves, notes]);
});

test.each([
  ['8.04672', ' 1 '],
  ['8.046719999999999', ' 0 '],
])('%s m rounds as the exact quotient does', async (meters, centimiles) => {
  const { halves } = await read(csvOf(trip(1, { trip_distance: meters })), { distanceUnit: 'm' });
  expect(halves[0]).toContain(centimiles);
});
