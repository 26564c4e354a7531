import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect } from 'vitest';

const folder = process.env.TIPSTREAM_REAL_DATA;

export const realData = (path) => resolve(folder ?? '', path);

/** A suite that needs the real trips, which are not in the repository. */
export const describeRealData = (name, suite) =>
  folder ? describe(name, suite) : describe.skip(`${name} (skipped: TIPSTREAM_REAL_DATA is not set)`, suite);

export const expectedSummary = (name) =>
  JSON.parse(readFileSync(realData(`expected/${name}.summary.json`), 'utf8'));

/** Totals must be equal as text, and averages and ratios within 0.0001. */
export function expectSameStats(actualCsv, expectedCsv) {
  const actual = parse(actualCsv);
  const expected = parse(expectedCsv);
  const exact = (rows) => rows.map((row) => row.slice(0, 7).join('|'));
  expect(exact(actual)).toEqual(exact(expected));
  const close = (a, b) => a === b || (a !== '' && b !== '' && Math.abs(a - b) < 0.000_100_1);
  expect(actual.filter((row, i) => !row.every((value, j) => close(value, expected[i][j])))).toEqual([]);
}

export const expectRealStats = (actualCsv, name) =>
  expectSameStats(actualCsv, readFileSync(realData(`expected/${name}.csv`), 'utf8'));
