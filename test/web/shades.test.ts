import { expect, test } from 'vitest';
import { Shades } from '../../web/map/shades.js';

const classesOf = (measure, values) => {
  const rows = values.map((value) => ({ rank: 1, [measure]: value }));
  const shades = new Shades(rows, measure);
  return rows.map((row) => shades.classOf(row));
};

test('one outlier does not wash out the other ratios', () => {
  expect(new Set(classesOf('tipPerMile', [0.1, 0.2, 0.3, 0.4, 0.5, 90])).size).toBe(6);
});

test('busy places differ in shade, however many places have a handful of rides', () => {
  const classes = classesOf('rides', [1250, 620, 400, 200, ...Array(80).fill(2)]);
  expect(classes.slice(0, 5)).toEqual(['shade-5', 'shade-4', 'shade-3', 'shade-2', 'shade-0']);
});
