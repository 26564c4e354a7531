import { expect, test } from 'vitest';
import { readSettings } from '../../../../src/adapters/settings.js';
import { printRanking } from '../../../../src/cli/shared/output/ranking.js';
import { prepareAnswer } from '../../../../src/cli/commands/replay/local-answer.js';
import { choose } from '../../../../src/cli/shared/question-flags.js';
import { UsageError } from '../../../../src/domain/errors.js';
import { rank } from '../../../../src/pipeline/query/ranking.js';
import { aTrip, at, memorySource } from './memory-source.js';
import { printed } from './terminal.js';

const JAN = at('2013-01-01T00:00Z');
const NAMES = ['A\u001b[2J\n\u009b\u202e', 'B', '東京'];
const hours = (count) => Array.from({ length: count }, (_, n) => aTrip(JAN + n * 3600, { pickup: n % 3 }));

function replay(options, { trips = hours(3), env = {}, isTTY = false } = {}) {
  return printed(async () => {
    const answer = prepareAnswer(options, readSettings(env), NAMES);
    const { seconds, zone } = answer.windowing;
    await answer.print(memorySource(trips, { names: NAMES, seconds, zone: zone.name }));
  }, isTTY);
}

test.each([
  [{}, true, 'ranking', 'table'],
  [{}, false, 'stats', 'csv'],
  [{ format: 'table' }, true, 'stats', 'table'],
  [{ format: 'json' }, true, 'stats', 'json'],
  [{ hop: '1h' }, true, 'stats', 'table'],
  [{ sort: 'rides', format: 'json' }, false, 'ranking', 'json'],
  [{ compare: '7d' }, false, 'ranking', 'csv'],
  [{ profile: true, sort: 'rides' }, true, 'profile', 'table'],
  [{ routes: true, minRides: 2 }, false, 'routes', 'csv'],
])('%j with a terminal %s gives %s as %s', (options, onTerminal, kind, format) => {
  expect(choose(options, onTerminal)).toMatchObject({ kind, format });
});

test.each([
  [{ routes: true, sort: 'rides' }, /^--sort goes with --ranking/],
  [{ ranking: true, hop: '1h' }, /^--hop goes with --stats/],
  [{ hop: '2h' }, /^--hop: 2h is longer than the window, 1h/],
  [{ from: 'May' }, /^--from: "May" is not a date/],
  [{ days: 'fry' }, /^--days: /],
  [{ compare: 'soon' }, /^--compare: /],
  [{ stats: true, compare: '7d' }, /^--compare goes with --ranking/],
  [{ sort: 'luck' }, /^--sort: /],
  [{ neighborhood: ['b'] }, /^--neighborhood: .*nearest names are "B"/],
])('%j is refused before any file is read', (options, message) => {
  const prepare = () => prepareAnswer(options, readSettings({}), NAMES);
  expect(prepare).toThrow(UsageError);
  expect(prepare).toThrow(message);
});

test('replay covers all windows, past the limits of a request', async () => {
  const trips = [aTrip('1900-01-01T00:00Z'), ...hours(10_001)];
  const rows = JSON.parse((await replay({ format: 'json' }, { trips })).stdout);
  expect(rows).toHaveLength(10_002);
  expect(rows[0]).toEqual({
    ...{
      windowStart: '1900-01-01T00:00:00Z',
      windowEnd: '1900-01-01T01:00:00Z',
      neighborhood: NAMES[0],
      rides: 1,
    },
    ...{
      totalFare: 10,
      totalTip: 2,
      totalMiles: 1,
      averageFare: 10,
      averageTip: 2,
      tipPerMile: 2,
      cardTipPerMile: 2,
    },
  });
  expect((await replay({}, { trips, isTTY: true })).stdout).toContain('all 10,002 rides');
});

test('a hop that does not divide the window is summed from shorter windows', async () => {
  const { stdout } = await replay(
    { hop: '2h', neighborhood: ['東京'], format: 'json' },
    { env: { WINDOW_INTERVAL: '3h' } },
  );
  expect(
    JSON.parse(stdout).map((row) => [row.windowStart.slice(11, 13), row.windowEnd.slice(11, 13)]),
  ).toEqual([
    ['00', '03'],
    ['02', '05'],
  ]);
});

test('no control character reaches a terminal, in any answer or format', async () => {
  for (const kind of ['stats', 'ranking', 'routes']) {
    for (const format of ['table', 'csv', 'json']) {
      const { stdout } = await replay({ [kind]: true, format }, { isTTY: true });
      expect(stdout).toMatch(/A\\u001b\[2J\\(n|u000a)\\u009b\\u202e/);
      expect(stdout).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
    }
  }
});

test('trips in no known neighborhood never head the table, however well they tip', async () => {
  const source = memorySource([aTrip(0), ...hours(40).map((trip) => ({ ...trip, pickup: 3, tip: 900 }))]);
  const reply = await rank(source, { from: '1970-01-01' });
  const { stdout } = await printed(() => printRanking('table', reply, false));
  expect(stdout).toMatch(/─\n1 +A +1 .*\n\n/);
  expect(stdout).toContain('Not ranked: 40 rides in no known neighborhood.');
});

test('a narrow terminal loses columns, but never the one that is ranked by', async () => {
  const reply = await rank(memorySource(hours(3)), { sort: 'averageTip' });
  const headings = async (columns) =>
    (await printed(() => printRanking('table', reply, false), true, columns)).stdout.split('\n')[2];
  expect(await headings(66)).toBe('#  Neighborhood  Rides  Avg fare  Avg tip  Tip/mile  Card tip/mile');
  expect(await headings(65)).toBe('#  Neighborhood  Rides  Avg tip  Tip/mile  Card tip/mile');
  expect(await headings(20)).toBe('#  Neighborhood  Rides  Avg tip');
});

const crowd = (time, pickup, count, tip) =>
  Array.from({ length: count }, (_, n) => aTrip(time, { pickup, tip: tip + (n % 2 ? 50 : -50) }));
const table = async (options, crowds, env = {}) =>
  (await replay(options, { trips: crowds.flat(), isTTY: true, env })).stdout;

test('the table crowns only a leader whose interval stands clear', async () => {
  const close = await table({}, [crowd(JAN, 1, 10, 220), crowd(JAN, 2, 200, 210)]);
  expect(close).toMatch(/\n= +B +10 .* 2\.2000 +1\.87 to 2\.53\n= +東京 /);
  expect(close).toContain(
    'B and 東京 are level (=).\nThe best that is sure is 東京, with at least 2.03 a mile.',
  );
  const clear = await table({}, [crowd(JAN, 1, 10, 320), crowd(JAN, 2, 200, 210)]);
  expect(clear).toMatch(/\n1 +B .*\n2 +東京 .*\n\nB is clearly the best, with at least 2\.87 a mile/);
});

test('a comparison marks changes beyond noise, and lists a neighborhood that lost every ride', async () => {
  const later = JAN + 7 * 86_400;
  const crowds = [crowd(JAN, 1, 40, 200), crowd(JAN, 2, 30, 200), crowd(later, 1, 44, 300)];
  const text = await table({ compare: '7d', last: 1 }, crowds);
  expect(text).toMatch(/\n1 +B +44 +40 +\+10% +3\.0000 .* 2\.0000 +\+50% ▲\n- +東京 +0 +30 +-100% ▼/);
  expect(text).not.toContain('overlap');
  expect(await table({ compare: '7d' }, crowds)).toContain('Nothing is compared');
  expect(await table({ compare: '1h', last: 2 }, [hours(3)])).toContain('The two ranges overlap');
});

test('a comparison of unequal ranges says that its marks on rides go by their rate', async () => {
  const days = (first, count, rides) =>
    Array.from({ length: count }, (_, day) => crowd(JAN + (first + day) * 86_400, 1, rides, 200)).flat();
  const options = { compare: '7d', from: '2013-01-08', to: '2013-01-15' };
  const begun = await table(options, [days(0, 7, 100), days(7, 2, 200)]);
  expect(begun).toMatch(/-43% ▲.*goes by their rate/s);
  expect(await table(options, [days(0, 14, 100)])).not.toContain('their rate');
});

test('a ranking by a measure that no trip gives says so', async () => {
  expect(await table({ sort: 'passengers' }, [crowd(JAN, 1, 40, 200)])).toContain(
    'These trips give no figure for passengers.',
  );
});

test('a range that cuts off a month is named as the reason for an empty answer', async () => {
  const options = { window: '1mo', from: '2013-01-01', to: '2013-01-31' };
  const { stderr } = await replay(options, { env: { WINDOW_INTERVAL: '1d' } });
  expect(stderr).toContain('only if all of it lies between --from and --to');
});

test('months on a terminal are statistics, with changes beyond noise marked', async () => {
  const crowds = [200, 205, 100].map((tip, month) => crowd(JAN + month * 31 * 86_400, 1, 40, tip));
  const lines = (await table({ window: '1mo' }, crowds, { WINDOW_INTERVAL: '1d' })).split('\n').slice(2, 5);
  expect(lines.map((line) => [line.slice(0, 10), /[▲▼]/.exec(line)?.[0]])).toEqual([
    ['2013-01-01', undefined],
    ['2013-02-01', undefined],
    ['2013-03-01', '▼'],
  ]);
});

test('replay cuts its windows as finely as the hours need, and `--last` still counts whole ones', async () => {
  const options = { hours: '18-22', ranking: true, last: 2, columns: 'rides' };
  const trips = hours(96).map((trip) => ({ ...trip, pickup: 1 }));
  const env = { WINDOW_INTERVAL: '1d', TIME_ZONE: 'Asia/Kolkata' };
  expect((await replay(options, { trips, env })).stdout).toBe('rank,neighborhood,rides\n1,B,8\n');
});

test('a profile on a terminal is a heat map of a mean hour', async () => {
  const crowds = [crowd(JAN, 1, 2, 100), crowd(JAN + 7 * 86_400, 1, 4, 100), crowd(JAN + 86_400, 1, 9, 100)];
  expect((await table({ profile: true }, crowds)).split('\n')[4]).toMatch(
    /^00:00 +- +3\.0 · +9\.0 █( +-){4}$/,
  );
});

test('a least number of rides that nobody has is named', async () => {
  expect((await replay({ minRides: 5 })).stderr).toBe('No neighborhood has 5 rides.\n');
});

test('a table lines up wide letters', async () => {
  const { stdout } = await replay({ routes: true, neighborhood: ['B', '東京'] }, { isTTY: true });
  expect(stdout.split('\n').slice(2)).toEqual([
    'Pickup  Drop-off  Rides',
    '──────  ────────  ─────',
    'B       B             1',
    '東京    B             1',
    '',
  ]);
});

test.each([
  ['csv', 'pickup,dropoff,rides\n'],
  ['json', '[]\n'],
  ['table', ''],
])('an empty answer is still well-formed %s', async (format, stdout) => {
  expect(await replay({ routes: true, format }, { trips: [] })).toMatchObject({
    stdout,
    stderr: expect.stringContaining('No trips match.'),
  });
});
