import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitLine } from '../../src/domain/messages/csv.js';
import { Batch } from '../../src/records/batch.js';
import { Shapes } from '../../src/records/bodies/shapes.js';
import { CsvRows } from '../../src/records/bytes/csv-rows.js';
import { SEEDED } from '../domain/records.js';

test('the fast splitter declines a row, or finds the fields that the general one finds', () => {
  const text = fc.string({ unit: fc.constantFrom(...'aaaaaaaaaaaaaaaaé ",;\t\r\n'), maxLength: 6 });
  const cells = fc.array(
    fc.oneof(
      text,
      text.map((cell) => `"${cell}"`),
    ),
    { minLength: 2, maxLength: 4 },
  );
  const delimiters = fc.constantFrom(',', ',', ';', '\t');
  let taken = 0;
  const property = fc.property(
    cells,
    delimiters,
    fc.constantFrom('', '\n', '\r\n'),
    (row, delimiter, end) => {
      const bytes = Buffer.from(row.join(delimiter) + end);
      const rows = new CsvRows(
        new Shapes({}).ofFirstLine(['fare', 'tip', 'x'].join(delimiter)),
        Batch.of([]),
      );
      const { cells: fields } = rows;
      const next = rows.cut(bytes, 0);
      if (next < 0) return;
      taken++;
      const line = bytes.toString('utf8', 0, next);
      const found = [1, 2, 3].map((field) =>
        bytes.toString('utf8', fields.starts[field], fields.ends[field]),
      );
      expect(found).toEqual(splitLine(line.replace(/\r?\n$/, ''), delimiter));
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: 5000 });
  expect(taken).toBeGreaterThan(400);
});
