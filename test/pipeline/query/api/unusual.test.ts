import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { fillHours, sampleAmounts, sourceOf, totalsOfTrip } from '../../../../bench/inputs/steady-traffic.js';
import { Dice } from '../../../../generator/sample/dice.js';
import { SAMPLE_START } from '../../../../generator/sample/sample.js';
import { encodeContents } from '../../../../src/cli/commands/replay/report/contents.js';
import { openReport } from '../../../../src/cli/commands/replay/report/offline-api.js';
import { packWindows } from '../../../../src/cli/commands/replay/report/pack-windows.js';
import { TimeZone } from '../../../../src/domain/time/time-zone.js';
import { formatTime } from '../../../../src/domain/time/time.js';
import { Windowing } from '../../../../src/domain/time/windowing.js';
import { Figures } from '../../../../src/domain/unusual/figures.js';
import { usualRides } from '../../../../src/domain/unusual/usual.js';
import { answer } from '../../../../src/pipeline/query/api/answer.js';
import { unusualReply } from '../../../../src/pipeline/query/api/replies.js';
import { unusualPage } from '../../../../src/pipeline/query/unusual/unusual.js';

const WEEK = 168;
const amounts = sampleAmounts(2000, new Dice(1));
const trips = amounts.map(totalsOfTrip);
const timeOf = (hour) => SAMPLE_START + hour * 3600;
const hourOf = ({ windowStart }) => (Date.parse(windowStart) / 1000 - SAMPLE_START) / 3600;

/** Two neighborhoods, which are a quarter as busy for the first eight hours of each day. */
function town(hours, rates = (hour) => (hour % 24 < 8 ? [50, 25] : [200, 100])) {
  const dice = new Dice(2);
  const folded = new Map();
  const set = (first, end, { times = [1, 1], each = trips } = {}) => {
    const changed = (hour) => rates(hour).map((rate, place) => rate * (times[place] ?? 1));
    return fillHours(folded, first, end, { rates: changed, trips: each, dice }) && self;
  };
  const source = (more) => ({ ...sourceOf(folded, rates(0).length), ...more });
  const ask = async (query = 'from=2013-01-01', more = {}) =>
    unusualReply.parse(JSON.parse((await answer(source(more), 'unusual', new URLSearchParams(query))).body));
  const self = { folded, set, source, ask, brief: async (...asked) => briefOf(await ask(...asked)) };
  return set(0, hours);
}

const briefOf = ({ rows }) =>
  rows.map(
    (row) => `${hourOf(row)} ${row.neighborhood ?? 'city'} ${row.measure} ${row.score > 0 ? 'up' : 'down'}`,
  );
const tripsWith = (change) => amounts.map((each) => totalsOfTrip({ ...each, ...change(each) }));
const inCents = tripsWith(({ fare, tip }) => ({ fare: fare * 100, tip: tip * 100 }));
const watermarkAt = (hour) => ({
  horizon: async () => ({ passed: timeOf(hour), highestClock: timeOf(hour) }),
});

const HOUR = 3 * WEEK + 12;

describe('what is flagged', () => {
  test('a surge in one neighborhood, with its value and what is usual at that hour', async () => {
    const app = town(HOUR + 9).set(HOUR, HOUR + 1, { times: [0.8, 3] });
    const ridesAt = (hour) => app.folded.get(timeOf(hour)).pickups.get(1).rides;
    const weeks = [1, 2, 3].map((back) =>
      [0, -3, -2, -1, 1, 2, 3].map(
        (at) => new Figures(app.folded.get(timeOf(HOUR - back * WEEK + at)).pickups),
      ),
    );
    const usual = Number(usualRides(weeks)(1).toFixed(4));
    const { rows, latest } = await app.ask('neighborhood=Place 1');
    expect(rows).toEqual([
      {
        ...{ windowStart: formatTime(timeOf(HOUR)), windowEnd: formatTime(timeOf(HOUR + 1)) },
        ...{
          neighborhood: 'Place 1',
          measure: 'rides',
          value: ridesAt(HOUR),
          usual,
          score: expect.any(Number),
        },
      },
    ]);
    expect(latest).toMatchObject({ state: 'usual', weeks: 3, last: rows[0] });
    expect((await app.ask('neighborhood=Place 0')).latest).toMatchObject({
      last: null,
      since: formatTime(timeOf(3 * WEEK)),
    });
  });

  test('tips that stop, and fares that double', async () => {
    const app = town(HOUR + 9).set(HOUR, HOUR + 1, { each: tripsWith(() => ({ tip: 0 })) });
    app.set(HOUR + 1, HOUR + 2, { each: tripsWith(({ fare }) => ({ fare: 2 * fare })) });
    expect((await app.brief()).filter((row) => row.includes('city'))).toEqual([
      `${HOUR} city tipPerMile down`,
      `${HOUR + 1} city averageFare up`,
    ]);
  });

  test('an hour with no rides at all, as soon as the watermark has passed it', async () => {
    const app = town(HOUR);
    expect(await app.brief(undefined, watermarkAt(HOUR + 0.9))).toEqual([]);
    const { rows, latest } = await app.ask(undefined, watermarkAt(HOUR + 1));
    expect(rows).toMatchObject([{ neighborhood: null, measure: 'rides', value: 0 }]);
    expect(latest).toMatchObject({ state: 'unusual', rowsNow: { city: 1, neighborhoods: 0 }, last: rows[0] });
  });

  test('fares in cents, in their first window, after one day', async () => {
    const { rows, latest, note } = await town(24).set(24, 25, { each: inCents }).ask();
    expect(briefOf({ rows })).toContain('24 city averageFare up');
    expect(rows.map(hourOf)).toEqual(rows.map(() => 24));
    expect([latest.state, note]).toEqual(['unusual', expect.stringMatching(/^Too little history/)]);
  });

  test('a holiday spoils neither the usual value nor the spread of the week after', async () => {
    const app = town(HOUR + 9).set(2 * WEEK, 2 * WEEK + 24, { times: [0.1, 0.1] });
    expect(await app.brief()).toEqual([]);
    app.set(HOUR, HOUR + 1, { times: [0.3, 0.3] });
    expect(await app.brief()).toContain(`${HOUR} city rides down`);
  });

  test('later weeks change nothing', async () => {
    const app = town(HOUR + 9).set(HOUR, HOUR + 1, { times: [3, 3] });
    const query = `to=${formatTime(timeOf(HOUR + 1))}`;
    const { rows } = await app.ask(query);
    expect(rows).toHaveLength(3);
    expect((await app.set(HOUR + 9, 7 * WEEK, { times: [3, 3] }).ask(query)).rows).toEqual(rows);
  });
});

describe('what is not', () => {
  test('steady traffic in 250 neighborhoods', async () => {
    const rates = () => Array.from({ length: 250 }, (_, place) => 150 / (place + 1));
    const { rows, windows, tooLittleHistory } = await town(5 * WEEK, rates).ask();
    expect([windows, tooLittleHistory]).toEqual([5 * WEEK, 3 * WEEK]);
    expect(rows.length).toBeLessThanOrEqual(2);
  });

  test('a window that may still lack its long trips, until an hour has passed', async () => {
    const short = trips.filter((_, at) => amounts[at].miles < 100);
    const app = town(HOUR, () => [600, 300]).set(HOUR, HOUR + 1, { times: [0.3, 0.3], each: short });
    expect(await app.brief(undefined, watermarkAt(HOUR + 1.9))).toEqual([]);
    expect(await app.brief()).toEqual([]);
    app.set(HOUR + 1, HOUR + 2);
    expect(await app.brief(undefined, watermarkAt(HOUR + 2))).toEqual(
      expect.arrayContaining([`${HOUR} city rides down`, `${HOUR} city averageFare down`]),
    );
  });

  test('one huge tip', async () => {
    const app = town(HOUR + 9);
    const { sums } = app.folded.get(timeOf(HOUR)).pickups.get(1);
    totalsOfTrip({ fare: 900, tip: 90_000, miles: 100 }).sums.forEach((sum, slot) => (sums[slot] += sum));
    expect(await app.brief()).toEqual([]);
  });

  test('the hours between the data and a stray trip, or the weeks after a long gap', async () => {
    const app = town(HOUR).set(HOUR + 30, HOUR + 31, { times: [0.02, 0] });
    expect(await app.brief()).toEqual([]);
    const back = town(3 * WEEK).set(7 * WEEK, 8 * WEEK);
    expect(await back.brief(`from=${formatTime(timeOf(7 * WEEK))}`)).toEqual([]);
  });

  test('a morning that the change of the clocks has moved by an hour', async () => {
    const zone = TimeZone.named('America/New_York');
    const november = 172 * 24;
    const isDay = (hour) => (hour + zone.offsetAt(timeOf(hour)) / 3600) % 24 >= 8;
    const app = town(0, (hour) => [isDay(hour) ? 200 : 20]).set(november - 3 * WEEK - 24, november + 72);
    expect(zone.offsetAt(timeOf(november + 24)) - zone.offsetAt(timeOf(november))).toBe(-3600);
    expect(await app.brief(undefined, { windowing: new Windowing(3600, zone) })).toEqual([]);
    expect(await app.brief()).not.toEqual([]);
  });
});

test.each([0, 2 * WEEK])('with %i hours of history it says that this is too little', async (hours) => {
  const { rows, latest, windows, tooLittleHistory } = await town(hours).ask();
  expect([rows, latest.state, windows, tooLittleHistory]).toEqual([[], 'too-little-history', hours, hours]);
});

describe('the same rows come', () => {
  const app = town(HOUR + 9).set(HOUR - 2, HOUR + 2, { times: [4, 4] });

  test.each([
    [2, 10_000],
    [1000, 100],
  ])('in pages of %i rows or %i windows', async (limit, windows) => {
    const rows = [];
    for (let question = { from: '2013-01-01' }; question.cursor !== null;) {
      const page = await unusualPage(
        { ...app.source(), limits: { windows, hopping: 1 } },
        { ...question, limit },
      );
      rows.push(...page.rows);
      question = { cursor: page.next };
    }
    expect(rows).toHaveLength(12);
    expect(rows).toEqual((await app.ask()).rows);
  });

  test('by hours, and as CSV', async () => {
    const { body } = await answer(
      app.source(),
      'unusual',
      new URLSearchParams('hours=12-13&limit=1&format=csv'),
    );
    expect(body).toMatch(
      /^window_start,window_end,neighborhood,measure,value,usual,score\n2013-06-05T12:00:00Z,2013-06-05T13:00:00Z,,rides,[\d.,]+\n$/,
    );
  });

  test('from a report', async () => {
    const source = app.source();
    const { windows, seconds } = await packWindows(source);
    const status = { now: '2026-01-01T00:00:00Z', settings: { windowSeconds: seconds, tz: 'UTC' } };
    const packed = gzipSync(encodeContents({ head: { status, names: source.names }, windows }));
    const reply = await openReport(packed.toString('base64'))('/api/unusual?from=2013-01-01');
    expect(await reply.json()).toEqual(await app.ask());
  });
});
