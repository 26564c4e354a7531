import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allRows } from '../../../support/all-rows.js';
import { statsPage } from '../../../../src/pipeline/query/stats.js';
import { windowsPage } from '../../../../src/pipeline/query/windows.js';
import { at, memorySource } from './memory-source.js';

const HOUR = 3600;
const DAY = 86_400;
const NAMES = ['A', 'B', 'C', 'Unknown'];
const iso = (time) => new Date(time * 1000).toISOString().replace('.000', '');

/** Each has a change of clocks nearby, but UTC, which has the epoch. */
const SCENES = [
  { zone: 'UTC', around: 0 },
  { zone: 'America/New_York', around: at('2013-03-10T07:00Z') },
  { zone: 'America/New_York', around: at('2013-11-03T06:00Z') },
  { zone: 'America/Sao_Paulo', around: at('2013-10-20T03:00Z') },
  { zone: 'Australia/Adelaide', around: at('2013-04-06T16:00Z') },
].map((scene) => {
  // The instant and the clock reading of each whole hour, found by asking Intl about every half hour.
  const format = new Intl.DateTimeFormat('sv', {
    timeZone: scene.zone,
    dateStyle: 'short',
    timeStyle: 'medium',
  });
  const hours = [];
  for (let time = scene.around - 15 * DAY; time < scene.around + 15 * DAY; time += HOUR / 2) {
    const clock = at(`${format.format(time * 1000)}Z`);
    if (clock % HOUR === 0) hours.push({ time, clock });
  }
  return { ...scene, hours };
});

function naiveWindows({ hours }, window, hop) {
  if (hop === HOUR) return hours.map(({ time }) => [time, time + window]);
  const followsClock = DAY % hop === 0 || hop % DAY === 0 || hours[0].time % HOUR !== 0;
  const reading = ({ time, clock }) => (followsClock ? clock : time);
  const reaching = (mark) => hours.find((hour) => reading(hour) >= mark)?.time;
  const first = Math.ceil(reading(hours[0]) / hop);
  return Array.from({ length: Math.floor((25 * DAY) / hop) }, (_, n) => (first + n) * hop).map((mark) => [
    reaching(mark),
    reaching(mark + window),
  ]);
}

function naiveRows(trips, windows, { from, to, places }) {
  return windows
    .filter(([start, end]) => start >= from && end <= to)
    .flatMap(([start, end]) =>
      NAMES.flatMap((name, place) => {
        const own = trips.filter((trip) => trip.pickup === place && trip.time >= start && trip.time < end);
        if (own.length === 0 || (places.length > 0 && !places.includes(place))) return [];
        const sum = (field, among = own) => among.reduce((total, trip) => total + trip[field], 0) / 100;
        const cardMiles = sum(
          'miles',
          own.filter((trip) => trip.card && trip.fare > 0 && trip.miles >= 10),
        );
        const rides = own.filter((trip) => trip.fare >= 0);
        return [
          [iso(start), iso(end), name, rides.length, sum('fare'), sum('tip'), sum('miles', rides), cardMiles],
        ];
      }),
    );
}

const brief = (row) =>
  [
    'windowStart',
    'windowEnd',
    'neighborhood',
    'rides',
    'totalFare',
    'totalTip',
    'totalMiles',
    'cardMiles',
  ].map((field) => row[field]);

const place = fc.nat(3);
const offset = fc.integer({ min: -3 * 96, max: 3 * 96 }).map((quarters) => quarters * 900);
const trip = fc.record({
  offset,
  pickup: place,
  dropoff: place,
  fare: fc.integer({ min: -500, max: 5000 }),
  tip: fc.integer({ min: -100, max: 900 }),
  miles: fc.nat(900),
  card: fc.boolean(),
});
const lengths = fc
  .tuple(fc.constantFrom(1, 2, 3, 5, 24, 36, 48, 72), fc.constantFrom(1, 2, 3, 7, 24, 48, 72))
  .map(([window, hop]) => [window * HOUR, Math.min(window, hop) * HOUR]);

async function follow(page, source, question, limits, between = () => undefined) {
  const rows = [];
  for (let reply = await page({ ...source, limits }, question); ;) {
    expect(reply.rows.length).toBeLessThanOrEqual(question.limit);
    rows.push(...reply.rows);
    if (!reply.next) return rows;
    between();
    reply = await page({ ...source, limits }, { ...question, cursor: reply.next });
  }
}

test('pages of any roll-up, in any zone, equal a naive sum over the trips', async () => {
  const range = fc.option(fc.tuple(offset, offset), { freq: 2 });
  const inputs = [
    fc.constantFrom(...SCENES),
    fc.array(trip, { maxLength: 40, size: 'max' }),
    lengths,
    range,
    fc.uniqueArray(place, { maxLength: 2 }),
    fc.integer({ min: 1, max: 40 }),
  ] as const;
  let rowsSeen = 0;
  const property = fc.asyncProperty(...inputs, async (scene, offsets, [window, hop], ends, places, limit) => {
    const trips = offsets.map((each) => ({ ...each, time: scene.around + each.offset }));
    const source = memorySource(trips, { zone: scene.zone });
    const [from, to] = (ends ?? [-9 * DAY, 9 * DAY])
      .map((each) => scene.hours.find(({ time }) => time >= scene.around + each).time)
      .sort((a, b) => a - b);
    const question = { from: iso(from), to: iso(to), window: `${window}s`, hop: `${hop}s`, limit };
    const named = { ...question, neighborhood: places.map((each) => NAMES[each]) };
    const windows = naiveWindows(scene, window, hop);
    const expected = naiveRows(trips, windows, { from, to, places });
    rowsSeen += expected.length;

    const tight = { windows: window / HOUR + 1, hopping: 100 };
    expect((await follow(statsPage, source, named, tight)).map(brief)).toEqual(expected);
    const unpaged = await allRows(source, 'stats', { ...named, limit: undefined });
    expect(unpaged.map(brief)).toEqual(expected);

    const startsOf = (rows) => [...new Set(rows.map((row) => row[0]))];
    const everywhere = naiveRows(trips, windows, { from, to, places: [] });
    const listed = await follow(windowsPage, source, question, tight);
    expect(listed.map((row) => row.windowStart)).toEqual(startsOf(everywhere));

    const all = naiveRows(trips, windows, { from: -Infinity, to: Infinity, places: [] });
    const newest = startsOf(all).slice(-3);
    const recent = await statsPage(source, { window: question.window, hop: question.hop, last: 3 });
    expect(recent.rows.map(brief)).toEqual(all.filter((row) => newest.includes(row[0])));
  });
  await fc.assert(property, { seed: 2013, numRuns: 300 });
  expect(rowsSeen).toBeGreaterThan(3000);
});

test('while trips arrive, a cursor repeats no row and skips none that was there', async () => {
  const trips = fc.array(trip, { minLength: 1, maxLength: 60, size: 'max' });
  const property = fc.asyncProperty(
    trips,
    trips,
    lengths,
    fc.integer({ min: 1, max: 5 }),
    async (first, later, [window, hop], limit) => {
      const timed = (each) => ({ ...each, time: each.offset });
      const source = memorySource(first.map(timed));
      const question = { window: `${window}s`, hop: `${hop}s` };
      const keyOf = (row) => `${row.windowStart} ${row.neighborhood}`;
      const before = (await statsPage(source, question)).rows.map(keyOf);
      const arriving = later.map(timed);
      const arrive = () => arriving.splice(0, 5).forEach(source.add);
      const keys = (await follow(statsPage, source, { ...question, limit }, undefined, arrive)).map(keyOf);
      expect(keys).toEqual([...new Set(keys)].sort());
      expect(keys).toEqual(expect.arrayContaining(before));
    },
  );
  await fc.assert(property, { seed: 2013, numRuns: 100 });
});
