import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { UsageError } from '../../src/domain/errors.js';
import { csv, HALVES, HEADER, read, ROWS } from './support.js';

const TABLE = [HEADER, ...ROWS];
const everyCell = (change) => TABLE.map((row) => row.map(change));
const withTimes = (...times) => csv([HEADER, ...ROWS.map((row, i) => row.with(3, times[i]))]);
const withFares = (delimiter, ...fares) =>
  csv([HEADER, ...ROWS.map((row, i) => row.with(8, fares[i]))], delimiter);
const commas = everyCell((cell) => cell.replace('.', ','));

test.each(
  Object.entries({
    clean: csv(),
    'a byte-order mark': `\uFEFF${csv(everyCell((cell) => `"${cell}"`))}`,
    'UTF-16': iconv.encode(csv(TABLE, '\t', '\r\n'), 'utf-16le', { addBOM: true }),
    'UTF-16, big-endian': iconv.encode(csv(), 'utf-16be', { addBOM: true }),
    'Windows-1252 in a column that is not read': iconv.encode(
      csv(TABLE.map((row) => [...row, 'Café'])),
      'windows-1252',
    ),
    CR: csv(TABLE, ',', '\r'),
    'CR CR LF': csv(TABLE, ',', '\r\r\n'),
    'no last line end': csv().trimEnd(),
    semicolons: csv(TABLE, ';'),
    pipes: csv(TABLE, '|'),
    'spaces around fields': csv(TABLE, ' , '),
    'decimal commas': csv(commas, ';'),
    'quoted decimal commas': csv(commas.map((row) => row.map((cell) => `"${cell}"`))),
    'dollars and thousands': withFares(',', '$8.50', '"$1,234.50"', '($3.50)'),
    'European thousands': withFares(';', '8,50', '1.234,50', '-3,50'),
    'spaced thousands': withFares(';', '8,50 €', '1\u00A0234,50 €', '−3,50 €'),
    'cards as typed': csv().replace('CRD', 'Credit Card').replace('CRD', 'crd.'),
    'full-width digits': csv().replace('-73.98', '－７３．９８').replace('8.5', '８.５'),
    'headers as typed': csv([HEADER.map((name) => ` ${name.toUpperCase().replace('_', ' ')} `), ...ROWS]),
    'columns in another order': csv(TABLE.map((row) => row.toReversed())),
    'index and extra columns': csv(TABLE.map((row, i) => [i ? i : '', ...row, i ? '"a, b"' : 'note'])),
    "R's row names": csv([HEADER, ...ROWS.map((row, i) => [i + 1, ...row])]),
    'trailing commas': csv(TABLE, ',', ',,\n'),
    'trailing commas on one row': csv([HEADER, [...ROWS[0], ''], ROWS[1], ROWS[2]]),
    'empty rows': csv(TABLE, ',', '\n\n,,,,,,,,,,\n  \n'),
    'titles above the header': `Taxi trips, January\nExported 2013-02-01 10:00:00\n\n${csv()}`,
    'a sep= line': `sep=;\n${csv(TABLE, ';')}`,
    'a repeated header': `${csv([HEADER, ROWS[0]])}\uFEFF${csv([HEADER, ROWS[1], ROWS[2]])}`,
    'a note of several lines': csv(TABLE.map((row, i) => [...row, i ? '"one,\n\n""two"""' : 'note'])),
    'a first column of several lines': csv(TABLE.map((row, i) => [i ? '"one\ntwo"' : 'note', ...row])),
    'American dates': withTimes('1/13/2013 4:36 AM', '1/2/2013 4:05 PM', '01/03/2013 12:00:00 AM'),
    'two-digit years': withTimes('1/13/13 4:36', '1/2/13 16:05', '1/3/13 0:00'),
    'dotted dates': withTimes('13.01.2013 04:36', '02.01.2013 16:05:00', '3.1.2013 00:00'),
    'named months': withTimes('13-Jan-2013 04:36', '"January 2, 2013 4:05 pm"', '2013 Jan 03 12:00:00 AM'),
    'ISO in its forms': withTimes(
      '2013-01-13T04:36:00.000',
      '2013-01-02T11:05:00-05:00',
      '2013/01/03 00:00 UTC',
    ),
    'times since 1970': withTimes('1358051760', '1357142700000', '1357171200000000'),
    "a spreadsheet's days": withTimes('41287.1916666667', '41276.6701388889', '41277'),
  }),
)('%s', async (_name, content) => {
  expect(await read(content)).toMatchObject({ halves: HALVES, rejected: [], warnings: [], faults: [] });
});

test.each([
  ['key', 0, 'Café', /medallion, hack license or vendor is not valid UTF-8/],
  ['payment', 7, 'Crédit', /payment type "Cr.dit" is not valid UTF-8/],
  ['fare', 8, '8.50 €', /fare "8.50 ." is not valid UTF-8/],
])('a %s in Windows-1252 is rejected, however late it comes', async (_name, column, value, why) => {
  const text = csv([HEADER, ...Array(1500).fill(ROWS[1]), ROWS[0].with(column, value)]);
  expect((await read(text)).rejected).toEqual([]);
  expect((await read(iconv.encode(text, 'windows-1252'))).rejected.at(-1)).toMatch(why);
});

test('UTF-16 with no byte-order mark is refused', async () => {
  await expect(read(iconv.encode(csv(), 'utf-16be'))).rejects.toThrow(/save it as UTF-8/);
});

test('ids lose what a spreadsheet or a data frame added, and one that it rounded is refused', async () => {
  const ids = ['2013000001.0', '"2,013,000,001"', '"=""2013000001"""', '2.013E+09'];
  const { halves, rejected } = await read(csv([HEADER, ...ids.map((id) => ROWS[0].with(0, id))]));
  expect(halves.map((half) => half.split(' ')[1])).toEqual(Array(6).fill('2013000001'));
  expect(rejected[0]).toMatch(/^5 ride: a spreadsheet has rounded the id "2.013E\+09"/);
});

describe('day or month first', () => {
  const ambiguous = withTimes('1/2/2013 4:36', '1/2/2013 16:05', '1/3/2013 0:00');

  test('is never guessed', async () => {
    const reading = read(ambiguous);
    await expect(reading).rejects.toThrow(UsageError);
    await expect(reading).rejects.toThrow(/line 2: "1\/2\/2013 4:36" is ambiguous.*--date-order day-first/);
  });

  test.each([
    ['month-first', '2013-01-02T04:36'],
    ['day-first', '2013-02-01T04:36'],
  ])('is settled by the flag %s', async (dateOrder, time) => {
    expect((await read(ambiguous, { dateOrder })).halves[0]).toContain(time);
  });

  test('is settled by a date far below', async () => {
    const rows = [...Array(3000).fill(ROWS[0].with(3, '1/2/2013 4:36')), ROWS[0].with(3, '13/2/2013 4:36')];
    expect((await read(csv([HEADER, ...rows]))).halves[0]).toContain('2013-02-01T04:36');
  });

  test('does not matter on the first of January', async () => {
    const { halves } = await read(withTimes('1/1/13 4:36', '1/1/13 4:37', '1/1/13 4:38'));
    expect(halves[0]).toContain('2013-01-01T04:36');
  });

  test('is day first with dots, and says so', async () => {
    const { halves, warnings } = await read(ambiguous.replaceAll('/', '.'));
    expect(halves[0]).toContain('2013-02-01T04:36');
    expect(warnings).toEqual([expect.stringContaining('--date-order month-first')]);
  });

  test('rejects the row that goes against the rest', async () => {
    const { rejected } = await read(withTimes('1/13/2013 4:36', '1/14/2013 4:36', '15/1/2013 4:36'));
    expect(rejected[0]).toMatch(/^4 ride: pickup time "15\/1\/2013 4:36" is not month-first/);
  });
});

describe('a number that reads two ways', () => {
  const text = csv([HEADER, 'A1;L1;VTS;2013-01-13 04:36:00;1;;;CRD;1,234;0;0'.split(';')], ';');

  test('is never guessed', async () => {
    await expect(read(text)).rejects.toThrow(/line 2: the mark in "1,234".*--decimal comma/);
  });

  test.each([
    ['point', ' 123400 '],
    ['comma', ' 123 '],
  ])('is settled by the flag %s', async (decimal, cents) => {
    expect((await read(text, { decimal })).halves[1]).toContain(cents);
  });

  test('is rejected when it comes after the first rows have shown no mark', async () => {
    const whole = text.split('\n')[1].replace('1,234', '5');
    const { rejected } = await read(text.replace('\n', `\n${`${whole}\n`.repeat(1200)}`));
    expect(rejected).toEqual([
      '1202 fare: fare "1,234" reads two ways; add --decimal point or --decimal comma, or set DECIMAL',
    ]);
  });
});

test.each(['"1,2"', '1.2.3', '$', '1 2', '0x10', '5²', '--5'])(
  '%s among decimal points is no number',
  async (fare) => {
    const { rejected } = await read(withFares(',', '8.5', '1234.5', fare));
    expect(rejected).toEqual([expect.stringMatching(/^4 fare: fare .* is not a number/)]);
  },
);
