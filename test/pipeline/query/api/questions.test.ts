import { describe, expect, test, vi } from 'vitest';
import { answer } from '../../../../src/pipeline/query/api/answer.js';
import { aTrip, at, memorySource } from './memory-source.js';

const JAN = at('2013-01-01T00:00Z');
const hours = (count, more = {}) =>
  Array.from({ length: count }, (_, hour) => aTrip(JAN + hour * 3600, more));
const times = (count, trip) => Array.from({ length: count }, () => trip);

const ask = (source, route, query = '') => answer(source, route, new URLSearchParams(query));
const json = async (source, route, query = '') => JSON.parse((await ask(source, route, query)).body);
const column = (reply, field) => reply.rows.map((row) => row[field]);

describe('the range', () => {
  const strays = [aTrip('1900-01-01T00:30Z'), aTrip('2088-06-01T00:30Z')];
  const source = () => memorySource([...strays, ...hours(30)], { highestClock: JAN + 29 * 3600 });

  test('pickups in 1900 and 2088 do not move the default view', async () => {
    const starts = column(await json(source(), 'stats'), 'windowStart');
    expect([starts.length, starts[0], starts[23]]).toEqual([
      24,
      '2013-01-01T06:00:00Z',
      '2013-01-02T05:00:00Z',
    ]);
    const recent = { from: '2013-01-01T06:00:00Z', to: '2013-01-02T06:00:00Z' };
    expect(await json(source(), 'ranking')).toMatchObject({ ...recent, windows: 24 });
    expect(await json(source(), 'routes')).toMatchObject({ ...recent, windows: 24 });
    const stored = { from: '1900-01-01T00:00:00Z', to: '2088-06-01T01:00:00Z' };
    expect(await json(source(), 'windows')).toMatchObject({ recent, stored });
  });

  test.each([
    ['last=1', '2013-01-09T07:00:00Z'],
    ['last=1h', '2013-01-09T07:00:00Z'],
    ['last=1&days=tue', '2013-01-08T23:00:00Z'],
  ])('a clock that corrections have set back does not move %s', async (query, newest) => {
    const later = [...strays, aTrip('2013-01-10T09:30Z')];
    const corrected = memorySource([...later, ...hours(200)], { highestClock: JAN + 3600 });
    expect(column(await json(corrected, 'stats', query), 'windowStart')).toEqual([newest]);
  });

  test.each([
    ['from=1800-01-01', 32],
    ['to=2100-01-01&window=1d', 4],
    ['from=0001-01-01&to=9999-12-31&window=3h&hop=1h', 38],
  ])('%s costs what its data costs', async (query, rows) => {
    const sparse = source();
    expect((await json(sparse, 'stats', query)).rows).toHaveLength(rows);
    expect(sparse.work).toEqual({ lists: 1, read: 32 });
  });

  test('a time with no zone is in the zone of the app, and an unescaped + is an offset', async () => {
    const zoned = memorySource(hours(30), { zone: 'America/New_York' });
    const first = async (from) => (await json(zoned, 'stats', `from=${from}`)).rows[0].windowStart;
    expect(await first('2013-01-01')).toBe('2013-01-01T05:00:00Z');
    expect(await first('2013-01-01T08:00:00+01:00')).toBe('2013-01-01T07:00:00Z');
    expect(await first('2013-01-01 08:00')).toBe('2013-01-01T13:00:00Z');
  });

  test('an empty store gives empty replies', async () => {
    const empty = memorySource([]);
    expect(await json(empty, 'stats')).toEqual({ rows: [], next: null, tz: 'UTC' });
    expect(await json(empty, 'ranking')).toMatchObject({ rows: [], from: null, total: { tipPerMile: null } });
    expect(await json(empty, 'windows')).toMatchObject({ rows: [], stored: null, recent: null });
  });
});

describe('roll-ups', () => {
  test('are ratios of sums, not averages of ratios', async () => {
    const source = memorySource([
      aTrip(JAN, { tip: 100, miles: 100 }),
      aTrip(JAN + 3600, { tip: 100, miles: 900, card: false }),
    ]);
    const { rows } = await json(source, 'stats', 'window=1d');
    expect(rows).toMatchObject([{ rides: 2, tipPerMile: 0.2, cardTipPerMile: 1, cardMiles: 1 }]);
  });

  test.each([
    ['all is closed and passed', JAN + 86_400, {}, 'closed', 3],
    ['the watermark is short of its end', JAN + 86_399, {}, 'open', 3],
    ['a part waits for the timer', Infinity, { pending: true, revision: 4 }, 'open', 6],
    ['a part is open', Infinity, { state: 'open', revision: 0, pending: true }, 'open', 2],
  ])('state and revision when %s', async (_, passed, change, state, revision) => {
    const source = memorySource(hours(3), { passed });
    Object.assign(source.windows.get(JAN + 3600), change, { updatedAtMs: 5000 });
    const updatedAt = '1970-01-01T00:00:05.000Z';
    expect((await json(source, 'stats', 'window=1d')).rows).toMatchObject([{ state, revision, updatedAt }]);
    expect((await json(source, 'windows', 'window=1d')).rows).toMatchObject([{ state, revision, trips: 3 }]);
    const other = state === 'open' ? 'closed' : 'open';
    expect((await json(source, 'stats', `window=1d&state=${other}`)).rows).toEqual([]);
  });

  test('a part with no known trip keeps open just the roll-ups that hold it, on every page', async () => {
    const pending = [3, 8].map((hour) => ({ start: JAN + hour * 3600, end: JAN + (hour + 1) * 3600 }));
    const source = memorySource(hours(8).toSpliced(3, 1), { pending });
    const query = 'from=2013-01-01&window=2h&hop=1h';
    const states = ['closed', 'closed', 'open', 'open', 'closed', 'closed', 'closed', 'open'];
    for (const route of ['stats', 'windows']) {
      const first = await json(source, route, `${query}&limit=3`);
      const rest = await json(source, route, { cursor: first.next });
      expect([...column(first, 'state'), ...column(rest, 'state')]).toEqual(states);
    }
  });

  test('a stored window that waits for the timer stays closed', async () => {
    const source = memorySource(hours(2), { passed: -Infinity });
    source.windows.get(JAN).pending = true;
    Object.assign(source.windows.get(JAN + 3600), { state: 'open', revision: 0 });
    expect(column(await json(source, 'stats', 'window=1h'), 'state')).toEqual(['closed', 'open']);
    expect(column(await json(source, 'stats', 'state=open'), 'windowStart')).toEqual([
      '2013-01-01T01:00:00Z',
    ]);
  });

  test('a day in a zone with a half-hour offset runs from midnight to midnight', async () => {
    const source = memorySource(hours(72), { zone: 'Asia/Kolkata' });
    expect((await json(source, 'stats', 'window=1d&from=2013-01-02&to=2013-01-03')).rows).toMatchObject([
      { windowStart: '2013-01-01T18:30:00Z', windowEnd: '2013-01-02T18:30:00Z', rides: 24 },
    ]);
  });

  test('stored days roll up across a change of clocks', async () => {
    const source = memorySource(hours(24 * 80), { seconds: 86_400, zone: 'America/New_York' });
    const reply = await json(source, 'stats', 'window=2d&hop=1d&from=2013-03-08&to=2013-03-13');
    expect(column(reply, 'rides')).toEqual([48, 47, 47, 48]);
  });
});

describe('bounded work', () => {
  const long = memorySource([...hours(10_500), aTrip(JAN + 10_400 * 3600, { pickup: 2 })]);

  test('a sparse filter gives a short page that goes on', async () => {
    const first = await json(long, 'stats', 'from=2013-01-01&neighborhood=C');
    expect(first.rows).toEqual([]);
    expect(await json(long, 'stats', { cursor: first.next })).toMatchObject({
      rows: [{ neighborhood: 'C' }],
      next: null,
    });
  });

  test('a ranking takes a leap year of quarter hours, and names the end that fits a longer range', async () => {
    const quarters = memorySource([aTrip(JAN)], { seconds: 900 });
    for (let start = JAN; start < JAN + 50_001 * 900; start += 900)
      quarters.windows.set(start, { ...quarters.windows.get(JAN), start, end: start + 900 });
    expect((await json(quarters, 'ranking', 'to=2014-01-02')).windows).toBe(35_136);
    const { status, detail } = await json(quarters, 'ranking', 'from=2013-01-01');
    expect(status).toBe(400);
    expect((await json(quarters, 'ranking', { to: /\S+Z/.exec(detail)[0] })).windows).toBe(50_000);
    expect((await json(long, 'routes', 'from=2013-01-01')).detail).toContain('more than 10,000');
  });

  test('statistics of named neighborhoods ask the source for those alone', async () => {
    const read = vi.spyOn(long, 'read');
    await json(long, 'stats', 'last=2&neighborhood=C&neighborhood=A');
    expect(read.mock.calls.map(([, , only]) => only)).toEqual([[0, 2]]);
  });

  test('a small page reads few windows', async () => {
    long.work.read = 0;
    await json(long, 'stats', 'from=2013-01-01&limit=4');
    expect(long.work.read).toBeLessThan(20);
  });
});

describe('rankings and routes', () => {
  const source = memorySource([
    ...times(30, aTrip(JAN, { pickup: 0, dropoff: 1, tip: 100 })),
    ...times(12, aTrip(JAN, { pickup: 1, dropoff: 1, tip: 300, card: false })),
    aTrip(JAN, { pickup: 2, dropoff: 0, tip: 9000 }),
    aTrip(JAN + 3600, { pickup: 3, dropoff: 0, miles: 0 }),
  ]);
  const order = async (query) =>
    (await json(source, 'ranking', query)).rows.map((row) => `${row.rank} ${row.neighborhood}`);

  test.each([
    ['', ['1 A', 'null C', 'null B', 'null Unknown']],
    ['sort=tipPerMile', ['1 B', '2 A', 'null C', 'null Unknown']],
    ['sort=tipPerMile&minRides=1', ['1 C', '2 B', '3 A', 'null Unknown']],
    ['minRides=13', ['1 A']],
    ['sort=rides', ['1 A', '2 B', '3 C', 'null Unknown']],
    ['sort=totalMiles&order=asc', ['null Unknown', '1 C', '2 B', '3 A']],
    ['sort=card_tip_per_mile&minRides=2', ['1 A', 'null B']],
    ['sort=tipPerMile&order=asc&minRides=0&limit=2', ['1 A', '2 B']],
    ['sort=tipPerMile&neighborhood=A', ['2 A']],
    ['by=dropoff&sort=rides', ['1 B', '2 A']],
  ])('ranking?%s', async (query, expected) => expect(await order(query)).toEqual(expected));

  test.each([
    [6, 3],
    [1_000, 10],
    [10_000, 20],
    [1_000_000, 250],
  ])('of %i trips, a rank takes %i', async (rides, minRides) => {
    const busy = memorySource([aTrip(JAN)]);
    busy.windows.get(JAN).pickups.get(0).sums[0] = rides;
    expect(await json(busy, 'ranking', 'sort=tipPerMile')).toMatchObject({ minRides });
  });

  test('a ranking says what it used', async () => {
    const reply = await json(source, 'ranking');
    expect(reply).toMatchObject({
      minRides: 10,
      minRidesCounts: 'cardRides',
      sort: 'cardTipPerMile',
      by: 'pickup',
      total: { rides: 44, totalTip: 158 },
    });
  });

  test('routes are by rides and then names, filtered at either end', async () => {
    const csv = async (query) => (await ask(source, 'routes', `format=csv&${query}`)).body;
    expect(await csv('')).toBe('pickup,dropoff,rides\nA,B,30\nB,B,12\nC,A,1\nUnknown,A,1\n');
    expect(await csv('neighborhood=A')).toBe('pickup,dropoff,rides\nA,B,30\n');
    expect(await csv('neighborhood=A&by=dropoff&limit=1')).toBe('pickup,dropoff,rides\nC,A,1\n');
    expect(await json(source, 'routes', 'minRides=2&limit=1')).toMatchObject({ pairs: 2, exact: true });
  });

  test('routes say when open windows or rare pairs are left out', async () => {
    const partial = memorySource(hours(2));
    partial.windows.get(JAN).details.routesCut = true;
    partial.windows.get(JAN + 3600).state = 'open';
    expect(await json(partial, 'routes')).toMatchObject({
      rows: [{ rides: 1 }],
      exact: false,
      windows: 1,
      openWindows: 1,
    });
  });
});

test('in CSV a name stays text, a refund stays a number, and zero miles have no ratio', async () => {
  const names = ['\tTab', '+1', '-2', '=SUM(A1,"x")', '@me', 'Bell\u0007\u009b'];
  const source = memorySource(
    names.map((_, pickup) => aTrip(JAN, { pickup, fare: -350, tip: 0, miles: 0 })),
    { names },
  );
  const lines = (await ask(source, 'stats', 'format=csv')).body.split('\n').slice(1, -1);
  const shown = ["'\tTab", "'+1", "'-2", `"'=SUM(A1,""x"")"`, "'@me", 'Bell\\u0007\\u009b'];
  const window = '2013-01-01T00:00:00Z,2013-01-01T01:00:00Z';
  expect(lines).toEqual(shown.map((name) => `${window},${name},0,-3.50,0.00,0.00,,,,`));
  const { body } = await ask(source, 'stats');
  expect(body).not.toMatch(/\p{Cc}/u);
  expect(column(JSON.parse(body), 'neighborhood')).toEqual(names);
});

describe('a wrong request', () => {
  const names = ['Astoria', 'Chelsea', 'Harlem', 'Midtown-Times Square', 'Unknown'];
  const source = memorySource(hours(3), { names });

  test.each([
    ['stats', 'from=yesterday', 'from', /not a date/],
    ['stats', 'to=2013-02-30', 'to', /not a date/],
    ['stats', 'from=2013-01-02&to=2013-01-01', 'to', /before/],
    ['stats', 'from=', 'from', /empty/],
    ['stats', 'from=2013-01-01&from=2013-01-02', 'from', /more than once/],
    ['stats', 'from=2013-01-01&last=2', 'last', /range/],
    ['stats', 'window=90m', 'window', /multiple of the stored window, 1h/],
    ['stats', 'window=0h', 'window', /length of time/],
    ['stats', 'window=1000d', 'window', /at most 10,000/],
    ['stats', 'window=100d&hop=1d', 'window', /at most 1,500/],
    ['stats', 'hop=2h', 'hop', /longer than the window/],
    ['stats', 'window=3h&hop=30m', 'hop', /multiple/],
    ...['0', '10001', '-1', '1.5', '1e3', 'ten', '9'.repeat(400)].map((limit) => [
      'stats',
      `limit=${limit}`,
      'limit',
      /from 1 to 10000$/,
    ]),
    ['stats', 'state=done', 'state', /open or closed/],
    ['stats', 'format=xml', 'format', /json or csv/],
    ['stats', 'cursor=abc', 'cursor', /earlier reply/],
    ['stats', 'neighbourhood=Harlem', 'neighbourhood', /takes neighborhood,/],
    ['stats', '__proto__=1', '__proto__', /no such parameter/],
    ['stats', 'neighborhood=Harlem&'.repeat(301), 'neighborhood', /at most 300/],
    ['ranking', 'min_rides=3', 'min_rides', /takes minRides,/],
    ['ranking', 'sort=luck', 'sort', /tipPerMile/],
    ['ranking', 'by=air', 'by', /pickup or dropoff/],
    ['routes', 'window=1d', 'window', /no such parameter/],
  ])('%# to %s names its parameter', async (route, query, parameter, detail) => {
    const { status, contentType, body } = await ask(source, route, query);
    expect([status, contentType]).toEqual([400, 'application/problem+json']);
    expect(JSON.parse(body)).toMatchObject({ status: 400, parameter, detail: expect.stringMatching(detail) });
  });

  test.each([
    ['Chelsae', 'Chelsea'],
    ['harlem', 'Harlem'],
    ['Midtwon', 'Midtown-Times Square'],
    ['times square', 'Midtown-Times Square'],
  ])('%s is told of %s', async (neighborhood, meant) => {
    const { detail, suggestions } = await json(source, 'stats', { neighborhood });
    expect(suggestions[0]).toBe(meant);
    expect(detail).toContain(meant);
  });

  test('a cursor goes with its own question or none, and only when whole', async () => {
    const question = 'from=2013-01-01&window=2h&hop=1h&neighborhood=Astoria&limit=1';
    const { next } = await json(source, 'stats', question);
    const second = await json(source, 'stats', `${question}&cursor=${next}&code=key`);
    expect(second.rows).toMatchObject([{ windowStart: '2013-01-01T01:00:00Z', rides: 2 }]);
    expect(await json(source, 'stats', `limit=1&cursor=${next}`)).toEqual(second);
    for (const other of ['neighborhood=Harlem', 'window=3h', 'from=2012-01-01', 'state=open']) {
      expect(await json(source, 'stats', `${other}&cursor=${next}`)).toMatchObject({ parameter: 'cursor' });
    }
    expect(await json(source, 'stats', `cursor=${next.slice(0, -1)}`)).toMatchObject({ parameter: 'cursor' });
  });
});
