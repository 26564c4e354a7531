import fc from 'fast-check';
import { expect, test } from 'vitest';
import { aFare, aRide, NAMES, SEEDED } from '../domain/records.js';
import { expectSameStats } from '../support/real-data.js';
import { isCounted, summaryOf, totalsOf, tripsOf } from '../simulation/checks/oracle.js';
import { bytesOf, testPipeline } from './test-pipeline.js';

const PARTITIONS = 3;
const NEW_YEAR = Date.UTC(2013, 0) / 1000;
const iso = (second) => new Date(second * 1000).toISOString().replace('.000', '');
const place = fc.nat(NAMES.length - 1);

/** Few keys and few values, so that joins, repeats and ties are common. */
const messages = fc
  .record({
    side: fc.constantFrom('ride', 'fare'),
    cab: fc.nat(2),
    pickup: fc.constantFrom(-1, 0, 599, 3600).map((offset) => NEW_YEAR + offset),
    vendorId: fc.constantFrom('VTS', ' vts'),
    ride: fc.tuple(fc.constantFrom(0, 1, 190, 100_000), place, place),
    fare: fc.tuple(fc.constantFrom(-450, 0, 850), fc.constantFrom(-100, 0, 135), fc.nat(1)),
    fault: fc.constantFrom(...Array(14).fill(undefined), 'malformed', 'implausible'),
  })
  .map(({ side, cab, pickup, vendorId, ride, fare, fault }) => {
    const amount = (hundredths) => ({ malformed: 'abc', implausible: 1e6 })[fault] ?? hundredths / 100;
    const key = { medallion: cab, vendorId, pickupTime: iso(pickup) };
    const body =
      side === 'ride'
        ? aRide({ ...key, tripDistanceInMiles: amount(ride[0]), pickupLon: ride[1], dropoffLon: ride[2] })
        : aFare({ ...key, fare: amount(fare[0]), tip: fare[1] / 100, payment: fare[2] ? 'CRD' : 'CSH' });
    return { side, body, fault, pickup, key: `${cab} ${pickup}`, values: side === 'ride' ? ride : fare };
  });

const sends = fc.array(
  fc.record({
    message: messages,
    partition: fc.nat(PARTITIONS - 1),
    times: fc.constantFrom(1, 1, 1, 2, 3),
    then: fc.constantFrom(
      'wait',
      'wait',
      'wait',
      'deliver',
      'deliver',
      'redeliver',
      'tick',
      'idle',
      'restart',
    ),
  }),
  { maxLength: 50, size: 'max' },
);

const layouts = fc.record({
  windowSeconds: fc.constantFrom(60, 420, 3600, 86_400),
  SLICE_INTERVAL: fc.constantFrom('1m', '10m', '2h'),
  SHARD_COUNT: fc.constantFrom('1', '8'),
  pageCapacity: fc.constantFrom(1, 2, 100),
});

/** The output format, from the simulation's batch join, which imports nothing of the product. */
function expectedCsv(trips, windowSeconds) {
  const over = (dividend, divisor) => (divisor === 0 ? '' : (dividend / divisor).toFixed(4));
  const lines = [...new Set(trips.map(({ window }) => window))]
    .sort()
    .flatMap((start) =>
      Object.entries(totalsOf(trips.filter(({ window }) => window === start)).pickups).map(([at, sum]) => [
        ...[iso(start), iso(start + windowSeconds), NAMES[at], sum.rides],
        ...[sum.fareCents, sum.tipCents, sum.centimiles].map((total) => (total / 100).toFixed(2)),
        ...[over(sum.fareCents / 100, sum.rides), over(sum.tipCents / 100, sum.rides)],
        ...[over(sum.tipCents, sum.centimiles), over(sum.cardTipCents, sum.cardCentimiles)],
      ]),
    );
  const header =
    'window_start,window_end,neighborhood,rides,total_fare,total_tip,total_miles,average_fare,average_tip,tip_per_mile,card_tip_per_mile';
  return [header, ...lines].join('\n');
}

test('for any order, batching and repetition of the events, the pipeline equals a batch join', async () => {
  let joined = 0;
  const property = fc.asyncProperty(
    sends,
    layouts,
    async (steps, { windowSeconds, pageCapacity, ...env }) => {
      const app = testPipeline({
        env: { ...env, WINDOW_INTERVAL: `${windowSeconds}s` },
        partitions: PARTITIONS,
        pageCapacity,
      });
      const sent = [];
      for (const { message, partition, times, then } of steps) {
        const { side, body } = message;
        sent.push(...Array(times).fill(message));
        app.enqueue(side, Array(times).fill(bytesOf(body)), partition);
        if (then === 'redeliver') app.hubs[side][partition].next >>= 1;
        if (then.endsWith('deliver')) await app.deliver(side, partition);
        if (then === 'tick') await app.tick();
        if (then === 'idle') await app.closeAll();
        if (then === 'restart') app.restart();
      }
      for (let partition = 0; partition < PARTITIONS; partition++)
        await Promise.all(['ride', 'fare'].map((side) => app.deliver(side, partition)));
      await app.closeAll();

      const scenario = { windowSeconds, hubs: { ride: [sent], fare: [] } };
      const trips = tripsOf(scenario);
      const { body } = await app.ask('stats', 'from=2000-01-01&state=closed&format=csv');
      expectSameStats(body, expectedCsv(trips.filter(isCounted), windowSeconds));
      expect((await app.status()).summary).toEqual(summaryOf(scenario, trips));
      joined += trips.filter(isCounted).length;
    },
  );
  await fc.assert(property, { ...SEEDED, numRuns: 150 });
  expect(joined).toBeGreaterThan(300);
});
