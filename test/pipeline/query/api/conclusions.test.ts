// What the API concludes with no parameter: who leads, what changed, and which hour is the busiest.
import { describe, expect, test } from 'vitest';
import { printRanking } from '../../../../src/cli/shared/output/ranking.js';
import { answer } from '../../../../src/pipeline/query/api/answer.js';
import { aTrip, at, memorySource } from './memory-source.js';
import { printed } from './terminal.js';

const DAY = 86_400;
const MONDAY = at('2024-01-01T12:00Z');
const ask = (source, route, query) => answer(source, route, new URLSearchParams(query));
const json = async (source, route, query = '') => JSON.parse((await ask(source, route, query)).body);
const table = async (reply) => (await printed(() => printRanking('table', reply, {}))).stdout;

/** Trips whose tips lie 50 cents either side of a mean. */
const crowd = (count, { time = MONDAY, tip = 200, ...more } = {}) =>
  Array.from({ length: count }, (_, n) => aTrip(time, { tip: tip + (n % 2 ? 50 : -50), ...more }));

/** The same crowd at noon on each of some days after the first Monday. */
const daily = (first, days, count, more = {}) =>
  Array.from({ length: days }, (_, day) =>
    crowd(count, { time: MONDAY + (first + day) * DAY, ...more }),
  ).flat();

describe('a ranking', () => {
  const cash = (count, pickup) => crowd(count, { pickup, card: false }).map((trip) => ({ ...trip, tip: 0 }));

  test('goes by card tips, so that riders who pay cash do not sink a place', async () => {
    const source = memorySource([...crowd(20, { tip: 300 }), ...cash(60, 0), ...crowd(20, { pickup: 1 })]);
    expect(await json(source, 'ranking')).toMatchObject({ sort: 'cardTipPerMile', verdict: { leader: 'A' } });
    expect((await json(source, 'ranking', 'sort=tipPerMile')).verdict.leader).toBe('B');
  });

  test('goes by all tips only where no card trip is rated', async () => {
    const source = memorySource([...cash(5, 0), aTrip(MONDAY, { miles: 9 })]);
    expect((await json(source, 'ranking')).sort).toBe('tipPerMile');
    source.add(aTrip(MONDAY, { miles: 10 }));
    expect((await json(source, 'ranking')).sort).toBe('cardTipPerMile');
  });

  test.each(['', 'minRides=10'])('by earnings takes enough timed rides (%s)', async (least) => {
    const source = memorySource([
      ...[...crowd(7, { seconds: 60 }), ...crowd(30, { seconds: 59 })],
      ...[...crowd(30, { pickup: 1, seconds: 600 }), ...crowd(30, { pickup: 2, seconds: 1200 })],
    ]);
    const reply = await json(source, 'ranking', `sort=earnings_per_hour&${least}`);
    expect(reply.rows.map(({ rank, neighborhood }) => `${rank} ${neighborhood}`)).toEqual([
      '1 B',
      '2 C',
      'null A',
    ]);
    expect(reply).toMatchObject({ minRides: 10, minRidesCounts: 'timedRides', verdict: { leader: 'B' } });
    // Tips of $1.50 and $2.50 in 10 minutes are $3 an hour either side: 72 ± 1.96 × 3 / √29.
    expect(reply.rows[0]).toMatchObject({ earningsPerHourLow: 70.9081, earningsPerHourHigh: 73.0919 });
    expect(await table(reply)).toContain('B is clearly the best, with at least 70.91 an hour.');
  });

  test.each([
    ['with no rank', '', 1],
    ['with no interval', 'minRides=1', 2],
  ])('has no leader against a rival %s', async (_, query, ranked) => {
    const source = memorySource([
      ...crowd(40),
      ...crowd(2, { pickup: 1, tip: 100 }),
      ...crowd(40, { pickup: 3 }),
    ]);
    const reply = await json(source, 'ranking', query);
    expect(reply).toMatchObject({ ranked, verdict: { leader: null, level: [], surest: null } });
    expect(await table(reply)).not.toContain('best');
  });

  test('shows no interval below 0', async () => {
    const tips = [5000, ...Array(9).fill(0)];
    const reply = await json(memorySource(tips.map((tip) => aTrip(MONDAY, { tip }))), 'ranking');
    expect(await table(reply)).toMatch(/ 5\.0000 +0\.00 to 14\.80\n/);
  });

  test('lists a place that has only a refund, with no rank', async () => {
    const source = memorySource([aTrip(MONDAY), aTrip(MONDAY, { pickup: 1, fare: -1000, tip: -200 })]);
    expect((await json(source, 'ranking')).rows[1]).toMatchObject({
      rank: null,
      rides: 0,
      refunds: 1,
      totalFare: -10,
    });
  });
});

describe('a profile', () => {
  test('is sorted by the mean for each date, so a fifth Monday does not win', async () => {
    const source = memorySource([...daily(0, 29, 10), ...[3, 10, 17, 24].flatMap((day) => daily(day, 1, 1))]);
    const { body } = await ask(
      source,
      'profile',
      'from=2024-01-01&sort=rides&limit=2&columns=rides&format=csv',
    );
    expect(body).toBe('day,hour,rides,dates,rides_per_date\nthu,12,44,4,11.0000\nmon,12,50,5,10.0000\n');
  });

  test('counts a date that was quiet in that hour, but no stray and no missing week', async () => {
    const night = crowd(6, { time: MONDAY + DAY - 9 * 3600 });
    const stray = aTrip(MONDAY - 6 * DAY);
    const source = memorySource([stray, ...night, ...daily(0, 14, 30), ...daily(21, 7, 30)]);
    expect((await json(source, 'profile', 'from=2023-01-01&days=tue')).rows).toMatchObject([
      { hour: 3, dates: 3, ridesPerDate: 2 },
      { hour: 12, dates: 3 },
    ]);
  });
});

describe('a change', () => {
  const LAST_WEEK = 'from=2024-01-22&to=2024-01-29&compare=7d';
  const weeks = (...all) => all.flatMap(([count, tip], week) => daily(week * 7, 7, count, { tip }));
  const changeIn = async (trips, query = LAST_WEEK) =>
    (await json(memorySource(trips), 'ranking', query)).rows[0].change;

  test('is not a return to usual', async () => {
    expect(await changeIn(weeks([22, 220], [20, 200], [10, 100], [20, 200]))).toMatchObject({
      rides: 'level',
      tipPerMile: 'level',
    });
    expect(await changeIn(weeks([18, 180], [16, 160], [10, 100], [20, 200]))).toMatchObject({
      rides: 'up',
      tipPerMile: 'up',
    });
  });

  test('goes by one earlier range where the data has no more', async () => {
    expect((await changeIn(weeks([0], [20, 200], [10, 100], [20, 200]))).rides).toBe('up');
  });

  test.each([
    ['two strays', daily(20, 1, 2)],
    ['a stray on each day', daily(14, 7, 1)],
    ['three of its days', daily(18, 3, 30)],
    ['all but a day', [...daily(14, 2, 30), ...daily(17, 4, 30)]],
  ])('cannot be told against a week that has %s', async (_, earlier) => {
    const reply = await json(memorySource([...earlier, ...daily(21, 7, 30)]), 'ranking', LAST_WEEK);
    expect(reply.previous.covered).toBe(false);
    for (const { change } of [reply.previous, ...reply.rows])
      expect(new Set(Object.values(change))).toEqual(new Set([null]));
    const text = await table(reply);
    expect(text).toContain('Nothing is compared');
    expect(text).not.toMatch(/[+-]\d+%/);
  });

  test('is told for a fleet that rests at weekends', async () => {
    const trips = Array.from({ length: 9 }, (_, week) => daily(week * 7, 5, week < 4 ? 10 : 20)).flat();
    for (const query of [
      'from=2024-01-29&to=2024-02-05&compare=7d',
      'from=2024-02-01&to=2024-03-01&compare=1mo',
    ])
      expect((await changeIn(trips, query)).rides).toBe('up');
  });

  test('in tips leaves out an open window, which has only the short trips', async () => {
    const hours = [200, 200, 200, 400].flatMap((tip, hour) => crowd(40, { time: MONDAY + hour * 3600, tip }));
    const source = memorySource(hours);
    const change = async () => (await json(source, 'ranking', 'last=2&compare=2h')).rows[0].change.tipPerMile;
    expect(await change()).toBe('up');
    source.windows.get(MONDAY + 3 * 3600).state = 'open';
    expect(await change()).toBe('level');
  });
});
