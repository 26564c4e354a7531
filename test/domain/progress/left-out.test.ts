import { expect, test } from 'vitest';
import { leftOutOf, leftOutWords, unmatchedWarning } from '../../../src/domain/progress/left-out.js';
import { BITS, HAS_BOTH, HAS_FARE, HAS_RIDE, WORDS } from '../../../src/domain/trip/packed-trip.js';

/** A key begins with what is stored of its trip. */
const STORED = { ride: HAS_RIDE, fare: HAS_FARE, both: HAS_BOTH };
function tripOf(key) {
  const bits = STORED[key.split(' ')[0]];
  return bits && new Int32Array(WORDS).fill(bits, BITS, BITS + 1);
}
const records = (count, side, stored) =>
  Array.from({ length: count }, (_, at) => ({
    side,
    reason: 'malformed',
    cause: 'a fault',
    key: stored && `${stored} ${at}`,
  }));

test.each([
  [
    'halves alone',
    [4000, 4000],
    [],
    '8,000 of 8,100 trips are left out. 4,000 rides have no fare; 4,000 fares have no ride.',
  ],
  [
    'rejected rides and missing fares',
    [500, 72],
    records(72, 'ride', 'fare'),
    '572 of 672 trips are left out. 500 rides have no fare; 72 fares have no ride (the ride was rejected: a fault).',
  ],
  [
    'both halves rejected, beside missing ones',
    [35, 0],
    [...records(30, 'ride', 'none'), ...records(30, 'fare', 'none')],
    '65 of 165 trips are left out. 35 rides have no fare; 30 trips have only rejected records (a fault).',
  ],
  [
    'records with no key',
    [10, 0],
    records(25, 'fare'),
    'About 25 of 125 trips are left out. 15 trips have only rejected records (a fault); 10 rides have no fare (the fare was rejected: a fault).',
  ],
  [
    'a repair of all but one',
    [1, 0],
    records(72, 'fare', 'both'),
    '1 of 101 trips is left out. 1 ride has no fare.',
  ],
])('trips left out, with %s', (_, [rides, fares], rejected, words) => {
  const leftOut = leftOutOf(
    { rides: { unmatched: rides }, fares: { unmatched: fares } },
    { rejected, tripOf },
  );
  expect(leftOutWords(leftOut, 100).join(' ')).toBe(words);
});

test.each([
  ['none', 1000],
  ['both', 0],
])('records that were not looked at are taken to be like the others: %s stored', (stored, trips) => {
  const summary = { rides: { unmatched: 0 }, fares: { unmatched: 0 } };
  const evidence = { rejected: records(100, 'fare', stored), tripOf, unread: { ride: 0, fare: 900 } };
  expect(leftOutOf(summary, evidence).trips).toBe(trips);
});

test('a few records with no partner give no warning, and many do', () => {
  expect(unmatchedWarning({ trips: 9900, waitingRides: 50, waitingFares: 50 })).toBeUndefined();
  expect(unmatchedWarning({ trips: 6000, waitingRides: 4000, waitingFares: 1 })).toMatch(
    /^4,000 rides have no fare and 1 fare has no ride, so those trips are left out/,
  );
});
