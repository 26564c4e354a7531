import { expect, test } from 'vitest';
import { intervalOf } from '../../../src/domain/totals/noise.js';

test('an interval is shown from 0 up, unless its figure is below 0', () => {
  const row = { tipPerMile: 0.5, tipPerMileLow: -0.25, tipPerMileHigh: 1.25 };
  expect(intervalOf(row, 'tipPerMile')).toEqual([0, 1.25]);
  expect(intervalOf({ ...row, tipPerMile: -0.1 }, 'tipPerMile')).toEqual([-0.25, 1.25]);
});
