import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { quoteCsv, splitLine } from '../../src/domain/messages/csv.js';
import { messageLetter } from '../../src/domain/dead-letters/letters.js';
import { membersOf, parseJson } from '../../src/records/bodies/json.js';
import { aFare, aRide, RULES, SEEDED } from '../domain/records.js';
import { arrivalsOf, halfOf, readBodies, shown } from '../support/halves.js';

const MANY = { ...SEEDED, numRuns: 2000 };
const madeOf = (...pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 12 });

describe('splitLine', () => {
  function byLibrary(text) {
    try {
      return parse(text, { record_delimiter: '\r' })[0];
    } catch {
      return undefined;
    }
  }

  test('reads any row that is quoted as it should be', () => {
    const row = fc.array(madeOf('a', 'é', ' ', ',', '"', '\r', '\n'), { minLength: 1, maxLength: 4 });
    const property = fc.property(row, (fields) => {
      expect(splitLine(fields.map(quoteCsv).join(), ',')).toEqual(fields);
    });
    fc.assert(property, SEEDED);
  });

  test('agrees with csv-parse on any text that it takes', () => {
    let taken = 0;
    const property = fc.property(madeOf('a', ',', '"', '""', '\n'), (text) => {
      const strict = byLibrary(text);
      if (strict) expect(splitLine(text, ',')).toEqual(strict);
      if (strict) taken++;
    });
    fc.assert(property, MANY);
    expect(taken).toBeGreaterThan(300);
  });

  test('allows blanks around a quoted field', () => {
    expect(splitLine('a, "b,c"\t,"d" ', ',')).toEqual(['a', 'b,c', 'd']);
  });
});

describe('parseJson', () => {
  test('gives the text and number members that JSON.parse gives', () => {
    const value = fc.oneof(
      fc.jsonValue({ maxDepth: 3 }),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
    );
    const members = fc.dictionary(madeOf('f', '"', '\\', '{', ':', '1234567890'), value);
    const property = fc.property(members, fc.nat(2), (object, indent) => {
      const text = JSON.stringify(object, undefined, indent);
      const expected = Object.entries(JSON.parse(text))
        .filter(([, each]) => ['string', 'number'].includes(typeof each))
        .map(([name, each]) => [name, String(each)]);
      const { names, cells } = membersOf(parseJson(text), {});
      expect(expected.map(([name]) => [name, cells[names.indexOf(name)]])).toEqual(expected);
    });
    fc.assert(property, SEEDED);
  });

  test('refuses what JSON.parse refuses', () => {
    const tail = madeOf('12345678901234567', '0', '-', '.', 'e', ',', ':', '"f"', '[', ']', '{', '}');
    const property = fc.property(tail, (rest) => {
      const text = `{"f":${rest}}`;
      let valid = true;
      try {
        JSON.parse(text);
      } catch {
        valid = false;
      }
      expect(parseJson(text) === undefined).toBe(!valid);
    });
    fc.assert(property, {
      ...MANY,
      examples: [['12345678901234567,12345678901234567:0'], ['012345678901234567']],
    });
  });
});

describe.each([
  ['ride', aRide()],
  ['fare', aFare()],
] as const)('any body of a %s', (side, good) => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    madeOf('9', '-', 'e', '.', '"', ',', '\n', '\\', '[', 'ß', '\\ud800').map((text) => Buffer.from(text)),
  );
  const edits = fc.array(fc.tuple(fc.nat(good.length), fc.nat(3), piece), { minLength: 1, maxLength: 3 });
  const edited = edits.map((list) =>
    list.reduce(
      (bytes, [at, cut, put]) => Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + cut)]),
      Buffer.from(good),
    ),
  );

  test('is a rejection that can be stored, or a half that a cell holds without loss', () => {
    const met = new Set();
    const bodies = fc.oneof({ arbitrary: edited, weight: 8 }, fc.uint8Array(), fc.string(), fc.jsonValue());
    const property = fc.property(bodies, (body) => {
      for (const each of readBodies(side, [body], RULES)) {
        const decoded = shown(each);
        met.add(decoded.side ?? decoded.reason);
        if (decoded.side === undefined) {
          const letter = messageLetter(side, decoded, body, each.key);
          expect(letter.detail).toMatch(/^.{10,500}$/s);
          if (body instanceof Uint8Array)
            expect(Buffer.from(letter.body, letter.encoding).equals(body)).toBe(true);
        } else expect(halfOf(arrivalsOf([decoded])[0])).toEqual(decoded);
      }
    });
    fc.assert(property, MANY);
    expect([...met]).toEqual(expect.arrayContaining([side, 'malformed']));
  });
});
