// Totals as they are stored, read back, revised and turned into measures.
import { expect, test } from 'vitest';
import { ByteReader, ByteWriter } from '../../../src/domain/binary/bytes.js';
import { revise } from '../../../src/domain/totals/revise.js';
import { indexByPlace, readByPlace, writeByPlace } from '../../../src/domain/totals/sums-codec.js';
import { LIMB, SUMS_OF } from '../../../src/domain/totals/sums.js';
import { emptyWindow, measureOf, routeOf, zeroTotals } from '../../../src/domain/totals/totals.js';
import { Figures } from '../../../src/domain/unusual/figures.js';
import { basicSumsByPlace, totalsWith } from '../sums.js';

const FORMAT = { letter: 'X', version: 2 };

test.each([[[0]], [[15]], [[16]], [[39]], [[3, 17, 32]]])(
  'places %j are read alone, up to the last',
  (only) => {
    const out = new ByteWriter(FORMAT);
    writeByPlace(
      out,
      new Map(Array.from({ length: 40 }, (_, place) => [place, totalsWith({ rides: place + 1 })])),
    );
    const frame = out.finish();
    const input = () => new ByteReader(frame, FORMAT, 'a row');
    for (const read of [readByPlace(input(), only), indexByPlace(input())(only)]) {
      expect([...read].map(([place, { rides }]) => [place, rides])).toEqual(
        only.map((place) => [place, place + 1]),
      );
    }
  },
);

test('version 1 holds rides and miles with no sign, and money with one', () => {
  const out = new ByteWriter({ ...FORMAT, version: 1 });
  for (const number of [1, 7, 3]) out.unsigned(number);
  for (const cents of [-950, 200]) out.signed(cents);
  out.unsigned(415);
  out.signed(-100);
  out.unsigned(125);
  expect(basicSumsByPlace(readByPlace(new ByteReader(out.finish(), FORMAT, 'a row')))).toEqual({
    7: { rides: 3, fareCents: -950, tipCents: 200, centimiles: 415, cardTipCents: -100, cardCentimiles: 125 },
  });
});

test('the interval counts the high part of each sum of products', () => {
  // Ten trips of 20 miles, half with a tip of $10 and half with $30: $1 a mile, with a standard error of 1/6.
  const sums = [10, 20_000, 20_000, 50_000_000, 40_000_000, 40_000_000];
  const totals = zeroTotals();
  SUMS_OF.tipPerMileHigh.forEach(({ slot, parts }, at) => {
    totals.sums[slot] = parts > 1 ? sums[at] % LIMB : sums[at];
    if (parts > 1) totals.sums[slot + 1] = Math.floor(sums[at] / LIMB);
  });
  expect([measureOf(totals, 'tipPerMileLow'), measureOf(totals, 'tipPerMileHigh')]).toEqual([0.6733, 1.3267]);
});

test('sums that a row lacked do not raise its revision, and a moved dropoff does', () => {
  const windowOf = (totals, dropoff) => ({
    ...emptyWindow(),
    pickups: new Map([[0, totals]]),
    dropoffs: new Map([[dropoff, totals]]),
    routes: new Map([[routeOf(0, dropoff), 1]]),
  });
  const whole = zeroTotals();
  whole.sums[0] = 1;
  const stored = revise(undefined, windowOf(totalsWith({ rides: 1 }), 1), 'a row');
  const filled = revise(stored, windowOf(whole, 1), 'a row');
  expect(filled.details).not.toEqual(stored.details);
  expect([filled.revision, revise(filled, windowOf(whole, 2), 'a row').revision]).toEqual([1, 2]);
});

test('a place with no rides has no fare or tip per mile to watch', () => {
  const figures = new Figures(new Map([[2, totalsWith({ rides: 1, fareCents: 900, centimiles: 100 })]]));
  for (const place of [1, 3]) {
    expect(['rides', 'averageFare', 'tipPerMile'].map((name) => figures.of(place, name))).toEqual([
      0,
      NaN,
      NaN,
    ]);
  }
});
