import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mergeIntoPage } from '../../../src/domain/cells/merge.js';
import { emptyPage } from '../../../src/domain/cells/page.js';
import { decodePage, encodePage } from '../../../src/domain/cells/page-codec.js';
import { arrivalsOf, unpackFields, decode } from '../../support/halves.js';
import { TimeZone } from '../../../src/domain/time/time-zone.js';
import { Windowing } from '../../../src/domain/time/windowing.js';
import { foldTrips } from '../../../src/domain/totals/fold.js';
import { SlidingTotals } from '../../../src/domain/totals/sliding-totals.js';
import { LIMB, SUMS_OF } from '../../../src/domain/totals/sums.js';
import { addTotals, compareProgress, measuresOf, zeroTotals } from '../../../src/domain/totals/totals.js';
import { CORE_WORDS } from '../../../src/domain/trip/packed-fields.js';
import { FARE_COLUMNS, fareOf, fareRow, HELLS, NEW_YORK, rideOf, RULES, SEEDED } from '../records.js';
import { totalsWith } from '../sums.js';

const fareWith = (columns, fields = {}) =>
  decode(
    'fare',
    `${FARE_COLUMNS.replace('tolls_amount', 'other')},${Object.keys(columns)}\n${fareRow(fields)},${Object.values(columns)}`,
    RULES,
  );

/** Each half comes in a batch of its own, and the page is stored in between. */
function merged(halves) {
  let page = emptyPage();
  const losers = [];
  for (const half of halves) {
    losers.push(...mergeIntoPage(page, arrivalsOf([half]), 100).losers);
    page = decodePage(encodePage(page), 'the page');
  }
  const folded = new Map();
  foldTrips(page.trips, new Windowing(3600, TimeZone.UTC), folded, { withDetails: true });
  const [window] = folded.values();
  const { words, texts } = page.trips;
  const measures = measuresOf(window.pickups.get(HELLS) ?? zeroTotals());
  return {
    window,
    losers,
    measures,
    core: words.slice(0, CORE_WORDS),
    fields: unpackFields(words, 0, texts),
  };
}

describe('a revision', () => {
  test.each([
    [7, 7],
    ['7.0', 7],
    ['9007199254740991', 2 ** 53 - 1],
    ['2026-01-02T03:04:05.67Z', Date.parse('2026-01-02T03:04:05.670Z')],
    ['2026-01-02 03:04:05', Date.parse('2026-01-02T08:04:05Z')],
    [0, undefined],
    [null, undefined],
  ])('of %s is %s', (revision, expected) => {
    expect(rideOf({ revision }, { zone: NEW_YORK })).toMatchObject({ side: 'ride' });
    expect(rideOf({ revision }, { zone: NEW_YORK }).revision).toBe(expected);
  });

  test.each([-1, 1.5, '9007199254740992', 'new', true, [1], '1969-01-01T00:00Z'])(
    'of %s is malformed',
    (revision) => {
      expect(rideOf({ revision })).toEqual({
        reason: 'malformed',
        detail: expect.stringContaining('revision'),
      });
    },
  );

  test('lowers a tip in either order, and is no conflict', () => {
    const halves = [rideOf(), fareOf({ tip: 21.6 }), fareWith({ revision: 1 }, { tip: 2 })];
    for (const order of [halves, halves.toReversed()])
      expect(merged(order)).toMatchObject({ measures: { rides: 1, totalTip: 2 }, losers: [] });
  });

  test('replaces a half whole', () => {
    expect(
      merged([rideOf({ passengerCount: 2 }), rideOf({ revision: 2 ** 40 })]).fields.passengers,
    ).toBeUndefined();
  });

  test.each([
    [2, 1.8e12, [2]],
    [1.8e12, 1.8e15, [1.8e12]],
    [0, 1.8e12, []],
    [1.7e12, 1.8e12, []],
  ])('of %d that loses to %d leaves the losers %j, in either order', (low, high, losers) => {
    const halves = [low, high].map((revision) => rideOf({ revision }));
    for (const order of [halves, halves.toReversed()])
      expect(merged(order).losers.map(({ revision }) => revision)).toEqual(losers);
  });

  test('conflicts with another of the same number', () => {
    const { losers } = merged([fareWith({ revision: 3 }, { tip: 1 }), fareWith({ revision: 3 }, { tip: 2 })]);
    expect(losers).toMatchObject([{ revision: 3, tipCents: 100 }]);
  });
});

describe('a void', () => {
  const voided = decode(
    'fare',
    'medallion,hack_license,vendor_id,pickup_datetime,void\nM1,H1,VTS,2013-01-01 08:10:00,true',
    RULES,
  );

  test('needs only its key, may come first, and waits for nothing', () => {
    expect(merged([voided]).window).toMatchObject({
      trips: 0,
      waitingFares: 0,
      voidedRides: 0,
      voidedFares: 1,
    });
    expect(merged([voided, fareOf(), rideOf()])).toMatchObject({
      window: { trips: 0, voidedRides: 1, voidedFares: 1 },
      losers: [],
    });
  });

  test('is undone by a higher revision, and each step is progress', () => {
    const steps = [rideOf(), fareOf(), voided, fareWith({ revision: 1, void: 0 })];
    const windows = steps.map((_, at) => merged(steps.slice(0, at + 1)).window);
    expect(windows.map(({ trips }) => trips)).toEqual([0, 1, 0, 1]);
    expect(windows.slice(1).map((window, at) => compareProgress(window, windows[at]))).toEqual([1, 1, 1]);
  });

  test.each([
    [true, true],
    [1, true],
    [false, undefined],
    [0, undefined],
  ])('is read from %s', (value, expected) => {
    expect(rideOf({ void: value }).void).toBe(expected);
  });

  test('that says neither yes nor no is malformed', () => {
    expect(rideOf({ void: 'maybe' })).toEqual({
      reason: 'malformed',
      detail: 'void "maybe" is not true, false, 1 or 0',
    });
  });
});

test('the same versions leave the same trip, in any order and however often', () => {
  const pick = (...values) => fc.constantFrom(...values);
  const version = { revision: pick(0, 0, 1, 2 ** 30, 2 ** 30 + 1), void: pick(0, 0, 0, 1) };
  const half = fc.oneof(
    fc
      .record({
        ...version,
        tripDistanceInMiles: pick(1, 2),
        passengerCount: pick(undefined, 0, 1),
        pickupLat: pick(undefined, -1, 0, 1 / 3),
        pickupLocationId: pick(undefined, '7', 'tract one', 'tract two'),
      })
      .map((fields) => rideOf(fields)),
    fc
      .tuple(
        fc.record({ ...version, tolls_amount: pick('', -1, 0, 1) }),
        fc.record({ payment: pick('CSH', 'NO CHARGE', 'DISPUTE') }),
      )
      .map(([columns, fields]) => fareWith(columns, fields)),
  );
  const orders = fc
    .array(half, { minLength: 2, maxLength: 6 })
    .chain((halves) =>
      fc.tuple(
        fc.constant(halves),
        fc.shuffledSubarray([...halves, ...halves], { minLength: halves.length * 2 }),
      ),
    );
  fc.assert(
    fc.property(orders, ([first, second]) => {
      expect({ ...merged(second), losers: [] }).toEqual({ ...merged(first), losers: [] });
    }),
    SEEDED,
  );
});

describe('a stored field', () => {
  test.each([
    [{ tripTimeInSeconds: 61, dropoffTime: '2013-01-01T08:20:00' }, 61],
    [{ dropoffTime: '2013-01-01T08:20:00' }, 600],
    [{ tripTimeInSeconds: 'x', dropoffTime: '2013-01-01T03:20:00-05:00' }, 600],
    [{ dropoffTime: '2013-01-01T08:00:00' }, undefined],
  ])('takes the duration of %o as %s', (fields, seconds) => {
    expect(merged([rideOf(fields)]).fields.seconds).toBe(seconds);
  });

  test('is absent when it is faulty or too long, and rejects nothing', () => {
    const odd = {
      passengerCount: -1,
      pickupLat: 91,
      pickupLocationId: 'é'.repeat(17),
      dropoffLocationId: 'é'.repeat(16),
    };
    expect(merged([rideOf(odd)]).fields).toEqual({
      vendor: 'VTS',
      dropoffZone: 'é'.repeat(16),
      pickupLon: 1,
      dropoffLon: 0,
      dropoffLat: 40,
    });
  });

  test('is above an absent one, even when it is negative', () => {
    expect(merged([fareWith({ tolls_amount: -1 }), fareWith({ tolls_amount: '' })]).fields.tolls).toBe(-100);
  });
});

describe('measures', () => {
  test.each([
    [59, 0],
    [60, 1],
    [21_600, 1],
    [21_601, 0],
  ])('take a trip of %i seconds as %i timed', (seconds, timedRides) => {
    const { measures } = merged([rideOf({ tripTimeInSeconds: seconds }), fareOf()]);
    expect(measures.timedRides).toBe(timedRides);
    expect(measures.earningsPerHour).toBe(timedRides ? Number(((13 * 3600) / seconds).toFixed(4)) : null);
  });

  test('have an interval from ten trips on', () => {
    const trips = (count) =>
      Array.from({ length: count }, (_, n) => ({ medallion: `M${n}`, tip: n % 2 ? 4 : 0 })).flatMap(
        (trip) => [rideOf(trip), fareOf(trip)],
      );
    expect(merged(trips(9)).measures.tipPerMileLow).toBeNull();
    // Each tip is $2 from what its 2 miles would give: 1.96 × √(10 / 9 × 40) / 20 = 0.6533.
    expect(merged(trips(10)).measures).toMatchObject({
      tipPerMile: 1,
      tipPerMileLow: 0.3467,
      cardTipPerMileHigh: 1.6533,
    });
  });

  test('keep sums of squares exact past 2^53', () => {
    const one = merged([rideOf(), fareOf({ tip: 9999.99 })]).window.pickups.get(HELLS);
    const sum = zeroTotals();
    for (let n = 0; n < 20_001; n++) addTotals(sum, one);
    const { slot } = SUMS_OF.tipPerMileLow[3];
    expect(BigInt(sum.sums[slot + 1]) * BigInt(LIMB) + BigInt(sum.sums[slot])).toBe(999_999n ** 2n * 20_001n);
  });

  test('are unknown in a hopping window only while it holds a part that lacks their sums', () => {
    const old = totalsWith({ rides: 2 });
    const sliding = new SlidingTotals();
    sliding.add(new Map([[HELLS, old]]), 1);
    sliding.add(merged([rideOf(), fareOf()]).window.pickups, 1);
    expect(measuresOf(sliding.totals.get(HELLS))).toMatchObject({ rides: 3, cardRides: null });
    sliding.add(new Map([[HELLS, old]]), -1);
    expect(measuresOf(sliding.totals.get(HELLS))).toMatchObject({ rides: 1, cardRides: 1 });
  });
});
