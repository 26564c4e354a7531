import { describe, expect, test } from 'vitest';
import { atRate, atSpeed } from '../../generator/pace.js';
import { toWire } from '../../generator/wire-message.js';
import { decode } from '../support/halves.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { filesOf, generated, trip, trips } from './records.js';

const NEW_YORK = TimeZone.named('America/New_York');
const validated = ({ side, body }, zone = TimeZone.UTC) =>
  decode(side, body, { zone, rideOffset: 'honor', locator: { hasIds: false, locate: () => 0 } });
const names = (messages) => messages.map(({ side, line }) => `${side} ${line - 2}`);

describe('messages', () => {
  test('a ride is JSON and a fare is CSV, under one partition key', async () => {
    const { messages } = await generated(filesOf(trip(1)));
    expect(messages.map(({ partitionKey }) => partitionKey)).toEqual([
      '2013000001_7_VTS',
      '2013000001_7_VTS',
    ]);
    expect(JSON.parse(messages[0].text)).toMatchObject({
      medallion: 2013000001,
      pickupTime: '2013-01-01T00:00:01+00:00',
    });
    expect(messages[1].text.split('\r\n')).toEqual([
      'medallion,hack_license,vendor_id,pickup_datetime,payment_type,fare_amount,surcharge,mta_tax,tip_amount,tolls_amount,total_amount',
      '2013000001,7,VTS,2013-01-01 00:00:01,CRD,8.5,,,1.8,,',
    ]);
  });

  test('a time zone stamps winter and summer rides with their true offsets', async () => {
    const { messages } = await generated(filesOf([...trip(0), ...trip(1, { pickup: 181 * 86_400 })]), {
      zone: NEW_YORK,
    });
    expect([0, 2].map((at) => JSON.parse(messages[at].text).pickupTime)).toEqual([
      '2013-01-01T00:00:00-05:00',
      '2013-07-01T00:00:00-04:00',
    ]);
  });

  test.each(['ride', 'fare'])(
    'an unreadable %s is dead-lettered with its place, even if its text is a message',
    (side) => {
      const text = String(
        toWire(
          trip(1).find((record) => record.side === side),
          TimeZone.UTC,
        ).body,
      );
      const message = toWire({ side, file: 'a.csv', line: 9, problem: 'too short', text }, TimeZone.UTC);
      expect(validated(message).reason).toBe('malformed');
      expect(JSON.parse(message.body)).toEqual({ file: 'a.csv', line: 9, problem: 'too short', text });
    },
  );

  test('rows that cannot be read are skipped by file and line, and implausible ones are sent', async () => {
    const records = [
      ...trip(0, { fare: { tipAmount: 'abc' } }),
      ...trip(1, { ride: { tripDistanceInMiles: '8000' } }),
      { side: 'ride', file: 'rides.csv', line: 4, text: 'x', problem: 'too short' },
    ];
    const { messages, skipped } = await generated(filesOf(records));
    expect(names(messages)).toEqual(['ride 0', 'ride 1', 'fare 1']);
    expect(skipped).toEqual([
      { side: 'fare', file: 'fares.csv', line: 2, problem: 'tip "abc" is not a number' },
      { side: 'ride', file: 'rides.csv', line: 4, problem: 'too short' },
    ]);
  });

  test('the halves of a trip leave together, and the longer file is sent to its end', async () => {
    const records = [...trips(300), ...trips(200, 300).filter(({ side }) => side === 'fare')];
    expect(names((await generated(filesOf(records))).messages)).toEqual(names(records));
  });
});

describe('pacing', () => {
  test('a rate spaces messages evenly, and makes up at most a second after a stall', () => {
    const pace = atRate(10);
    expect([0, 0, 0, 60_000, 60_000].map((nowMs) => pace(0, nowMs))).toEqual([0, 100, 200, 59_000, 59_100]);
  });

  test('a speed follows trip time, but not back in time nor on to a stray date', () => {
    const pace = atSpeed(60);
    expect([600, 660, 630, 720, 2e9, 2e9 + 60].map((time) => pace(time, 5))).toEqual([
      5, 1005, 1005, 2005, 2005, 3005,
    ]);
  });

  test('at a speed, both halves wait for the drop-off', async () => {
    const records = [trip(0, { dropoff: 900 }), trip(1, { dropoff: 100 }), trip(2, { dropoff: 500 })].flat();
    const { messages } = await generated(filesOf(records), { speed: 4000 });
    expect(names(messages)).toEqual(['ride 1', 'fare 1', 'ride 2', 'fare 2', 'ride 0', 'fare 0']);
    expect(messages[2].atMs).toBeGreaterThanOrEqual(100);
    expect(messages[4].atMs).toBeGreaterThanOrEqual(200);
  });

  test('a file in pickup order, longer than what is held at once, leaves in drop-off order', async () => {
    const records = Array.from({ length: 23_000 }, (_, n) =>
      trip(n, { dropoff: n + ((n * 7919) % 3000) }),
    ).flat();
    const { messages } = await generated(filesOf(records, { ride: 1000, fare: 1000 }), { speed: 1e9 });
    const dropoffs = messages.map(({ line }) => line - 2 + (((line - 2) * 7919) % 3000));
    expect(dropoffs).toHaveLength(46_000);
    expect(dropoffs.findIndex((time, at) => time < dropoffs[at - 1])).toBe(-1);
  });

  test.each(['ride', 'fare'])('with a head start for the %ss, the other side waits', async (side) => {
    const records = [...trips(5), ...trip(5, { ride: { medallion: '' } })];
    const { messages, skipped } = await generated(filesOf(records), { headStart: { side, ms: 150 } });
    expect(messages[0].side).toBe(side);
    expect(messages.find((message) => message.side !== side).atMs).toBeGreaterThanOrEqual(150);
    expect([messages.length, skipped.length]).toEqual([11, 1]);
  });

  test.each([TimeZone.UTC, NEW_YORK])(
    'shifted to now in $name, halves still match and a stray date is no anchor',
    async (zone) => {
      const before = Math.floor(Date.now() / 1000);
      const records = [...trip(9, { pickup: -1e8 }), ...trips(3)];
      const { messages } = await generated(filesOf(records), { shiftToNow: true, zone });
      const pickups = messages.slice(2).map((message) => validated(message, zone).key.pickup);
      expect(pickups.map((time) => time - pickups[0])).toEqual([0, 0, 1, 1, 2, 2]);
      // A reading in the hour that repeats each autumn is taken for its first occurrence.
      const dropoff = Date.parse(JSON.parse(messages[2].text).dropoffTime) / 1000;
      expect(dropoff).toBeGreaterThanOrEqual(zone.instantOf(before + zone.offsetAt(before)));
      expect(dropoff).toBeLessThanOrEqual(Date.now() / 1000);
    },
  );
});

describe('disorder', () => {
  const none = { seed: 7, repeats: 0, delays: 0, broken: 0 };
  const texts = async (shares, sizes = undefined) =>
    (await generated(filesOf(trips(1000), sizes), { disorder: { ...none, ...shares } })).messages.map(
      ({ text }) => text,
    );

  test('it follows from the seed alone', async () => {
    const all = { repeats: 0.1, delays: 0.1, broken: 0.1 };
    expect(await texts(all, { ride: 13, fare: 500 })).toEqual(await texts(all));
    expect(await texts({ ...all, seed: 8 })).not.toEqual(await texts(all));
  });

  test('delays reorder and repeats add, and neither loses a message', async () => {
    const plain = await texts({});
    const delayed = await texts({ delays: 0.2 });
    const repeated = await texts({ repeats: 0.2 });
    expect(delayed).not.toEqual(plain);
    expect(delayed.toSorted()).toEqual(plain.toSorted());
    expect([...new Set(repeated)]).toEqual(plain);
    expect(repeated.length / plain.length).toBeCloseTo(1.2, 1);
  });

  test('every broken copy is malformed, so it cannot change a total', async () => {
    const { messages } = await generated(filesOf(trips(100)), { disorder: { ...none, broken: 1 } });
    expect(messages.map((message) => validated(message).reason)).toEqual(
      trips(100).flatMap(() => [undefined, 'malformed']),
    );
  });
});
