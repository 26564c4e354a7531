import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { readLines } from '../../src/trip-files/containers/lines.js';
import { plainNumber } from '../../src/records/mapping/numbers.js';
import { Ordinals } from '../../src/trip-files/tables/ordinals.js';
import { splitLine } from '../../src/domain/messages/csv.js';
import { hundredthsOf, parseAmount } from '../../src/domain/messages/amounts.js';
import { TipstreamError } from '../../src/domain/errors.js';
import { csv, read } from './support.js';
import { capture } from './writers.js';

const seeded = (numRuns) => ({ seed: 2013, numRuns });
const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 30 });

test('a row splits as csv-parse splits it', () => {
  const field = fc.tuple(textOf('a', ' ', '"', ',', ';', '\t', '|', '\n', 'é'), fc.boolean());
  const row = fc.array(field, { minLength: 2, maxLength: 6 });
  const property = fc.property(row, fc.constantFrom(',', ';', '\t', '|'), (fields, delimiter) => {
    const write = ([text, quote]) =>
      quote || /["\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
    const line = fields.map(write).join(delimiter);
    expect([splitLine(line, delimiter)]).toEqual(parse(line, { delimiter }));
  });
  fc.assert(property, seeded(2000));
});

test('lines do not depend on where the chunks end', async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1 });
  const property = fc.asyncProperty(textOf('a', 'é', '\r', '\n', '\r\n'), sizes, async (text, lengths) => {
    async function* chunks() {
      const bytes = Buffer.from(text);
      for (let at = 0, i = 0; at < bytes.length; i++)
        yield bytes.subarray(at, (at += lengths[i % lengths.length]));
    }
    const found = [];
    for await (const { first, texts } of readLines(chunks()))
      texts.forEach((line, i) => (found[first + i - 1] = line));
    const expected = text.split(/\r?\r?\n|\r/);
    expect(found).toEqual(expected.at(-1) === '' ? expected.slice(0, -1) : expected);
  });
  await fc.assert(property, seeded(1000));
});

test('an amount reads back as it was formatted for a locale', () => {
  const formats = Object.entries({
    'en-US': 'point',
    'de-CH': 'point',
    'de-DE': 'comma',
    'fr-FR': 'comma',
  }).flatMap(([locale, mark]) =>
    [{}, { style: 'currency', currency: locale === 'en-US' ? 'USD' : 'EUR', currencySign: 'accounting' }].map(
      (options) => [new Intl.NumberFormat(locale, options), mark],
    ),
  );
  const cents = fc.integer({ min: -200_000_000, max: 200_000_000 });
  const property = fc.property(cents, fc.constantFrom(...formats), (amount, [format, mark]) => {
    expect(hundredthsOf(parseAmount(plainNumber(format.format(amount / 100), mark)))).toBe(amount);
  });
  fc.assert(property, seeded(2000));
});

test('ordinals count as a map does, while their table grows', () => {
  const ordinals = new Ordinals();
  const counts = new Map();
  const wrong = fc.sample(fc.integer({ min: 0, max: 9999 }), seeded(30_000)).filter((n) => {
    counts.set(n, (counts.get(n) ?? 0) + 1);
    return ordinals.next(Math.imul(n >> 1, 0x9e3779b1), ((n % 3) << 30) | (n & 1)) !== counts.get(n);
  });
  expect(wrong).toEqual([]);
});

test('a file with bytes changed or cut gives records or a clear error', async () => {
  const text = Buffer.from(csv());
  const events = capture(['M,L,CMT,2019-03-14 09:00:00,CRD,10,0,0,2.5,0,12.5', null]);
  const files = fc.constantFrom(text, gzipSync(text), Buffer.from(zipSync({ a: text })), events);
  const changes = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 10, 34, 44, 59, 123, 255)), {
    maxLength: 4,
  });
  const property = fc.asyncProperty(files, changes, fc.option(fc.nat(400)), async (file, edits, length) => {
    const bytes = Buffer.from(file);
    for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
    const outcome = await read(bytes.subarray(0, length ?? undefined)).catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(TipstreamError);
    else expect(outcome.records.every(({ line }) => line >= 1)).toBe(true);
  });
  await fc.assert(property, seeded(250));
});
