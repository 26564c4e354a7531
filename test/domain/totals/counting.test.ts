import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hundredthsOf, parseAmount } from '../../../src/domain/messages/amounts.js';
import { decode } from '../../support/halves.js';
import { foldTrips } from '../../../src/domain/totals/fold.js';
import { compareCodePoints } from '../../../src/domain/geo/locator.js';
import { arrivalsOf } from '../../support/halves.js';
import { mergeIntoPage } from '../../../src/domain/cells/merge.js';
import { emptyPage, waitingHalves } from '../../../src/domain/cells/page.js';
import { revise } from '../../../src/domain/totals/revise.js';
import { summarize } from '../../../src/domain/progress/summary.js';
import { TimeZone } from '../../../src/domain/time/time-zone.js';
import { measuresOf, zeroTotals } from '../../../src/domain/totals/totals.js';
import { formatKey, parseKey } from '../../../src/domain/trip/trip-key.js';
import { decodeTotals } from '../../../src/domain/totals/window-codec.js';
import { Windowing } from '../../../src/domain/time/windowing.js';
import { aRide, ASTORIA, fareOf, HELLS, rideOf, RULES, SEEDED, WOODSIDE } from '../records.js';
import { basicSums, totalsWith } from '../sums.js';
import { zeroCounts } from '../../../src/domain/totals/counts.js';

/** Merges the halves of one hour into a new page. */
function merged(...halves) {
  const page = emptyPage();
  const { losers } = mergeIntoPage(page, arrivalsOf(halves), 100);
  const folded = new Map();
  foldTrips(page.trips, new Windowing(3600, TimeZone.UTC), folded, { withDetails: true });
  return { page, losers, window: [...folded.values()][0] };
}

const withoutFields = (half) => ({ ...half, fields: undefined });

describe('the key', () => {
  test.each([
    [{ vendorId: 'VTS' }, { vendorId: ' vts' }],
    [{ medallion: ' é1\t' }, { medallion: 'É1' }],
    [{ medallion: 7 }, { medallion: '7' }],
    [{ vendorId: undefined }, { vendorId: '' }],
    [{ pickupTime: '2013-01-01T08:10:00.999Z' }, { pickupTime: '2013-01-01 08:10:00' }],
  ])('joins a ride with %j and a fare with %j', (ride, fare) => {
    expect(merged(rideOf(ride), fareOf(fare)).window.trips).toBe(1);
  });

  test.each([
    { medallion: 'M2' },
    { hackLicense: 'H2' },
    { vendorId: 'CMT' },
    { pickupTime: '2013-01-01T08:10:01' },
    { medallion: 'M1H', hackLicense: '1' },
  ])('keeps a fare with %j apart', (fields) => {
    const { page, window } = merged(rideOf(), fareOf(fields));
    expect(window).toMatchObject({ trips: 0, waitingRides: 1, waitingFares: 1 });
    expect(waitingHalves(page)).toEqual([rideOf(), fareOf(fields)].map(withoutFields));
  });

  test('keeps every digit of a number that a double would round', () => {
    const body = aRide({ medallion: 0 }).replace(':0,', ':12345678901234567891,');
    expect(decode('ride', body, RULES).key.medallion).toBe('12345678901234567891');
  });

  test('is read back from its text, whatever it holds', () => {
    const { key } = rideOf({ medallion: `A#1?/'",\n_` });
    expect(parseKey(formatKey(key), TimeZone.UTC)).toEqual(key);
    expect(parseKey('m1_h1_vts_2013-01-01T08:10:00', TimeZone.UTC)).toEqual(rideOf().key);
  });
});

describe('amounts', () => {
  test.each([
    ['1.005', 101],
    ['-1.005', -101],
    ['1.00499999999999999999', 100],
    ['0.995', 100],
    ['-0.004', 0],
    ['.5', 50],
    ['+5.', 500],
    ['1.005e2', 10_050],
    ['5E-3', 1],
    ['1e-999', 0],
    ['1e999', Infinity],
    ...['', '.', '-', '1,5', '$5', '0x10', 'NaN', 'Infinity', '1e'].map((text) => [text, NaN]),
  ])('%j is %d hundredths', (text, hundredths) => {
    expect(hundredthsOf(parseAmount(text))).toBe(hundredths);
  });

  test('round half away from zero, as whole-number arithmetic does', () => {
    const property = fc.property(fc.boolean(), fc.nat(), fc.nat(9), (negative, digits, decimals) => {
      const padded = String(digits).padStart(decimals + 1, '0');
      const point = padded.length - decimals;
      const scale = 10n ** BigInt(decimals);
      const size = (BigInt(digits) * 200n + scale) / (2n * scale);
      const [sign, expected] = negative ? ['-', Number(-size)] : ['', Number(size)];
      expect(hundredthsOf(parseAmount(`${sign}${padded.slice(0, point)}.${padded.slice(point)}`))).toBe(
        expected,
      );
      expect(hundredthsOf(parseAmount(`${sign}${digits}e-${decimals}`))).toBe(expected);
    });
    fc.assert(property, SEEDED);
  });

  test('of a JSON number come from its digits', () => {
    const milesOf = (digits) =>
      decode('ride', aRide().replace('Miles":2', `Miles":${digits}`), RULES).centimiles;
    expect(['1.005', '1.00499999999999999999', '1e-7'].map(milesOf)).toEqual([101, 100, 0]);
  });

  test('are implausible outside 0 to 1,000 miles and ±$10,000', () => {
    const reasons = (values, validate) => values.map((value) => validate(value).reason);
    const edges = ['implausible', undefined, undefined, 'implausible'];
    const dollars = [-10_000.01, -10_000, 10_000, 10_000.01];
    expect(reasons([-0.01, 0, 1000, 1000.01], (miles) => rideOf({ tripDistanceInMiles: miles }))).toEqual(
      edges,
    );
    expect(reasons(dollars, (fare) => fareOf({ fare }))).toEqual(edges);
    expect(reasons(dollars, (tip) => fareOf({ tip }))).toEqual(edges);
    expect(fareOf({ tip: '1e30' }).detail).toBe(
      'tip "1e30" is beyond ±10,000, the bound that MAX_FARE and CURRENCY set',
    );
  });

  test('at the edges are summed exactly', () => {
    const { window } = merged(rideOf({ tripDistanceInMiles: 1000 }), fareOf({ fare: 10_000, tip: -10_000 }));
    expect(basicSums(window.pickups.get(HELLS))).toMatchObject({
      centimiles: 1e5,
      fareCents: 1e6,
      tipCents: -1e6,
    });
  });
});

describe('a trip', () => {
  const windowOf = (ride, fare) =>
    merged(rideOf({ tripTimeInSeconds: 600, passengerCount: 2, ...ride }), fareOf(fare)).window;

  test('with a fare below 0 is a refund: its amounts count, and it adds no ride, miles, passengers or route', () => {
    const { trips, pickups, routes } = windowOf({}, { fare: -10, tip: -3 });
    expect([trips, routes.size]).toEqual([1, 0]);
    expect(measuresOf(pickups.get(HELLS))).toMatchObject({
      ...{ rides: 0, refunds: 1, totalFare: -10, totalTip: -3, totalMiles: 0, passengers: 0 },
      ...{ cardRides: 0, cardTip: 0, timedRides: 0, averageFare: null },
    });
  });

  test.each([
    [0.1, 0.01, 1, 1],
    [0.09, 10, 0, 1],
    [2, 0, 0, 0],
  ])('of %d miles for $%d is %i card rides and %i timed rides', (miles, fare, cardRides, timedRides) => {
    const { pickups } = windowOf({ tripDistanceInMiles: miles }, { fare });
    expect(measuresOf(pickups.get(HELLS))).toMatchObject({
      rides: 1,
      totalTip: 3,
      cardTip: 3 * cardRides,
      cardRides,
      timedRides,
    });
  });
});

describe('two versions of a record', () => {
  test.each([
    ['miles before places', rideOf({ tripDistanceInMiles: 2.01, pickupLon: ASTORIA }), rideOf()],
    ['pickup before drop-off', rideOf({ pickupLon: WOODSIDE }), rideOf({ dropoffLon: WOODSIDE })],
    ['drop-off', rideOf({ dropoffLon: WOODSIDE }), rideOf()],
    ['fare before tip', fareOf({ fare: 10.01, tip: 0 }), fareOf()],
    ['a fare over its refund', fareOf(), fareOf({ fare: -10 })],
    ['tip before card', fareOf({ tip: 3.01, payment: 'CSH' }), fareOf()],
    ['card', fareOf(), fareOf({ payment: 'CSH' })],
  ])('are decided by %s, in either order', (_, greater, lesser) => {
    const partner = greater.side === 'ride' ? fareOf() : rideOf();
    const { window } = merged(greater, partner);
    for (const outcome of [merged(greater, partner, lesser), merged(lesser, partner, greater)]) {
      expect(outcome.window).toEqual(window);
      expect(outcome.losers).toEqual([withoutFields(lesser)]);
    }
  });

  test('that agree in the compared values are no conflict, and a repeat changes nothing', () => {
    const { page } = merged(rideOf(), fareOf());
    const again = [rideOf({ passengerCount: 4, tripDistanceInMiles: 2.004 }), fareOf({ payment: '1' })];
    expect(mergeIntoPage(page, arrivalsOf(again), 100)).toMatchObject({ changed: true, losers: [] });
    expect(mergeIntoPage(page, arrivalsOf([...again, rideOf(), fareOf()]), 100)).toMatchObject({
      changed: false,
      losers: [],
    });
  });

  test('compare names in code point order', () => {
    expect(['😀', 'a', '\uFF21', 'Z', 'Za'].sort(compareCodePoints)).toEqual([
      'Z',
      'Za',
      'a',
      '\uFF21',
      '😀',
    ]);
  });
});

test('a sealed page takes no new key, and still takes the halves of its own', () => {
  const page = emptyPage();
  const other = rideOf({ medallion: 'M2' });
  const { overflow, joined } = mergeIntoPage(page, arrivalsOf([rideOf(), other, fareOf()]), 1);
  expect([page.sealed, joined, overflow.map(({ cab }) => cab)]).toEqual([
    true,
    1,
    [arrivalsOf([other])[0].cab],
  ]);
  expect(mergeIntoPage(page, overflow, 100)).toMatchObject({ changed: false, overflow });
});

describe('ratios', () => {
  test('are of totals, and the card ratio leaves cash trips out', () => {
    const cash = { medallion: 'M2', payment: 'CSH', tip: 0, fare: 21, tripDistanceInMiles: 7 };
    const { window } = merged(rideOf(), fareOf(), rideOf(cash), fareOf(cash));
    expect(measuresOf(window.pickups.get(HELLS))).toMatchObject({
      ...{ rides: 2, totalFare: 31, totalTip: 3, totalMiles: 9 },
      ...{ averageFare: 15.5, averageTip: 1.5, tipPerMile: 0.3333, cardTipPerMile: 1.5 },
    });
  });

  test('are null when their own divisor is zero, and never minus zero', () => {
    expect(measuresOf(totalsWith({ rides: 1, tipCents: 100 }))).toMatchObject({
      ...{ averageFare: 0, averageTip: 1, tipPerMile: null, cardTipPerMile: null },
    });
    expect(measuresOf(totalsWith({ tipCents: -1, centimiles: 1e5 })).tipPerMile).toBe(0);
  });

  test('round as the quotient prints, on a half and beside one', () => {
    const ratioOf = (tipCents, centimiles) => measuresOf(totalsWith({ tipCents, centimiles })).tipPerMile;
    expect([1, 3, -1].map((tip) => ratioOf(tip, 32))).toEqual([0.0312, 0.0938, -0.0312]);
    const wrong = [];
    for (const miles of [1, 7, 800, 20_000, 20_001, 60_000]) {
      for (let tip = -3000; tip <= 3000; tip++) {
        const isTie = Math.abs((tip / miles) * 32) % 2 === 1;
        if (!isTie && ratioOf(tip, miles) !== Number((tip / miles).toFixed(4))) wrong.push([tip, miles]);
      }
    }
    expect(wrong).toEqual([]);
  });
});

test('a revision rises only when a total changes, and an emptied place stays at zero', () => {
  const after = (stored, ...more) => revise(stored, merged(rideOf(), fareOf(), ...more).window, 'a row');
  const first = after(undefined);
  const moved = after(first, rideOf({ pickupLon: WOODSIDE }));
  expect([first.revision, moved.revision]).toEqual([1, 2]);
  expect(after(first, rideOf({ medallion: 'WAITS' })).revision).toBe(1);
  expect(after(first, rideOf({ dropoffLon: WOODSIDE })).revision).toBe(2);
  expect(decodeTotals(moved.totals, 'a row').pickups.get(HELLS)).toEqual(zeroTotals());
});

test('repeats are what is left of the records read', () => {
  const tally = { read: 20, malformed: 1, implausible: 2 };
  expect(summarize({ ...zeroCounts(), trips: 10, waitingRides: 3 }, tally, { ...tally, pruned: 5 })).toEqual({
    trips: 10,
    rides: { ...tally, unmatched: 3, repeated: 4 },
    fares: { ...tally, unmatched: 0, repeated: 2, pruned: 5 },
  });
});

test('trips that lie any number of hours apart are folded into their own windows', () => {
  for (let hours = 1; hours <= 64; hours++) {
    const starts = [0, hours * 3600];
    const times = starts.map((start) => ({ pickupTime: new Date(start * 1000).toISOString() }));
    const page = emptyPage();
    mergeIntoPage(page, arrivalsOf(times.flatMap((time) => [rideOf(time), fareOf(time)])), 100);
    const folded = new Map();
    foldTrips(page.trips, new Windowing(3600, TimeZone.UTC), folded, { withDetails: false });
    expect([...folded].map(([start, { trips }]) => [start, trips])).toEqual(
      starts.map((start) => [start, 1]),
    );
  }
});
