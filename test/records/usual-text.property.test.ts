// Holds each fast parser of a value to the general one. A space before a text changes nothing in its
// value, and keeps the general parser from trying the fast one first.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fastDecimal, parseDecimal } from '../../src/domain/messages/amounts.js';
import { CLOCK_BYTES, fastClock, fastOffset, parseTime } from '../../src/domain/time/time.js';
import { SEEDED } from '../domain/records.js';
import { AMOUNT, coordinate } from './values.js';

test('the fast parser of decimals declines a text, or agrees with the general one', () => {
  // The low byte of İ is the digit 0.
  const scrambled = fc.string({ unit: fc.constantFrom(...'00123456789...-e:/İ'), maxLength: 11 });
  let taken = 0;
  const property = fc.property(fc.oneof(scrambled, AMOUNT, coordinate(-73)), (text) => {
    const bytes = Buffer.from(`-${text}5`);
    const value = fastDecimal(bytes, 1, bytes.length - 1);
    expect(parseDecimal(text)).toBe(parseDecimal(` ${text}`));
    if (Number.isNaN(value)) return;
    taken++;
    expect(value).toBe(parseDecimal(` ${text}`));
  });
  fc.assert(property, { ...SEEDED, numRuns: 5000 });
  expect(taken).toBeGreaterThan(2500);
});

test('the fast parser of times, given any one character changed, declines or agrees with the general one', () => {
  for (const time of ['2024-02-29 23:59:59', '0001-10-30T14:00:00Z', '2013-11-03T01:30:00-18:30']) {
    for (let at = 0; at < time.length; at++) {
      for (const other of '0123456789/:-+ TtZ.İ') {
        const text = time.slice(0, at) + other + time.slice(at + 1);
        const bytes = Buffer.from(text);
        const expected = parseTime(` ${text}`);
        const local = fastClock(bytes, 0, bytes.length);
        const offset = bytes.length > CLOCK_BYTES ? fastOffset(bytes, CLOCK_BYTES, bytes.length) : undefined;
        expect(parseTime(text), text).toEqual(expected);
        if (text === time || !Number.isNaN(local + (offset ?? 0)))
          expect({ local, offset, hasClock: true }, text).toEqual(expected);
      }
    }
  }
});
