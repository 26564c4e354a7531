import { expect, test } from 'vitest';
import { DAY } from '../../../src/domain/time/time.js';
import { coveredStretches } from '../../../src/domain/totals/coverage.js';

const dates = (...counts) =>
  counts.map((trips, date) => {
    const span = { start: date * DAY, end: (date + 1) * DAY };
    return { ...span, trips, active: span };
  });

test('a date of strays is not covered, even in the very middle of the trips', () => {
  expect(coveredStretches([dates(1000, 2, 1000)], 0)).toEqual([
    { start: 0, end: DAY },
    { start: 2 * DAY, end: 3 * DAY },
  ]);
});
