import { describe, expect, test } from 'vitest';
import { answer } from '../../../../src/pipeline/query/api/answer.js';
import { profileReply, rankingReply } from '../../../../src/pipeline/query/api/replies.js';
import { aTrip, at, memorySource } from './memory-source.js';

const HOUR = 3600;
const NEW_YORK = { zone: 'America/New_York' };
const hourly = (from, count, more = {}) =>
  Array.from({ length: count }, (_, hour) => aTrip(at(from) + hour * HOUR, more));

const ask = (source, route, query = '') => answer(source, route, new URLSearchParams(query));
const json = async (source, route, query = '') => JSON.parse((await ask(source, route, query)).body);
const column = (reply, field) => reply.rows.map((row) => row[field]);

// From Monday 4 March 2024 for two weeks. New York's clocks go forward on Sunday the 10th.
const march = memorySource(hourly('2024-03-04T05:00Z', 335), NEW_YORK);

describe('days and hours', () => {
  test('go by the clocks of the zone, on both sides of a change', async () => {
    expect(column(await json(march, 'stats', 'days=fri&hours=18-20'), 'windowStart')).toEqual([
      '2024-03-08T23:00:00Z',
      '2024-03-09T00:00:00Z',
      '2024-03-15T22:00:00Z',
      '2024-03-15T23:00:00Z',
    ]);
  });

  test.each([
    ['days=fri,sat', 96],
    ['days=Saturday-mon', 143],
    ['hours=22-2', 56],
    ['hours=2-3', 13],
    ['hours=0-24', 335],
    ['hours=23-0&days=sun', 2],
  ])('%s keeps %i windows on every route', async (filter, count) => {
    const query = `${filter}&from=2024-01-01`;
    expect((await json(march, 'ranking', query)).total.rides).toBe(count);
    expect((await json(march, 'profile', query)).total.rides).toBe(count);
    expect((await json(march, 'routes', query)).rows[0].rides).toBe(count);
    expect((await json(march, 'windows', query)).rows).toHaveLength(count);
    expect(column(await json(march, 'stats', `${query}&window=1mo`), 'rides')).toEqual([count]);
  });

  test('`last` counts the windows that pass', async () => {
    expect(await json(march, 'ranking', 'days=mon&hours=8-9&last=2')).toMatchObject({
      from: '2024-03-04T13:00:00Z',
      to: '2024-03-11T13:00:00Z',
      windows: 2,
    });
  });

  test.each([
    [{ seconds: 86_400 }, 'ranking', 'hours=18-22', 'hours', /of 1d, do not fit in those hours/],
    [{ seconds: 3 * HOUR }, 'stats', 'hours=18-22', 'hours', /of 3h/],
    [
      { seconds: 2 * HOUR, ...NEW_YORK, clock: 'UTC' },
      'stats',
      'hours=18-22',
      'hours',
      /in America\/New_York/,
    ],
    [{ zone: 'Asia/Kolkata', clock: 'UTC' }, 'ranking', 'days=fri', 'days', /windows of 30m would/],
    [{ seconds: 2 * 86_400 }, 'stats', 'days=fri', 'days', /of 2d/],
    [{ seconds: 2 * HOUR }, 'profile', '', 'profile', /of 2h.*windows of 1h would/],
    [{ seconds: 7 * 86_400 }, 'stats', 'window=week', 'window', /fit in a day/],
    [{}, 'stats', 'window=1mo&hop=1d', 'hop', /do not hop/],
    [{}, 'stats', 'days=fr', 'days', /"fr" is not one of mon/],
    [{}, 'stats', 'days=fri,', 'days', /"" is not/],
    [{}, 'stats', 'hours=5-5', 'hours', /two different hours/],
    [{}, 'stats', 'hours=18-25', 'hours', /from 0 to 24/],
    [{}, 'ranking', 'compare=90m', 'compare', /not a multiple/],
    [{}, 'ranking', 'compare=soon', 'compare', /not a length/],
  ])('with %j, %s?%s is a 400', async (options, route, query, parameter, detail) => {
    const source = memorySource(hourly('2024-01-01T00:00Z', 24), options);
    expect(await json(source, route, query)).toMatchObject({
      status: 400,
      parameter,
      detail: expect.stringMatching(detail),
    });
  });

  test.each([
    [{ seconds: 2 * HOUR }, 'hours=18-22', 4],
    [{ seconds: 86_400, ...NEW_YORK }, 'days=mon', 24],
    [{ seconds: 1800, zone: 'Asia/Kolkata' }, 'days=tue&hours=0-1', 1],
  ])('with %j, %s fits', async (options, query, rides) => {
    const source = memorySource(hourly('2024-01-01T00:00Z', 40), options);
    expect((await json(source, 'ranking', query)).total.rides).toBe(rides);
  });
});

describe('calendar windows', () => {
  const winter = memorySource(hourly('2023-12-31T05:00Z', 24 * 93), NEW_YORK);
  const rows = async (query) =>
    (await json(winter, 'stats', query)).rows.map((row) => [row.windowStart, row.windowEnd, row.rides]);

  test('months and quarters begin at midnight on the first', async () => {
    expect(await rows('window=1mo&from=2024-01-15&to=2024-04-01')).toEqual([
      ['2024-02-01T05:00:00Z', '2024-03-01T05:00:00Z', 29 * 24],
      ['2024-03-01T05:00:00Z', '2024-04-01T04:00:00Z', 31 * 24 - 1],
    ]);
    expect((await rows('window=3mo')).map(([, , rides]) => rides)).toEqual([24, 91 * 24 - 1, 25]);
  });

  test('`week` begins on Monday, and `1w` on Thursday', async () => {
    const range = 'from=2024-03-04&to=2024-03-15';
    expect(await rows(`window=week&${range}`)).toEqual([
      ['2024-03-04T05:00:00Z', '2024-03-11T04:00:00Z', 167],
    ]);
    expect(await rows(`window=1w&${range}`)).toEqual([['2024-03-07T05:00:00Z', '2024-03-14T04:00:00Z', 167]]);
  });

  test('a cursor keeps the calendar, the days, the hours and the columns', async () => {
    const query = 'window=1mo&days=fri&hours=18-22&columns=passengers,rides&neighborhood=A';
    const { next: cursor } = await json(winter, 'stats', `${query}&limit=1`);
    expect((await ask(winter, 'stats', { cursor, format: 'csv' })).body).toBe(
      'window_start,window_end,neighborhood,passengers,rides\n' +
        '2024-02-01T05:00:00Z,2024-03-01T05:00:00Z,A,,16\n' +
        '2024-03-01T05:00:00Z,2024-04-01T04:00:00Z,A,,20\n',
    );
    expect(column(await json(winter, 'stats', `${query}&cursor=${cursor}`), 'rides')).toEqual([16, 20]);
    for (const other of ['window=31d', 'days=sat', 'hours=18-21'])
      expect((await json(winter, 'stats', `${other}&cursor=${cursor}`)).detail).toContain(
        `another \`${other.split('=')[0]}\``,
      );
  });
});

describe('the profile', () => {
  test('has a row for each hour of the week with trips, of all neighborhoods or those named', async () => {
    const source = memorySource(
      [
        aTrip('2024-03-04T05:10Z', { tip: 100 }),
        aTrip('2024-03-11T04:50Z', { tip: 400, pickup: 1 }),
        aTrip('2024-03-11T03:00Z'),
      ],
      NEW_YORK,
    );
    const header = 'day,hour,rides,total_tip,dates,rides_per_date\n';
    const csv = async (query) =>
      (await ask(source, 'profile', `format=csv&columns=rides,total_tip&${query}`)).body;
    expect(await csv('')).toBe(`${header}mon,0,2,5.00,2,1.0000\nsun,23,1,2.00,1,1.0000\n`);
    expect(await csv('neighborhood=B')).toBe(`${header}mon,0,1,4.00,2,0.5000\n`);
    expect(await csv('by=dropoff&neighborhood=B&sort=total_tip&order=asc&limit=1')).toMatch(
      /\nsun,23,1,2.00,1,1.0000\n$/,
    );
    expect(column(profileReply.parse(await json(source, 'profile')), 'dates')).toEqual([2, 1]);
  });

  test('covers the newest four weeks by default', async () => {
    const reply = await json(memorySource(hourly('2024-01-01T00:00Z', 1000)), 'profile');
    expect(column(reply, 'rides')).toEqual(Array(168).fill(4));
  });
});

/** Trips of a mile whose tips lie 50 cents either side of a mean. */
const crowd = (time, pickup, count, tip) =>
  Array.from({ length: count }, (_, n) => aTrip(time, { pickup, tip: tip + (n % 2 ? 50 : -50) }));

describe('compare', () => {
  const before = '2024-03-08T23:00Z';
  const now = '2024-03-15T22:00Z';
  const names = ['Gone', 'Less', 'More', 'New', 'Same'];
  const source = () =>
    memorySource(
      [
        ...[crowd(before, 0, 30, 200), crowd(before, 1, 100, 200), crowd(before, 2, 40, 200)],
        ...[crowd(before, 4, 40, 200), crowd(now, 1, 40, 200), crowd(now, 2, 40, 250)],
        ...[crowd(now, 3, 2, 200), crowd(now, 4, 50, 220)],
      ].flat(),
      { ...NEW_YORK, names },
    );

  test('gives the same hour of the clock a week before, and marks what is beyond noise', async () => {
    const reply = rankingReply.parse(await json(source(), 'ranking', 'last=1&compare=7d&sort=neighborhood'));
    expect(
      reply.rows.map(({ previous, change }) => [
        previous.rides,
        previous.tipPerMile,
        change.rides,
        change.tipPerMile,
      ]),
    ).toEqual([
      [100, 2, 'down', 'level'],
      [40, 2, 'level', 'up'],
      [0, null, 'level', null],
      [40, 2, 'level', 'level'],
    ]);
    expect(reply.previous).toMatchObject({
      from: '2024-03-08T23:00:00Z',
      total: { rides: 210 },
      change: { rides: 'down' },
      gone: [{ neighborhood: 'Gone', rides: 0, previous: { rides: 30 }, change: { rides: 'down' } }],
    });
  });

  test('a range with no end is compared up to the newest window, in the columns asked for', async () => {
    const query = 'from=2024-03-15&compare=week&columns=rides,total_tip&format=csv&neighborhood=Less';
    expect((await ask(source(), 'ranking', query)).body).toBe(
      'rank,neighborhood,rides,total_tip,previous_rides,previous_total_tip,change_rides\n' +
        '3,Less,40,80.00,100,200.00,down\n',
    );
  });

  test('rides do not fall because a window is still open, nor rise because the data had not begun', async () => {
    const steady = Array.from({ length: 4 }, (_, hour) => crowd(hour * HOUR, 0, hour === 3 ? 2 : 100, 200));
    const live = memorySource(steady.flat());
    const change = async (query) => (await json(live, 'ranking', query)).rows[0].change.rides;
    expect(await change('last=2&compare=2h')).toBe('down');
    live.windows.get(3 * HOUR).state = 'open';
    expect(await change('last=2&compare=2h')).toBe('level');
    expect(await change('last=1&compare=2h')).toBe(null);
    expect(await change('to=1970-01-01T03:00&compare=2h')).toBe(null);
  });

  test('a shorter month with the same rides a day is level', async () => {
    const days = memorySource([aTrip(0)], { seconds: 86_400 });
    const { pickups } = days.windows.get(0);
    pickups.get(0).sums[0] = 1000;
    for (let start = 0; start < 59 * 86_400; start += 86_400)
      days.windows.set(start, { ...days.windows.get(0), start, end: start + 86_400 });
    expect((await json(days, 'ranking', 'from=1970-02-01&to=1970-03-01&compare=1mo')).rows).toMatchObject([
      { rides: 28_000, previous: { rides: 31_000 }, change: { rides: 'level' } },
    ]);
  });
});

describe('the verdict', () => {
  const verdict = async (crowds, query = '') => {
    const source = memorySource(crowds.flatMap(([count, tip], place) => crowd(0, place, count, tip)));
    const found = (await json(source, 'ranking', `minRides=1&${query}`)).verdict;
    return (
      found && [found.leader, found.level.map((each) => each.neighborhood).join(), found.surest?.neighborhood]
    );
  };
  const clear = [
    [100, 300],
    [100, 200],
    [100, 100],
    [100, 900],
  ];
  const close = [
    [10, 220],
    [200, 210],
    [100, 100],
  ];

  test('crowns a leader whose interval stands clear, and never Unknown', async () => {
    expect(await verdict(clear)).toEqual(['A', '', 'A']);
    expect(await verdict(clear, 'order=asc')).toEqual(['C', '', 'C']);
  });

  test('names those that are level and the surest, whichever rows are shown', async () => {
    expect(await verdict(close)).toEqual([null, 'A,B', 'B']);
    expect(await verdict(close, 'neighborhood=C&columns=rides')).toEqual([null, 'A,B', 'B']);
  });

  test('crowns nobody on too few trips, and is null for a measure with no interval', async () => {
    expect(
      await verdict([
        [2, 900],
        [100, 200],
      ]),
    ).toEqual([null, 'A,B', 'B']);
    expect(await verdict([[2, 900]])).toEqual([null, '', undefined]);
    expect(await verdict(clear, 'sort=rides')).toBe(null);
  });
});
