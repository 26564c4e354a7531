import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { prune } from '../../src/pipeline/operations/prune/prune.js';
import { verify } from '../../src/pipeline/operations/verify.js';
import { allRows } from '../support/all-rows.js';
import { storedTrips } from '../../src/pipeline/query/trips/stored-trips.js';
import { storedWindows } from '../../src/pipeline/query/stored-windows.js';
import { learnCalendar } from '../../src/pipeline/stored/results-pin.js';
import { ALL_TIME } from '../../src/domain/time/time.js';
import { LOCATOR, second } from '../domain/records.js';
import { testPipeline, tripsAt } from './test-pipeline.js';

const placedIn = (zone) => ({ ...LOCATOR, timeZone: async () => TimeZone.named(zone) });

async function seenByANewProcess(app, env = {}) {
  app.restart(env);
  await learnCalendar(app.pipeline);
  const { tz, rows } = JSON.parse((await app.ask('stats', 'from=0')).body);
  return [tz, ...rows.map(({ windowStart, rides }) => `${windowStart} ${rides}`)];
}

describe('the calendar', () => {
  const instant = '2024-01-05T19:40:00+05:30';
  const written = '2024-01-05T14:10:00';

  test.each([
    [instant, instant, {}, ['Asia/Kolkata', '2024-01-05T13:30:00Z 1']],
    [`${written}+00:00`, written, {}, ['UTC', '2024-01-05T14:00:00Z 1']],
    [written, written, {}, ['UTC', '2024-01-05T14:00:00Z 1']],
    [instant, instant, { TIME_ZONE: 'UTC' }, ['UTC', '2024-01-05T14:00:00Z 1']],
    [
      instant,
      instant,
      { TIME_ZONE: 'UTC', CALENDAR_ZONE: 'Asia/Kathmandu' },
      ['Asia/Kathmandu', '2024-01-05T13:15:00Z 1'],
    ],
  ])(
    'of a ride at %s and a fare at %s with %j is the same whichever comes first',
    async (ride, fare, env, seen) => {
      for (const order of [
        [0, 1],
        [1, 0],
      ]) {
        const app = testPipeline({ env, locator: placedIn('Asia/Kolkata') });
        const sends = [() => app.sendRides(tripsAt(ride)), () => app.sendFares(tripsAt(fare))];
        for (const side of order) {
          await sends[side]();
          await app.closeAll();
        }
        expect(await seenByANewProcess(app)).toEqual(seen);
      }
    },
  );

  test('holds no window back where the place cuts them as UTC does', async () => {
    const app = testPipeline({ locator: placedIn('America/New_York') });
    const trips = tripsAt('2024-01-05T19:30:00-05:00');
    await app.sendRides(trips);
    expect((await app.status()).summary).toMatchObject({ rides: { unmatched: 1 } });
    await app.sendFares(trips);
    expect(await seenByANewProcess(app)).toEqual(['America/New_York', '2024-01-06T00:00:00Z 1']);
  });

  test('is a view: another setting later leaves the windows as they were cut', async () => {
    const app = testPipeline({ env: { CALENDAR_ZONE: 'Asia/Kolkata' } });
    await app.sendTrips(tripsAt(instant));
    await app.closeAll();
    app.restart({ CALENDAR_ZONE: 'Europe/Paris' });
    await app.sendTrips(tripsAt(instant, 2));
    await app.closeAll();
    expect(await seenByANewProcess(app, { CALENDAR_ZONE: 'Europe/Paris' })).toEqual([
      'Europe/Paris',
      '2024-01-05T13:30:00Z 2',
    ]);
  });
});

describe('the hour that New York repeats', () => {
  const [first, again, written] = ['-04:00', '-05:00', ''].map((offset) => `2024-11-03T01:30:00${offset}`);
  const early = '2024-11-03T05:30:00Z';
  const late = '2024-11-03T06:30:00Z';
  const ride =
    (pickupTime, tripDistanceInMiles = 2) =>
    (app) =>
      app.sendRides([{ pickupTime, tripDistanceInMiles }]);
  const fare =
    (pickupTime, tip = 3) =>
    (app) =>
      app.sendFares([{ pickupTime, tip }]);

  test.each([
    ['a ride that states the second pass joins its fare', [ride(again), fare(written)], [[late, 2, 3]], 0],
    ['so does a fare that states it', [ride(written), fare(again)], [[late, 2, 3]], 0],
    [
      'two trips an hour apart stay two',
      [ride(first, 1), fare(first, 1), ride(again), fare(again)],
      [
        [early, 1, 1],
        [late, 2, 3],
      ],
      0,
    ],
    ['one fare pays for one of two rides', [ride(first, 1), ride(again), fare(written)], [[early, 1, 3]], 1],
  ])('%s, in any order and with any repeats', async (_, sends, expected, unmatched) => {
    const steps = fc.shuffledSubarray([...sends, ...sends, ...sends.map(() => (app) => app.closeAll())], {
      minLength: sends.length * 3,
    });
    const settings = fc.record({
      WINDOW_INTERVAL: fc.constantFrom('1m', '1h', '1d'),
      SLICE_INTERVAL: fc.constantFrom('10m', '1d'),
    });
    const property = fc.asyncProperty(steps, settings, async (order, env) => {
      const app = testPipeline({ env: { ...env, TIME_ZONE: 'America/New_York' } });
      for (const step of order) await step(app);
      await app.closeAll();
      const source = { ...storedWindows(app.pipeline), trips: storedTrips(app.pipeline) };
      const listed = await allRows(source, 'trips', { from: '0' });
      expect(listed.map(({ pickupTime, miles, tip }) => [pickupTime, miles, tip])).toEqual(expected);
      const { total } = JSON.parse((await app.ask('ranking', 'from=0')).body);
      expect([total.rides, total.totalTip]).toEqual([
        expected.length,
        expected.reduce((sum, [, , tip]) => sum + tip, 0),
      ]);
      expect((await app.status()).summary).toMatchObject({
        trips: expected.length,
        rides: { unmatched },
        fares: { unmatched: 0 },
      });
      const faults = [];
      await verify(app.pipeline, ALL_TIME, { onFault: async (fault) => void faults.push(fault) });
      expect(faults).toEqual([]);
    });
    await fc.assert(property, { seed: 2024, numRuns: 25 });
  });

  test('is pruned whole or not at all', async () => {
    const app = testPipeline({ env: { TIME_ZONE: 'America/New_York' } });
    for (const step of [ride(again), fare(written)]) await step(app);
    await app.closeAll();
    expect((await prune(app.pipeline, second('2024-11-03T06:00Z'))).before).toBe(second('2024-11-03T05:00Z'));
    expect(await prune(app.pipeline, second('2024-11-03T07:00Z'))).toMatchObject({
      trips: 1,
      waitingFares: 0,
    });
    expect(await app.letters()).toEqual([]);
  });
});
