import { describe, expect, test } from 'vitest';
import { backtest } from '../../../bench/parts/forecast.js';
import { fillHours, sourceOf, totalsOfTrip } from '../../../bench/inputs/steady-traffic.js';
import { Dice } from '../../../generator/sample/dice.js';
import { SAMPLE_START } from '../../../generator/sample/sample.js';
import { hourOfWeek } from '../../../src/domain/time/calendar.js';
import { TimeZone } from '../../../src/domain/time/time-zone.js';
import { formatTime } from '../../../src/domain/time/time.js';
import { Windowing } from '../../../src/domain/time/windowing.js';
import { emptyWindow, totalsAt } from '../../../src/domain/totals/totals.js';
import { respond } from '../../../src/functions/http/respond.js';
import { answer } from '../../../src/pipeline/query/api/answer.js';
import { forecastReply } from '../../../src/pipeline/query/api/replies.js';
import { runCli } from '../../support/cli.js';
import { describeRealData, realData } from '../../support/real-data.js';

const WEEK = 168;
const timeOf = (hour) => SAMPLE_START + hour * 3600;
const textOf = (hour) => formatTime(timeOf(hour));
const usual = (hour) => (hour % 24 < 8 ? [50, 25, 0] : [200, 100, 0]);

/** Windows with exactly the rides that `ridesAt` gives for their start. */
function exactly(windowing, span, ridesAt) {
  const folded = new Map();
  for (const { start } of windowing.over(span)) {
    const window = emptyWindow();
    ridesAt(start).forEach((rides, place) => {
      if (rides > 0) totalsAt(window.pickups, place).sums[0] = rides;
      window.trips += rides;
    });
    folded.set(start, window);
  }
  return sourceOf(folded, ridesAt(span.start).length, windowing);
}

const town = (hours, rides = usual, seconds = 3600) =>
  exactly(new Windowing(seconds, TimeZone.UTC), { start: timeOf(0), end: timeOf(hours) }, (time) =>
    rides(Math.floor((time - SAMPLE_START) / 3600)),
  );

const request = (source, query = {}, route = 'forecast') => answer(source, route, new URLSearchParams(query));
const ask = async (source, query) => forecastReply.parse(JSON.parse((await request(source, query)).body));
const ridesIn = ({ rows }, name) => rows.filter((row) => row.neighborhood === name).map(({ rides }) => rides);

describe('the rides to expect', () => {
  test('a steady town gets a day of its usual hours, the city first, with the interval of chance', async () => {
    const reply = await ask(town(3 * WEEK), { to: textOf(3 * WEEK) });
    expect(reply).toMatchObject({ asOf: textOf(3 * WEEK), weeks: 3, tooLittleHistory: 0, note: null });
    const window = { windowStart: textOf(3 * WEEK), windowEnd: textOf(3 * WEEK + 1) };
    expect(reply.rows.slice(0, 4)).toEqual([
      { ...window, neighborhood: null, rides: 75, ridesLow: 61, ridesHigh: 89 },
      { ...window, neighborhood: 'Place 0', rides: 50, ridesLow: 39, ridesHigh: 62 },
      { ...window, neighborhood: 'Place 1', rides: 25, ridesLow: 17, ridesHigh: 33 },
      { ...window, neighborhood: 'Place 2', rides: 0, ridesLow: 0, ridesHigh: 0 },
    ]);
    expect(ridesIn(reply, 'Place 1')).toEqual(Array.from({ length: 24 }, (_, hour) => usual(hour)[1]));
  });

  test('a CSV says when history is too short for some of its rows, and is refused when it is for all', async () => {
    const some = await request(town(3 * WEEK), { to: textOf(3 * WEEK - 12), format: 'csv' });
    const { headers } = await respond(
      some,
      { url: new URL('http://localhost/'), header: () => null },
      undefined,
    );
    expect(headers['x-note']).toMatch(/^Too little history for 12 of 24 windows/);
    const none = await request(town(WEEK), { format: 'csv' });
    expect(JSON.parse(none.body)).toMatchObject({
      status: 400,
      detail: expect.stringContaining(
        'would have no rows. Too little history: a forecast takes 3 earlier weeks',
      ),
    });
  });

  test('a surge in the last hour lifts the next one, in its own place, and fades', async () => {
    const end = 4 * WEEK + 10;
    const source = town(end, (hour) => (hour === end - 1 ? [200, 200, 0] : usual(hour)));
    const reply = await ask(source, { to: textOf(end), ahead: '12h' });
    const surging = ridesIn(reply, 'Place 1');
    const other = ridesIn(reply, 'Place 0');
    expect(surging[0]).toBeGreaterThan(150);
    expect(surging[11]).toBeLessThan(104);
    expect(Math.abs(other[0] - 200)).toBeLessThan(15);
  });

  test('a holiday a week ago moves it by under a tenth', async () => {
    const source = town(5 * WEEK, (hour) => (Math.floor(hour / 24) === 28 ? [5, 5, 0] : usual(hour)));
    const [noon] = ridesIn(await ask(source, { to: textOf(5 * WEEK) }), null).slice(12);
    expect(noon).toBeGreaterThan(270);
  });

  test('a thin place goes by its share of the city, where its own hour had no ride', async () => {
    const source = town(3 * WEEK, (hour) => [200, hour % 2]);
    const [rides] = ridesIn(await ask(source, { to: textOf(3 * WEEK) }), 'Place 1');
    expect(rides).toBeCloseTo(0.5, 1);
  });

  test('it starts from the same usual rides as an unusual window is held against', async () => {
    const rides = (hour) => (hour === 4 * WEEK ? [200, 900] : [200 - Math.floor(hour / WEEK), 20]);
    const source = town(4 * WEEK + 5, (hour) => (hour % WEEK === 0 ? rides(hour) : [200, 10]));
    const flagged = JSON.parse((await request(source, { neighborhood: 'Place 1' }, 'unusual')).body).rows;
    const [expected] = ridesIn(await ask(source, { to: textOf(4 * WEEK) }), 'Place 1');
    expect(flagged).toHaveLength(1);
    expect(flagged[0].usual).toBeLessThan(19);
    expect(expected).toBeCloseTo(flagged[0].usual, 0);
  });

  test.each([0, 0.2])('the interval holds 85 to 97% of the hours when rates drift by %d', async (drift) => {
    const dice = new Dice(3);
    const rates = () => [40, 20, 10, 10].map((rate) => rate * Math.exp(drift * dice.bell()));
    const trips = [totalsOfTrip({ fare: 1000, tip: 100, miles: 200 })];
    const folded = fillHours(new Map(), 0, 6 * WEEK, { rates, trips, dice });
    const { rows } = await ask(sourceOf(folded, 4), { to: textOf(5 * WEEK), ahead: '7d' });
    const held = rows.filter(({ windowStart, neighborhood, ridesLow, ridesHigh }) => {
      const { trips: all, pickups } = folded.get(Date.parse(windowStart) / 1000);
      const rides = neighborhood ? (pickups.get(Number(neighborhood.at(-1)))?.rides ?? 0) : all;
      return ridesLow <= rides && rides <= ridesHigh;
    });
    expect(rows).toHaveLength(5 * WEEK);
    expect(held.length / rows.length).toBeGreaterThan(0.85);
    expect(held.length / rows.length).toBeLessThan(0.97);
  });
});

describe('its time', () => {
  const uneven = (hour) => [100 + ((hour * 37) % 41), (hour * 11) % 7];

  test('nothing after `to` changes it', async () => {
    const end = 4 * WEEK + 9;
    const query = { to: textOf(end), ahead: '7d' };
    const longer = town(7 * WEEK, (hour) => (hour < end ? uneven(hour) : [9000, 9000]));
    expect(await ask(longer, query)).toEqual(await ask(town(end, uneven), query));
  });

  test('without `to` it starts where the settled data ends, and a last hour that is cut short does not sink it', async () => {
    const end = 4 * WEEK + 12;
    const reply = await ask(town(end, (hour) => (hour === end - 1 ? [60, 30, 0] : usual(hour))));
    expect(reply.rows[0]).toMatchObject({ windowStart: textOf(end - 2), rides: 300 });
  });

  test('a running app does not go by windows that may lack long trips, even before `to`', async () => {
    const end = 4 * WEEK + 12;
    const source = {
      ...town(end, (hour) => (hour === end - 1 ? [60, 30, 0] : usual(hour))),
      horizon: async () => ({ passed: timeOf(end), highestClock: timeOf(end) }),
    };
    const reply = await ask(source, { to: textOf(end) });
    expect(reply.asOf).toBe(textOf(end - 1));
    expect(reply.rows[0]).toMatchObject({ windowStart: textOf(end), rides: 300 });
  });

  test("the rush stays at eight on the calendar's clock when the clocks change", async () => {
    const zone = TimeZone.named('America/New_York');
    const span = { start: zone.parse('2024-02-01'), end: zone.parse('2024-03-10') };
    const source = exactly(new Windowing(3600, zone), span, (time) => [
      hourOfWeek(time, zone) % 24 === 8 ? 500 : 50,
    ]);
    const { rows } = await ask(source, { to: '2024-03-10', neighborhood: 'Place 0' });
    expect(rows).toHaveLength(23);
    expect(rows.filter(({ rides }) => rides > 100)).toMatchObject([
      { windowStart: '2024-03-10T12:00:00Z', rides: 500 },
    ]);
  });

  test.each([
    [900, 96],
    [86_400, 1],
  ])('windows of %d seconds get a row each', async (seconds, windows) => {
    const reply = await ask(
      town(3 * WEEK, () => [40], seconds),
      { to: textOf(3 * WEEK) },
    );
    expect(ridesIn(reply, null)).toEqual(Array(windows).fill(40));
  });
});

describe('what it cannot answer', () => {
  test.each([
    [0, 0, 'are 0'],
    [WEEK + 30, 1, 'is 1'],
    [2 * WEEK + 30, 2, 'are 2'],
  ])('after %d hours it has too little history, and says so', async (hours, weeks, words) => {
    const reply = await ask(town(hours));
    expect(reply).toMatchObject({ rows: [], weeks, tooLittleHistory: 24 });
    expect(reply.note).toContain(`Too little history: a forecast takes 3 earlier weeks, and there ${words}.`);
  });

  test('only the windows that have three weeks get rows', async () => {
    const reply = await ask(town(3 * WEEK - 4), { to: textOf(3 * WEEK - 4) });
    expect(reply.rows[0].windowStart).toBe(textOf(3 * WEEK));
    expect(reply.note).toContain('for 4 of 24 windows');
  });

  test.each([
    [{ ahead: '8d' }, 'ahead', 'up to 7d'],
    [{ ahead: 'soon' }, 'ahead', 'such as 3h'],
    [{ ahead: '0h' }, 'ahead', 'such as 3h'],
    [{ to: textOf(WEEK).replace(':00:00', ':30:00') }, 'to', 'would split'],
    [{ to: textOf(9 * WEEK) }, 'to', 'after the data before it'],
    [{ from: textOf(0) }, 'from', 'no such parameter'],
    [{ neighborhood: 'Plaice 1' }, 'neighborhood', 'Place 1'],
  ])('%j is refused', async (query, parameter, words) => {
    const { status, body } = await request(town(3 * WEEK), query);
    expect([status, JSON.parse(body)]).toMatchObject([
      400,
      { parameter, detail: expect.stringContaining(words) },
    ]);
  });

  test('too many windows are refused with the length that fits', async () => {
    const { body } = await request(town(2, usual, 60), { ahead: '2d' });
    expect(JSON.parse(body).detail).toContain('ask for up to 2016m');
  });
});

test('the backtest scores a forecast against what came, beside the same hour last week', async () => {
  // Three weeks of 100 rides an hour forecast 100, within 84 to 117. Then 110 come, and after an hour 130.
  const folded = new Map();
  for (let hour = 0; hour < 3 * WEEK + 24; hour++) {
    const window = emptyWindow();
    window.trips = hour < 3 * WEEK ? 100 : hour === 3 * WEEK ? 110 : 130;
    totalsAt(window.pickups, 0).sums[0] = window.trips;
    folded.set(timeOf(hour), window);
  }
  const day = { start: timeOf(3 * WEEK), end: timeOf(3 * WEEK + 24), every: 3600 };
  expect(await backtest({ folded, places: 1 }, day)).toEqual([
    ['The city, an hour ahead', '1', '10.00', '10.00', '1.000', '1.000', '100.0%'],
    ['The city, over a day', '24', '29.17', '29.17', '1.000', '1.000', '4.2%'],
  ]);
});

describeRealData('green taxis', () => {
  test('replay forecasts a day of the city within its interval, in all but a few hours', async () => {
    const replay = async (...flags) =>
      JSON.parse(
        (await runCli(['replay', realData('trips/tlc-green-2024-01.parquet'), '--format', 'json', ...flags]))
          .stdout,
      );
    const [rows, actual] = await Promise.all([
      replay('--forecast', '--to', '2024-01-30'),
      replay('--from', '2024-01-30', '--to', '2024-01-31', '--columns', 'rides'),
    ]);
    const held = rows.filter(({ windowStart, neighborhood, ridesLow, ridesHigh }) => {
      if (neighborhood !== null) return false;
      const rides = actual.reduce((sum, row) => sum + (row.windowStart === windowStart ? row.rides : 0), 0);
      return ridesLow <= rides && rides <= ridesHigh;
    });
    expect(held.length).toBeGreaterThanOrEqual(20);
  });
});
