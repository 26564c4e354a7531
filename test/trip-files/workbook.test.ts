import { expect, test } from 'vitest';
import { csv, HALVES, HEADER, read, ROWS } from './support.js';
import { workbook } from './writers.js';

const text = (value) => `<x:c t="inlineStr"><x:is><x:t>${value}</x:t></x:is></x:c>`;
const number = (value, style = 0) => `<x:c s="${style}"><x:v>${value}</x:v></x:c>`;
const row = (cells, at) => `<x:row${at ? ` r="${at}"` : ''}>${cells.join('')}</x:row>`;
const daysOf = (time, from = 25_569) => Date.parse(`${time}Z`) / 86_400_000 + from;

/** As Excel stores a row: numbers to 17 digits, and a time as days, in a format that hides its seconds. */
const typed = (cells, from) =>
  cells.map((cell, at) => {
    if (at === 3) return number(daysOf(cell, from), 1);
    return Number.isNaN(Number(cell)) ? text(cell) : number(Number(cell).toPrecision(17), at > 7 ? 3 : 0);
  });
const sheet = (rows) => [HEADER.map(text), ...rows].map((cells) => row(cells)).join('');
const TRIPS = sheet(ROWS.map((cells) => typed(cells)));

test.each(
  Object.entries({
    'numbers and times': workbook({ TRIPS }),
    'text alone': workbook({ Trips: sheet(ROWS.map((cells) => cells.map(text))) }),
    'days from 1904': workbook(
      { Trips: sheet(ROWS.map((cells) => typed(cells, 24_107))) },
      { properties: 'date1904="1"' },
    ),
    'shared texts in runs, with a phonetic guide': workbook(
      { Trips: TRIPS.replace(text('A1'), '<x:c t="s"><x:v>1</x:v></x:c>') },
      { strings: ['<t/>', '<r><t>_x0041_</t></r><r><t>1</t></r><rPh><t>ay</t></rPh>'] },
    ),
    'a formula': workbook({
      Trips: TRIPS.replace(text('VTS'), '<x:c t="str"><x:f>UPPER("vts")</x:f><x:v>VTS</x:v></x:c>'),
    }),
    'a line end in a header': workbook({ Trips: TRIPS.replace('tip_amount', 'Tip,\namount') }),
  }),
)('a workbook with %s', async (_name, content) => {
  expect(await read(content)).toMatchObject({ halves: HALVES, rejected: [], warnings: [], faults: [] });
});

test('a time keeps the seconds that its format hides, and a number the digits that were typed', async () => {
  const { halves } = await read(
    workbook({ Trips: sheet([typed(ROWS[0].with(3, '2013-01-13 04:36:59').with(9, '1.005'))]) }),
  );
  expect(halves[1]).toBe('fare A1 L1 VTS 2013-01-13T04:36:59Z 850 101 card');
});

test('rows keep their numbers, and cells their columns, across those that are left out', async () => {
  const [first, second, third] = ROWS.map((cells) => typed(cells));
  const rows = [
    row([text('January')], 1),
    row(HEADER.map(text), 4),
    row(first.slice(0, -1), 5),
    row([...second.slice(0, 8), '<x:c r="J9"><x:v>0</x:v></x:c>', second[10]], 9),
    row(third.with(3, number(41_277, 2)), 10),
  ];
  const { halves, rejected } = await read(workbook({ Trips: rows.join('') }));
  expect(halves).toEqual(HALVES.slice(0, 3));
  expect(rejected.slice(0, 2)).toEqual([
    '9 fare: fare is missing',
    '10 ride: pickup time "2013-01-03" is not a date and time',
  ]);
});

test('every sheet of trips is read, and the others are named', async () => {
  const { halves, warnings } = await read(
    workbook({ Notes: row([text('From the city')]), May: TRIPS, June: TRIPS }),
  );
  expect([halves, warnings]).toEqual([
    [...HALVES, ...HALVES],
    [expect.stringMatching(/^Skipped .*:Notes: /)],
  ]);
});

test.each([
  [/damaged \(a cell lies outside the sheet/, row(['<x:c r="ZZZZZZ9"/>'])],
  [/damaged \(the row after 4 is out of place/, row([text('x')], 2_000_000_000)],
  [/damaged \(a cell names a text that the workbook lacks/, row(['<x:c t="s"><x:v>5</x:v></x:c>'])],
  [/damaged \(Unexpected close tag/, '<x:row>'],
  [/nested more than 100 deep/, '<a>'.repeat(200)],
])('a sheet that breaks off gives the rows before: %s', async (message, rest) => {
  const { halves, faults } = await read(workbook({ Trips: TRIPS + rest }));
  expect([halves, faults]).toEqual([HALVES, [expect.stringMatching(message)]]);
});

test('a cut workbook is refused', async () => {
  await expect(read(workbook({ TRIPS }).subarray(0, -30))).rejects.toThrow(/workbook is cut short/);
});

const at = (time) => typed(ROWS[0].with(3, time));
const asText = (time) => at('2013-01-01 00:00:00').with(3, text(time));
const SWAPPED = /swapped the day and the month.*"2013-05-01 09:05:00".*"01\/13\/2013 09:05".*as Text/;

test.each([[undefined], ['month-first']])(
  'dates that Excel half converted are refused, with the order %s',
  async (dateOrder) => {
    const rows = [...Array(1500).fill(at('2013-05-01 09:05:00')), asText('01/13/2013 09:05')];
    await expect(read(workbook({ Trips: sheet(rows) }), { dateOrder })).rejects.toThrow(SWAPPED);
  },
);

const csvAt = (times) => csv([HEADER, ...times.map((time) => ROWS[0].with(3, time))]);

test('so is a CSV that was saved from such a sheet', async () => {
  const times = [...Array(1500).fill('01/13/2013 09:05'), '2013-05-01 09:05:00'];
  await expect(read(csvAt(times))).rejects.toThrow(SWAPPED);
  await expect(read(csvAt(['13/01/2013 09:05', '41395.378']))).rejects.toThrow(/swapped the day/);
});

test.each([
  ['a true date is past the 12th', ['2013-05-01 09:05:00', '2013-05-20 09:05:00', '01/13/2013 09:05']],
  ['a text reads two ways', ['2013-05-01 09:05:00', '01/02/2013 09:05', '01/13/2013 09:05']],
  ['the dates lie together as they stand', ['2013-01-05 09:05:00', '01/13/2013 09:05']],
])('dates in two forms are read when %s', async (_, times) => {
  const { halves } = await read(csvAt(times));
  expect([halves.length, halves[0]]).toEqual([
    times.length * 2,
    expect.stringContaining(times[0].slice(0, 10)),
  ]);
});
