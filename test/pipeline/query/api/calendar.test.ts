import { describe, expect, test } from 'vitest';
import { answer } from '../../../../src/pipeline/query/api/answer.js';
import { aTrip, at, memorySource } from './memory-source.js';

const hourly = (from, count) => Array.from({ length: count }, (_, hour) => aTrip(at(from) + hour * 3600));
const json = async (source, route, query = '') =>
  JSON.parse((await answer(source, route, new URLSearchParams(query))).body);
const startsOf = ({ rows }) => rows.map(({ windowStart }) => windowStart);

// From Monday 1 January 2024, for two weeks.
const january = memorySource(hourly('2024-01-01T00:10Z', 336));

test.each([
  ['fri', ['05T22', '05T23', '06T00', '06T01']],
  ['sun', ['01T00', '01T01', '07T22', '07T23']],
])('the night 22-2 of %s is the one that begins on it', async (day, hours) => {
  const reply = await json(january, 'stats', `days=${day}&hours=22-2&to=2024-01-08`);
  expect(startsOf(reply)).toEqual(hours.map((hour) => `2024-01-${hour}:00:00Z`));
});

describe('tz', () => {
  test.each(['stats', 'windows', 'ranking', 'profile', 'routes', 'unusual', 'forecast'])(
    'is named by %s',
    async (route) => {
      expect((await json(january, route)).tz).toBe('UTC');
      expect((await json(january, route, 'tz=america/chicago')).tz).toBe('America/Chicago');
    },
  );

  test('gives dates, days and hours their meaning', async () => {
    const reply = await json(
      january,
      'stats',
      'tz=America/New_York&from=2024-01-02&to=2024-01-09&days=fri&hours=19-20',
    );
    expect(startsOf(reply)).toEqual(['2024-01-06T00:00:00Z']);
  });

  test('is kept by a cursor', async () => {
    const { next } = await json(january, 'stats', 'tz=Etc/GMT%2B5&window=1d&from=2024-01-02&limit=1');
    const page = await json(january, 'stats', `cursor=${next}&limit=1`);
    expect([page.tz, ...startsOf(page)]).toEqual(['Etc/GMT+5', '2024-01-03T05:00:00Z']);
    expect((await json(january, 'stats', `cursor=${next}&tz=UTC`)).detail).toContain('another `tz`');
  });
});

test('a range may be in milliseconds', async () => {
  const query = `from=${Date.parse('2024-01-02T03:00Z')}&to=${Date.parse('2024-01-02T05:00Z')}`;
  expect(startsOf(await json(january, 'stats', query))).toEqual([
    '2024-01-02T03:00:00Z',
    '2024-01-02T04:00:00Z',
  ]);
});

test('`last` as a length counts time, and as a number windows with trips', async () => {
  const sparse = memorySource(['01', '07', '09'].map((hour) => aTrip(`2024-01-01T${hour}:30Z`)));
  const rides = async (last) => (await json(sparse, 'ranking', `last=${last}`)).total.rides;
  expect([await rides('2h'), await rides('3h'), await rides('3'), await rides('1mo')]).toEqual([1, 2, 3, 3]);
});

test.each([
  [{}, 'ranking', 'from=2024-01-02T10:30', 'from', /edges are 2024-01-02T10:00:00Z and 2024-01-02T11:00:00Z/],
  [{}, 'stats', 'to=1704191400000', 'to', /would split/],
  [{}, 'stats', 'from=1704189600', 'from', /milliseconds/],
  [{}, 'ranking', 'last=90m', 'last', /would split/],
  [{}, 'stats', 'window=1d&last=3h', 'last', /shorter than one window/],
  [{}, 'stats', 'window=1M', 'window', /1m for minutes, or 1mo/],
  [{}, 'stats', 'tz=Mars/Olympus', 'tz', /not a time zone/],
  [{}, 'ranking', 'tz=Asia/Kolkata&from=2024-01-02', 'from', /tz=UTC, or .*CALENDAR_ZONE=Asia\/Kolkata/],
  [{ seconds: 86_400 }, 'stats', 'tz=America/New_York&window=1d', 'window', /tz=UTC/],
  [{ seconds: 21_600 }, 'stats', 'tz=America/New_York&window=week', 'window', /tz=UTC/],
])('with %j, %s?%s is refused with the way out', async (options, route, query, parameter, detail) => {
  const source = memorySource(hourly('2024-01-01T00:10Z', 336), options);
  expect(await json(source, route, query)).toMatchObject({
    status: 400,
    parameter,
    detail: expect.stringMatching(detail),
  });
});
