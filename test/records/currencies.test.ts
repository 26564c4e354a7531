import { expect, test } from 'vitest';
import { readSettings } from '../../src/adapters/settings.js';
import { foldTrips } from '../../src/domain/totals/fold.js';
import { LIMB, SUMS_OF, TOP_LIMB } from '../../src/domain/totals/sums.js';
import { measuresOf } from '../../src/domain/totals/totals.js';
import { ByteReader, ByteWriter } from '../../src/domain/binary/bytes.js';
import { readColumn, writeColumn } from '../../src/domain/binary/columns.js';
import { readByPlace, writeByPlace } from '../../src/domain/totals/sums-codec.js';
import { Windowing } from '../../src/domain/time/windowing.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { packFare, packRide, WORDS } from '../../src/domain/trip/packed-trip.js';
import { Texts } from '../../src/domain/trip/texts.js';
import { currencyShown, plainNumber } from '../../src/records/mapping/numbers.js';
import { RULES } from '../domain/records.js';
import { decode } from '../support/halves.js';

const FORMAT = { letter: 'T', version: 2 };

test.each([
  ['12,50 €', '12.50', 'EUR'],
  ['12 500 Ft', '12500', 'HUF'],
  ['¥1,200.00', '1200.00', 'JPY'],
  ['1200円', '1200', 'JPY'],
  ['-R$ 9,90', '-9.90', 'BRL'],
  ['23,40 zł', '23.40', 'PLN'],
  ["CHF 1'250.50", '1250.50', 'CHF'],
  ['kr. 95,00', '95.00', 'SEK'],
  ['$.50', '0.50', 'USD'],
  ['($3.50)', '-3.50', 'USD'],
  ['1.5e3', '1.5e3', undefined],
  ['12 cats', '12 cats', undefined],
  ['€12 Ft', '€12 Ft', 'EUR'],
])('%s is read as %s', (text, plain, currency) => {
  expect([plainNumber(text, undefined), currencyShown(text)]).toEqual([plain, currency]);
});

test('the bound of an amount follows MAX_FARE, or else CURRENCY, or else the sign', () => {
  const fareOf = (fare, env = {}) =>
    decode(
      'fare',
      JSON.stringify({
        ...{ medallion: 'M', hackLicense: 'H', pickupTime: '2024-07-01T09:00:00Z' },
        ...{ fare, tip: 0, tolls: 15_000, total: fare },
      }),
      { ...RULES, maxCents: readSettings(env).maxCents },
    );
  expect(fareOf(12_500).detail).toMatch(/beyond ±10,000.*MAX_FARE and CURRENCY/);
  expect(fareOf('$12500').reason).toBe('implausible');
  expect(fareOf('12500 Ft')).toMatchObject({ fareCents: 1_250_000, fields: { tolls: 1_500_000 } });
  expect(fareOf(20_000_000, { CURRENCY: 'idr' })).toMatchObject({ fareCents: 2e9, fields: { total: 2e9 } });
  expect(fareOf(20_000_000.01, { CURRENCY: 'IDR' }).reason).toBe('implausible');
  expect(fareOf('501 Ft', { CURRENCY: 'HUF', MAX_FARE: '500' }).reason).toBe('implausible');
  expect(fareOf(10).fields).toEqual({ total: 1000 });
});

test.each([
  [{ MAX_FARE: '20000001' }, /MAX_FARE.*from 1 to 20,000,000/],
  [{ MAX_FARE: '12.500' }, /MAX_FARE/],
  [{ CURRENCY: 'euro' }, /CURRENCY.*ISO 4217/],
  [{ UNITS: 'm' }, /UNITS.*mi or km/],
])('%o is refused', (env, message) => {
  expect(() => readSettings(env)).toThrow(message);
});

test('a column of a page holds the largest amounts of both signs', () => {
  const words = Int32Array.of(2e9 + 1, -2e9, 0, 7);
  const read = new Int32Array(4);
  const out = new ByteWriter(FORMAT);
  writeColumn(out, 0, words, 0, 1, 4);
  const input = new ByteReader(out.finish(), FORMAT, 'a column');
  input.unsigned();
  readColumn(input, read, 0, 1, 4);
  expect(read).toEqual(words);
});

test('the squares of the largest amounts are summed and stored exactly', () => {
  const size = 5000;
  const tips = Array.from({ length: size }, (_, index) => 2e9 - index * 7919);
  const words = new Int32Array(size * WORDS);
  tips.forEach((tip, index) => {
    packRide(100, 0, 0, words, index * WORDS);
    packFare(2e9, tip, true, words, index * WORDS);
  });
  const folded = new Map();
  foldTrips({ words, texts: new Texts(), size, width: WORDS }, new Windowing(3600, TimeZone.UTC), folded, {});
  const out = new ByteWriter(FORMAT);
  writeByPlace(out, folded.get(0).pickups);
  const totals = readByPlace(new ByteReader(out.finish(), FORMAT, 'the sums')).get(0);
  const { slot } = SUMS_OF.cardTipPerKmLow[3];
  const [low, high, top] = totals.sums.slice(slot, slot + 3).map(BigInt);
  expect(low + high * BigInt(LIMB) + top * BigInt(TOP_LIMB)).toBe(
    tips.reduce((sum, tip) => sum + BigInt(tip) ** 2n, 0n),
  );
  const mean = (tips[0] + tips[size - 1]) / 200;
  const error = (79.19 * Math.sqrt((size * (size + 1)) / 12)) / Math.sqrt(size);
  const measures = measuresOf(totals);
  expect(measures).toMatchObject({ totalFare: 2e7 * size, totalKm: 8046.72, tipPerMile: mean });
  expect(measures.cardTipPerKmLow).toBeCloseTo((mean - 1.96 * error) / 1.609344, 2);
});
