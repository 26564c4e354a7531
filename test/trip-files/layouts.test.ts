import { describe, expect, test } from 'vitest';
import { InputError, UsageError } from '../../src/domain/errors.js';
import { csv, HALVES, HEADER, read, ROWS, withoutCab } from './support.js';

const UP = '2013-01-13 04:36:10';
const OFF = '2013-01-13 04:46:00';
const PLACES = '-73.98,40.75,-73.9,40.8';
const trip = (vendor, place = '-73.98 40.75', card = 'card') => [
  `ride ${vendor} 2013-01-13T04:36:10Z 150 ${place}`,
  `fare ${vendor} 2013-01-13T04:36:10Z 850 125 ${card}`,
];

test.each([
  [
    'yellow 2009',
    'vendor_name,Trip_Pickup_DateTime,Trip_Dropoff_DateTime,Passenger_Count,Trip_Distance,Start_Lon,Start_Lat,Rate_Code,store_and_forward,End_Lon,End_Lat,Payment_Type,Fare_Amt,surcharge,mta_tax,Tip_Amt,Tolls_Amt,Total_Amt',
    `VTS,${UP},${OFF},1,1.5,-73.98,40.75,,,-73.9,40.8,Credit,8.5,0,,1.25,0,9.75`,
    trip('VTS'),
  ],
  [
    'yellow 2014',
    'vendor_id, pickup_datetime, dropoff_datetime, passenger_count, trip_distance, pickup_longitude, pickup_latitude, rate_code, store_and_fwd_flag, dropoff_longitude, dropoff_latitude, payment_type, fare_amount, surcharge, mta_tax, tip_amount, tolls_amount, total_amount',
    `CMT,${UP},${OFF},1,1.5,-73.98,40.75,1,N,-73.9,40.8,Cas,8.5,0,0.5,1.25,0,10.25`,
    trip('CMT', undefined, 'other'),
  ],
  [
    'yellow 2015, as Open Data exports it',
    'VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,passenger_count,trip_distance,pickup_longitude,pickup_latitude,RateCodeID,store_and_fwd_flag,dropoff_longitude,dropoff_latitude,payment_type,fare_amount,extra,mta_tax,tip_amount,tolls_amount,improvement_surcharge,total_amount',
    '2,01/13/2013 04:36:10 AM,01/13/2013 04:46:00 AM,1,1.50,-73.98,40.75,1,N,-73.9,40.8,1,8.5,0,.5,1.25,0,.3,10.55',
    trip('2'),
  ],
  [
    'yellow today, saved by a data frame',
    ',VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,passenger_count,trip_distance,RatecodeID,store_and_fwd_flag,PULocationID,DOLocationID,payment_type,fare_amount,extra,mta_tax,tip_amount,tolls_amount,improvement_surcharge,total_amount,congestion_surcharge,Airport_fee,cbd_congestion_fee',
    `0,2.0,${UP},${OFF},1.0,1.5,1.0,N,236.0,239,1.0,8.5,0,0.5,1.25,0,1,11.25,,,`,
    trip('2', 'zone 236'),
  ],
  [
    'green 2014, with more commas than its header',
    'VendorID,lpep_pickup_datetime,Lpep_dropoff_datetime,Store_and_fwd_flag,RateCodeID,Pickup_longitude,Pickup_latitude,Dropoff_longitude,Dropoff_latitude,Passenger_count,Trip_distance,Fare_amount,Extra,MTA_tax,Tip_amount,Tolls_amount,Ehail_fee,Total_amount,Payment_type,Trip_type ',
    `2,${UP},${OFF},N,1,${PLACES},1,1.5,8.5,0,0.5,1.25,0,,10.25,1,,,`,
    trip('2'),
  ],
  [
    'high-volume for-hire',
    'hvfhs_license_num,dispatching_base_num,pickup_datetime,dropoff_datetime,PULocationID,DOLocationID,trip_miles,trip_time,base_passenger_fare,tolls,tips,driver_pay',
    `HV0003,B03404,${UP},${OFF},7,8,1.5,590,8.5,0,1.25,6`,
    trip('HV0003', 'zone 7', 'other'),
  ],
])('TLC %s', async (_name, header, row, expected) => {
  const { halves, rejected, input } = await read(`${header}\r\n\r\n${row}\r\n`);
  expect({ halves: withoutCab(halves), rejected }).toEqual({ halves: expected, rejected: [] });
  expect(input.needsZoneIds).toBe(header.includes('PULocationID'));
});

const RIDE = `M,L,VTS,1,N,${UP},${OFF},1,590,1.5,${PLACES}`;
const [ride, fare] = trip('M L VTS');

test.each([
  ['DEBS', `M,L,${UP},${OFF},590,1.5,${PLACES},CRD,8.5,0,0.5,1.25,0,10.25`, trip('M L ')],
  [
    "DEBS, with a spreadsheet's days for times",
    `M,L,41287.1917824074,41287.1986111111,590,1.5,${PLACES},CRD,8.5,0,0.5,1.25,0,10.25`,
    trip('M L '),
  ],
  ['FOIL rides with no header', RIDE, [ride]],
  ['FOIL fares with no header', `M,L,VTS,${UP},CRD,8.5,0,0.5,1.25,0,10.25`, [fare]],
  [
    'FOIL 2010',
    `"medallion"," hack_license"," vendor_id"," rate_code"," store_and_fwd_flag"," pickup_datetime"," dropoff_datetime"," passenger_count"," trip_time_in_secs"," trip_distance"," pickup_longitude"," pickup_latitude"," dropoff_longitude"," dropoff_latitude"\nM,L,"VTS",1,,"${UP}","${OFF}",1,10,1.5,${PLACES}`,
    [ride],
  ],
])('%s', async (_name, text, halves) => {
  expect(await read(`${text}\n`)).toMatchObject({ halves, rejected: [] });
});

test('a broken first row of a file with no header is counted, not taken for a title', async () => {
  const { halves, rejected } = await read(`${RIDE.replace(UP, 'soon')}\n${RIDE}\n`);
  expect(halves).toEqual([ride]);
  expect(rejected).toEqual(['1 ride: pickup time "soon" is not a date and time']);
});

describe('a file with no header', () => {
  const DEBS = `M,L,${UP},${OFF},590,1.5,${PLACES},CRD,8.5,0,0.5,1.25,0,10.25`;

  test.each(
    Object.entries({
      'a title with commas': `Taxi trips, January, all boroughs, draft, by hand\n${DEBS}`,
      "a data frame's numbers": `,${[...Array(17).keys()]}\n0,${DEBS}`,
      'an empty first column': `,${DEBS}`,
      'a note at the end': `${DEBS},checked 2 times`,
    }),
  )('may have %s', async (_name, text) => {
    expect(await read(`${text}\n`)).toMatchObject({ halves: trip('M L '), rejected: [] });
  });

  test('is not taken for DEBS when a column has been put in its middle', async () => {
    await expect(read(`${DEBS.replace(',590,', ',590,4,')}\n`)).rejects.toThrow(/no column for/);
  });
});

test('rows that a spreadsheet kept in one column are named as such', async () => {
  await expect(read(csv().replace(/.+/g, '"$&"'))).rejects.toThrow(/one quoted field.*Text to Columns/);
});

describe('JSON Lines', () => {
  const objects = ROWS.map((row) => Object.fromEntries(HEADER.map((name, i) => [name, row[i]])));
  const lines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join('');

  test('of ride messages, in any letter case, with long numbers kept whole', async () => {
    const message = `{"medallion":12345678901234567890,"hackLicense":7,"pickupTime":"2013-01-13T04:36:10-05:00","tripDistanceInMiles":1.005,"pickupLocationId":7}`;
    const { halves, rejected, input } = await read(
      `oops\n${message}\n\n${message.toUpperCase()}\n{"medallion":1,`,
    );
    expect(halves).toEqual(Array(2).fill('ride 12345678901234567890 7  2013-01-13T09:36:10Z 101 zone 7'));
    expect(rejected).toEqual([
      '1 ride: the line is not valid JSON',
      '5 ride: the file ends in the middle of this line',
    ]);
    expect(input.needsZoneIds).toBe(true);
  });

  test('of whole trips', async () => {
    expect((await read(lines(objects))).halves).toEqual(HALVES);
  });

  test('of rides and fares in turn', async () => {
    const only = (object, dropped) =>
      Object.fromEntries(Object.entries(object).filter(([n]) => !dropped.test(n)));
    const turns = objects.flatMap((object) => [only(object, /amount/), only(object, /distance|itude/)]);
    expect(await read(lines(turns))).toMatchObject({ halves: HALVES, rejected: [] });
  });

  test.each([
    ['[\n  ', ',\n  ', '\n]\n'],
    ['[', '\n,', ']'],
    ['', ',\r\n', ','],
  ])('may have the brackets and commas of an array: %j %j %j', async (start, between, end) => {
    const text = start + objects.map((object) => JSON.stringify(object)).join(between) + end;
    expect(await read(text)).toMatchObject({ halves: HALVES, rejected: [] });
  });

  test('may also be one array, on a line or on many', async () => {
    for (const indent of [0, 2])
      expect((await read(JSON.stringify(objects, null, indent))).halves).toEqual(HALVES);
    await expect(read(JSON.stringify(objects, null, 2).slice(0, -9))).rejects.toThrow(/not JSON Lines.*jq/);
  });

  test.each([
    [/in line 2\)/, (text) => text.replace('{', '{,')],
    [/```json/, (text) => `\`\`\`json\n${text}\n\`\`\``],
    [/\/\/ Trips/, (text) => `// Trips\n${text}`],
    [/past the limit of 8 MB/, (text) => text + '\n'.repeat(8 * 1024 ** 2)],
  ])('is refused with its fault if it is one value that cannot be read: %s', async (fault, spoil) => {
    const reading = read(spoil(JSON.stringify(objects, null, 2)));
    await expect(reading).rejects.toThrow(/cannot be read as one JSON value/);
    await expect(reading).rejects.toThrow(fault);
  });
});

describe('a file with no medallions', () => {
  const [header, ...rows] = [HEADER, ...ROWS].map((row) => row.slice(2));
  const keys = async (text) => (await read(text)).halves.map((half) => half.split(' ', 3).join(' '));

  test('makes a trip of each row, even of 300 identical ones', async () => {
    const found = await keys(csv([header, ...Array(300).fill(rows[0]), rows[1]]));
    expect(new Set(found).size).toBe(602);
    expect(found[0].slice(4)).toBe(found[1].slice(4));
  });

  test('gives the same keys when it is sorted and saved in another way', async () => {
    const resaved = [
      header.toReversed().join(';'),
      '1.235,00;0,00;$1.234,50;csh;40,640000000000001;-73,781;12,3450;2.1.2013 16:05;cmt',
      '10,25;1,25;8,5;CRD;40,757;-73,98;1,5;13.1.2013 4:36;VTS',
    ];
    expect((await keys(resaved.join('\r\n'))).sort()).toEqual(
      (await keys(csv([header, rows[0], rows[1]]))).sort(),
    );
  });

  test('keeps the keys that stored trips already have', async () => {
    expect((await keys(csv([header, rows[0], rows[0]]))).filter((key) => key.startsWith('ride'))).toEqual([
      'ride R95E0B92AFF951EE4 NONE',
      'ride R95E0B92AFF951EE4-2 NONE',
    ]);
  });
});

describe("another city's file", () => {
  const text = `Start,Km,Länge,Breite,Paid by,Price,Tips\n${UP},2.414016,-73.98,40.75,Credit Card,8.5,1.25\n`;
  const columns = {
    pickupTime: 'start',
    tripDistanceInMiles: 'Km',
    pickupLon: 'Länge',
    pickupLat: '4',
    paymentType: 'paid_by',
    fareAmount: 'Price',
    tipAmount: 'Tips',
  };

  test('is read by its columns, in kilometers', async () => {
    expect(withoutCab((await read(text, { columns, distanceUnit: 'km' })).halves)).toEqual(trip(''));
  });

  test('is in the unit that its header states, unless a flag says otherwise', async () => {
    const stated = await read(text, { columns });
    expect([withoutCab(stated.halves), stated.warnings]).toEqual([trip(''), []]);
    expect((await read(text, { columns, distanceUnit: 'mi', overridesUnit: true })).halves[0]).toContain(
      ' 241 ',
    );
    expect((await read(text, { columns, distanceUnit: 'mi' })).halves).toEqual(stated.halves);
  });

  test('is read by number when it has no header', async () => {
    await expect(read(text.split('\n')[1])).rejects.toThrow(/With no header, NAME is a number/);
    const numbers = Object.fromEntries(Object.keys(columns).map((field, i) => [field, String(i + 1)]));
    const { halves } = await read(text.split('\n')[1], { columns: numbers, distanceUnit: 'km' });
    expect(withoutCab(halves)).toEqual(trip(''));
  });

  test.each([
    ['0.00804672', ' 1 '],
    ['0.008046719999999999', ' 0 '],
  ])('%s km rounds as the exact quotient does', async (km, centimiles) => {
    expect((await read(text.replace('2.414016', km), { columns, distanceUnit: 'km' })).halves[0]).toContain(
      centimiles,
    );
  });

  test('is refused without them, and each is named', async () => {
    await expect(read(text)).rejects.toThrow(
      /no column for pickup_datetime, fare_amount\. .*Start, Km, "Länge".*--column fare=NAME/,
    );
  });
});

test.each([
  'tip_amount',
  'fare_amount',
  'trip_distance',
  'pickup_latitude',
  'hack_license',
  'pickup_datetime',
])('a missing %s is named beside the columns found', async (name) => {
  const at = HEADER.indexOf(name);
  const reading = read(csv([HEADER, ...ROWS].map((row) => row.toSpliced(at, 1))));
  await expect(reading).rejects.toThrow(InputError);
  await expect(reading).rejects.toThrow(`no column for ${name}. The columns found are: medallion, `);
});

test('a --column that no file has is a wrong call, even if the usual column is there', async () => {
  await expect(read(csv(), { columns: { tipAmount: 'Tipz' } })).rejects.toThrow(UsageError);
});

test('two columns with the name of one amount need a choice', async () => {
  const text = csv([HEADER.with(10, 'Tip Amount'), ...ROWS]);
  await expect(read(text)).rejects.toThrow(/columns 10 and 11 .* --column tip=11/);
  expect((await read(text, { columns: { tipAmount: '10' } })).halves).toEqual(HALVES);
});

test('for-hire trips with no fare are named as such', async () => {
  const text = `dispatching_base_num,pickup_datetime,dropOff_datetime,PUlocationID,DOlocationID\nB1,${UP},${OFF},1,2\n`;
  await expect(read(text)).rejects.toThrow(/for-hire vehicle \(FHV\) trips, which have no fare/);
});
