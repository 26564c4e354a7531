import { expect, test } from 'vitest';
import { MAX_LINE_BYTES } from '../../src/records/csv/layout.js';
import { csv, HALVES, HEADER, read, ROWS } from './support.js';

const both = (line, problem) => ['ride', 'fare'].map((side) => `${line} ${side}: ${problem}`);
const around = (row) => [HEADER, ROWS[0], row, ROWS[1], ROWS[2]];

test.each([
  ['one field too many', ROWS[0].toSpliced(8, 0, '1'), 'the row has 12 fields where 11 are expected'],
  ['one field too few', ROWS[0].toSpliced(8, 1), 'the row has 10 fields where 11 are expected'],
  [
    'a cell deleted in a spreadsheet',
    [...ROWS[0].toSpliced(7, 1), ''],
    'the fields of the row are shifted out of their columns',
  ],
  ['a quote that never closes', ROWS[0].with(7, '"CRD'), 'a quoted field is not closed'],
  ['a quote in the first field', ROWS[0].with(0, '"A1'), 'a quoted field is not closed'],
  [
    'a line past the limit',
    ROWS[0].with(2, 'x'.repeat(MAX_LINE_BYTES * 2)),
    'the line is longer than the limit of 2 MB',
  ],
])('%s costs that row alone', async (_name, row, problem) => {
  expect(await read(csv(around(row)))).toMatchObject({ halves: HALVES, rejected: both(3, problem) });
});

test('trailing commas do not hide a shift', async () => {
  const rows = around(ROWS[0]).map((row) => [...row, '']);
  for (const shifted of [ROWS[0].toSpliced(8, 0, '1'), [...ROWS[0].toSpliced(8, 1), '']]) {
    const { halves, rejected } = await read(csv(rows.with(2, shifted)));
    expect([halves, rejected.length]).toEqual([HALVES, 2]);
  }
});

test('an empty last column does not hide a shift', async () => {
  const rows = around(ROWS[0].toSpliced(8, 0, '1')).map((row, i) => [...row, i ? '' : 'airport_fee']);
  expect(await read(csv(rows))).toMatchObject({
    halves: HALVES,
    rejected: both(3, 'the row has 13 fields where 12 are expected'),
  });
});

test.each([0, 7])('two stray quotes in column %i do not swallow the rows between them', async (column) => {
  const opens = ROWS[0].with(column, '"x');
  const closes = ROWS[2].with(column, 'x"');
  const { halves, rejected } = await read(csv([HEADER, opens, ROWS[1], closes]));
  expect(rejected).toEqual(both(2, 'a quoted field is not closed'));
  expect(halves.slice(0, 2)).toEqual(HALVES.slice(2, 4));
});

test('a fault in a field that no statistic uses rejects nothing', async () => {
  const rows = [ROWS[0].with(10, ''), ROWS[1].with(10, 'n/a'), ROWS[2]];
  expect(await read(csv([HEADER, ...rows]))).toMatchObject({ halves: HALVES, rejected: [] });
});

test('a bad tip leaves the ride of its row alone', async () => {
  expect(await read(csv([HEADER, ROWS[0].with(9, 'abc')]))).toMatchObject({
    halves: [HALVES[0]],
    rejected: ['2 fare: tip "abc" is not a number'],
  });
});

test('a file that ends mid-row says so', async () => {
  expect(await read(csv().slice(0, -8))).toMatchObject({
    halves: HALVES.slice(0, 4),
    rejected: both(4, 'the file ends in the middle of this row'),
  });
});

test('lines are numbered as in an editor, across titles, empty lines and long rows', async () => {
  const rows = [[...HEADER, 'note'], ...Array(2000).fill([...ROWS[0], '"a\r\nb"']), [], ['oops']];
  const { halves, rejected } = await read(`Title\r\n${csv(rows, ',', '\r\n')}`);
  expect(halves).toHaveLength(4000);
  expect(rejected).toEqual(both(4004, 'the row has 1 field where 12 are expected'));
});

test('rows below a header with other columns are not read by the first header', async () => {
  const swapped = [HEADER, ROWS[0]].map((row) => row.with(8, row[9]).with(9, row[8]));
  const { halves, faults } = await read(csv() + csv(swapped));
  expect(halves).toEqual(HALVES);
  expect(faults).toEqual([expect.stringContaining('line 5: a header with other columns begins here')]);
});
