import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeSample } from '../../generator/sample/write-sample.js';
import { loadBoundaries } from '../../src/adapters/boundaries/load-boundaries.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { scratchFolder } from '../support/cli.js';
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
} from '../records/values.js';
import { replayOf } from './both-ways.js';

const KEY = { medallion: ID, hack_license: ID, vendor_id: ID, pickup_datetime: TIME };
const RIDE = {
  revision: REVISION,
  dropoff_datetime: mostly('2013-11-03 02:00:00', TIME),
  trip_time_in_secs: SECONDS,
  trip_distance: AMOUNT,
  pickup_longitude: coordinate(-74),
  pickup_latitude: coordinate(40),
  dropoff_longitude: coordinate(-74),
  dropoff_latitude: coordinate(40),
};
const FARE = {
  payment_type: PAYMENT,
  fare_amount: AMOUNT,
  tip_amount: AMOUNT,
  total_amount: mostly('9', fc.constantFrom('', '"a\nb"', 'é')),
};
const FIRST = ['A', 'B', 'VTS', '2013-01-01 00:00:00'];

/** Its first rows are good, so that the reader can tell its layout. */
function file(columns, good) {
  const row = fc.tuple(
    ...Object.values({ ...KEY, ...columns }).map((value) => fc.tuple(value, mostly('', fc.constant('"')))),
  );
  return fc
    .tuple(fc.constantFrom(',', ',', '|', '\t'), fc.constantFrom('\n', '\r\n'))
    .chain(([delimiter, end]) => {
      const line = (fields) => fields.join(delimiter) + end;
      const header = line(Object.keys({ ...KEY, ...columns }));
      const text = mostly(
        row.map((fields) => line(fields.map(([value, quote]) => quote + value + quote))),
        fc.constantFrom(end, header),
      );
      return fc
        .array(withFlaw(text), { minLength: 20, maxLength: 60 })
        .map((rows) => Buffer.concat([Buffer.from(header + line([...FIRST, ...good]).repeat(30)), ...rows]));
    });
}

const GOOD_RIDE = ['', '2013-01-01 00:10:00', '600', '1.5', '-74.1', '40.1', '-74.1', '40.1'];
const GOOD_FARE = ['CRD', '8.5', '1.5', '10'];
const FILES = fc.oneof(
  fc.tuple(file(RIDE, GOOD_RIDE), file(FARE, GOOD_FARE)),
  fc.tuple(file({ ...RIDE, ...FARE }, [...GOOD_RIDE, ...GOOD_FARE])),
);

test('rows read from their bytes give what the general reader gives, wherever the blocks end', async () => {
  const folder = scratchFolder();
  let spared = 0;
  let refused = 0;
  await fc.assert(
    fc.asyncProperty(FILES, RULES, fc.integer({ min: 50, max: 5000 }), async (files, rules, blockBytes) => {
      const paths = files.map((_, index) => join(folder, `${index}.csv`));
      files.forEach((bytes, index) => writeFileSync(paths[index], bytes));
      const outcomeOf = (tuning) =>
        replayOf(paths, rules, { tuning, allKeys: true }).catch(({ message }) => ({ outcome: message }));
      const fast = await outcomeOf({ workers: 0, blockBytes });
      const general = await outcomeOf();
      expect(fast.outcome).toEqual(general.outcome);
      if (general.fast === undefined) refused++;
      else spared += fast.fast;
    }),
    { seed: 1, numRuns: 200, endOnFailure: true },
  );
  expect(refused).toBeLessThan(50);
  expect(spared).toBeGreaterThan(8000);
});

test('worker threads change no result, and spare the general reader all but the odd rows', async () => {
  const folder = scratchFolder();
  await writeSample(folder, { trips: 8000, seed: 3 });
  const { locator } = await loadBoundaries({}, { warn: () => undefined });
  const rules = { locator, zone: TimeZone.named('America/New_York'), rideOffset: 'honor' };
  const fast = await replayOf([folder], rules, { tuning: { workers: 2, blockBytes: 20_000 } });
  const general = await replayOf([folder], rules, {});
  expect(fast.outcome).toEqual(general.outcome);
  expect(fast.outcome.summary.trips).toBe(8000);
  expect(fast.fast).toBeGreaterThan(15_900);
});
