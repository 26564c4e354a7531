import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gapsIn, highestSeen, see } from '../../../src/domain/progress/sequence-log.js';
import { SEEDED } from '../records.js';

test('in any order, a number is new once, and the gaps are the numbers left out', () => {
  const property = fc.property(
    fc.array(fc.nat(30), { minLength: 1, maxLength: 60, size: 'max' }),
    (numbers) => {
      const log = [];
      const seen = new Set();
      for (const number of numbers) {
        // A hub gives one enqueued time to several events.
        expect(see(log, number, 1000 + (number >> 2))).toBe(!seen.has(number));
        seen.add(number);
      }
      const all = [...Array(Math.max(...numbers) + 1).keys()];
      const skipped = all.filter((number) =>
        gapsIn(log, 0).some(([from, to]) => from <= number && number <= to),
      );
      expect(skipped).toEqual(all.filter((number) => !seen.has(number)));
      expect([log.length, highestSeen(log)]).toEqual([1, all.at(-1)]);
    },
  );
  fc.assert(property, SEEDED);
});

test('numbers before the first one read are a gap only while the hub has them', () => {
  const log = [];
  see(log, 100, 1000);
  expect([gapsIn(log), gapsIn(log, 100), gapsIn(log, 40)]).toEqual([[], [], [[40, 99]]]);
});

test('a number seen before, with a later enqueued time, begins a new life of the hub', () => {
  const log = [];
  for (const number of [0, 1, 2, 5]) see(log, number, 1000);
  expect([see(log, 0, 2000), see(log, 1, 2001), see(log, 0, 2000), see(log, 2, 1000)]).toEqual([
    true,
    true,
    false,
    false,
  ]);
  expect([highestSeen(log), gapsIn(log)]).toEqual([1, []]);
});

test('feeds that are cut short and taken up again in any order have each event read once', () => {
  const feeds = fc.array(fc.tuple(fc.nat(3), fc.nat(6)), { maxLength: 12, size: 'max' });
  const property = fc.property(feeds, (runs) => {
    const log = [];
    const seen = new Set();
    for (const [feed, length] of runs) {
      for (let number = 0; number < length; number++) {
        expect(see(log, number, 1000 * feed)).toBe(!seen.has(`${feed}/${number}`));
        seen.add(`${feed}/${number}`);
      }
    }
  });
  fc.assert(property, SEEDED);
});

test('a generation that an earlier release began still takes every event up to its last', () => {
  const log = [{ ranges: [[0, 3]], lastEnqueuedMs: 2000 }];
  expect([see(log, 2, 1000), see(log, 4, 2001), log.length]).toEqual([false, true, 1]);
});

test('the log stays small, by joining gaps and forgetting its oldest lives', () => {
  const log = [];
  for (let number = 0; number < 3000; number += 2) see(log, number, 1000);
  const gaps = gapsIn(log);
  expect([gaps.length, gaps[0], gaps[1], gaps.at(-1)]).toEqual([999, [1, 1001], [1003, 1003], [2997, 2997]]);
  for (let life = 1; life <= 100; life++) see(log, 0, 1000 + life);
  expect(log).toHaveLength(32);
  expect([see(log, 0, 1001), see(log, 0, 1001), log.length]).toEqual([true, false, 32]);
});

test('numbers that come in reverse leave no gap, however many they are', () => {
  const log = [];
  for (let number = 5000; number >= 0; number--) see(log, number, 1000);
  expect(gapsIn(log, 0)).toEqual([]);
});
