import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { sampleRecords } from '../../generator/sample/sample.js';
import { toWire } from '../../generator/wire-message.js';
import { KnownCabs } from '../../src/domain/cells/known-cabs.js';
import { ReadBodies } from '../../src/pipeline/ingest/read-bodies.js';
import { Batch } from '../../src/records/batch.js';
import { BodyReader } from '../../src/records/bodies/read-body.js';
import { UsualBodies } from '../../src/records/bodies/usual-bodies.js';
import { readBodies, shown, validate } from '../support/halves.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import {
  AMOUNT,
  coordinate,
  ID,
  mostly,
  PAYMENT,
  REVISION,
  RULES,
  SECONDS,
  TIME,
  withFlaw,
} from './values.js';

const generally = (side, body, rules, mapping) =>
  new BodyReader(mapping).read(body, side).map((record) => validate(record, rules));

const isUsual = (body, mapping) => new UsualBodies(new BodyReader(mapping), Batch.of([])).add(body);

const inJson = (text) =>
  fc
    .tuple(text, fc.boolean())
    .map(([value, bare]) => (bare && /^[-\d.e]+$/.test(value) ? value : `"${value}"`));

/** Mostly the usual members in one order, since a batch's messages are expected to be alike. */
const members = (usual, extra) =>
  fc
    .tuple(
      fc.record(usual),
      mostly([], fc.array(extra, { maxLength: 2 })),
      mostly(-1, fc.nat(12)),
      mostly(false, fc.boolean()),
    )
    .map(([values, more, without, backwards]) => {
      const all = [...Object.entries(values).filter((_, index) => index !== without), ...more];
      return backwards ? all.reverse() : all;
    });

const ride = members(
  {
    medallion: inJson(ID),
    hackLicense: inJson(ID),
    vendorId: inJson(ID),
    pickupTime: inJson(TIME),
    rateCode: mostly(
      '1',
      fc.constantFrom('null', '01', '1.', '-', '[1]', '{"medallion":"X"}', '"\\""', '"é"', '","x":"'),
    ),
    dropoffTime: inJson(TIME),
    tripTimeInSeconds: inJson(SECONDS),
    passengerCount: inJson(AMOUNT),
    revision: inJson(REVISION),
    tripDistanceInMiles: inJson(AMOUNT),
    pickupLon: inJson(coordinate(-74)),
    pickupLat: inJson(coordinate(40)),
    dropoffLon: inJson(coordinate(-74)),
    dropoffLat: inJson(coordinate(40)),
  },
  fc.tuple(
    fc.constantFrom(
      'MEDALLION',
      'medallion',
      'pickupLocationId',
      'dropoff_location_id',
      'pickup_lon',
      'void',
      'x',
    ),
    fc.constantFrom('1', '"2"'),
  ),
).map((all) => `{${all.map(([name, value]) => `"${name}":${value}`)}}`);

const fare = fc
  .tuple(
    members(
      {
        medallion: ID,
        hack_license: ID,
        vendor_id: ID,
        pickup_datetime: TIME,
        payment_type: PAYMENT,
        fare_amount: AMOUNT,
        surcharge: mostly('0.5', fc.constantFrom('', '"', '"a,b"', 'a,b', 'é', 'tip_amount')),
        tip_amount: AMOUNT,
        tolls_amount: AMOUNT,
        revision: REVISION,
      },
      fc.tuple(fc.constantFrom('Tip Amount', 'pickupTime', 'void', '', 'x'), fc.constantFrom('1', '')),
    ),
    mostly(',', fc.constant(', ')),
    mostly('\r\n', fc.constantFrom('\n', '\r', '\r\r\n', '\n\n')),
    mostly('', fc.constantFrom('\n', '\r\n', ' ', ',', '\nmore')),
  )
  .map(
    ([all, comma, between, end]) =>
      all.map(([name]) => name).join(comma) + between + all.map(([, value]) => value) + end,
  );

const keyless = members(
  {
    vendor_id: inJson(ID),
    pickup_datetime: inJson(TIME),
    trip_distance: inJson(AMOUNT),
    fare: inJson(AMOUNT),
    tip: inJson(AMOUNT),
    payment_type: inJson(PAYMENT),
  },
  fc.tuple(fc.constantFrom('trip_id', 'medallion', 'void'), fc.constantFrom('1', '"NULL"', '"a"')),
).map((all) => `{${all.map(([name, value]) => `"${name}": ${value}`).join(', ')}}`);

/** Several objects in one body, some of them twice. */
const many = (object) =>
  fc
    .tuple(fc.array(object, { minLength: 1, maxLength: 2 }), fc.constantFrom('\n', '\r\n', ',', ', '))
    .map(([some, between]) => {
      const joined = [...some, some[0]].join(between);
      return between.includes(',') ? `[${joined}]` : joined;
    });

const MAPPINGS = fc.constantFrom(
  {},
  {},
  { distanceUnit: 'km' },
  { decimal: 'comma' },
  { columns: { tripId: 'medallion' } },
);

describe.each([
  ['rides', 'ride', ride],
  ['fares', 'fare', fare],
  ['several rides', 'ride', many(ride)],
  ['several whole trips with no key', 'ride', many(keyless)],
])('bodies of %s', (_, side, message) => {
  test('give from their bytes what they give as text', () => {
    const met = { fast: 0, general: 0, rejected: 0 };
    fc.assert(
      fc.property(
        fc.array(withFlaw(message), { maxLength: 7 }),
        RULES,
        MAPPINGS,
        (bodies, rules, mapping) => {
          const expected = bodies.map((body) => generally(side, body, rules, mapping));
          expect(readBodies(side, bodies, rules, mapping).map(shown)).toEqual(expected.flat());
          bodies.forEach((body, index) => {
            met[isUsual(body, mapping) ? 'fast' : 'general']++;
            if (expected[index].some(({ reason }) => reason)) met.rejected++;
          });
        },
      ),
      { seed: 1, numRuns: 800 },
    );
    expect(Math.min(...Object.values(met))).toBeGreaterThan(100);
  });
});

describe.each([
  ['JSON lines', (records) => records.map((record) => JSON.stringify(record)).join('\n')],
  ['a JSON array', (records) => JSON.stringify(records)],
  ['CSV', (records) => [Object.keys(records[0]), ...records.map(Object.values)].join('\r\n')],
])('a long post in %s', (_, write) => {
  test('gives its count, its units and its currency with only its first record read as text', () => {
    const records = Array.from({ length: 200 }, (_, cab) => ({
      medallion: `M${cab}`,
      hack_license: 'L',
      pickup_datetime: '2024-05-01 10:00:00',
      distance_km: 3,
      fare: '$12.50',
      tip: 2,
    }));
    const body = Buffer.from(write(records));
    const bodyReader = new BodyReader();
    const asText = vi.spyOn(bodyReader, 'read');
    const [rules] = fc.sample(RULES, { seed: 1, numRuns: 1 });
    const read = new ReadBodies({ rules, bodyReader, knownCabs: new KnownCabs(1, 4) }, undefined, [body]);
    expect(read.receipt([])).toEqual({ read: 200, accepted: 200, rejected: [] });
    expect(read.conventions()).toEqual({ units: 'km', currency: 'USD' });
    expect(Math.max(...asText.mock.calls.map(([bytes]) => bytes.length))).toBeLessThan(body.length / 50);
  });
});

test("messages of the generator's form are never read as text", () => {
  const bodies = [...sampleRecords({ trips: 300, clean: true })].map(
    (record) => toWire(record, TimeZone.named('America/New_York')).body,
  );
  expect(bodies.filter((body) => isUsual(body, {}))).toHaveLength(600);
});
