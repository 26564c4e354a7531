import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowsToJson, toJson } from '../../src/pipeline/query/api/json.js';
import { SEEDED } from '../domain/records.js';

test('rows are written exactly as the general writer would write them', () => {
  const value = fc.oneof(
    fc
      .tuple(fc.maxSafeInteger(), fc.nat(16), fc.nat(5))
      .map(([n, digits, places]) => (n % 10 ** digits) / 10 ** places),
    fc.double(),
    fc.constantFrom(null, -0, 0.0001, -999_999_999.9999, 1e9, '\u202e\u009b"'),
    fc.string({ unit: 'binary', maxLength: 40 }),
  );
  const rows = fc.array(fc.tuple(value, value, value).map(([a, b, c]) => ({ a, b, c })));
  fc.assert(
    fc.property(rows, (some) => void expect(rowsToJson(some)).toBe(toJson(some))),
    SEEDED,
  );
});
