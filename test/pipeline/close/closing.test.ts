// When windows close and are revised, on Azurite.
import { expect, test } from 'vitest';
import { aFare, aRide } from '../../domain/records.js';
import { useAzurite } from '../../support/azurite.js';
import { testPipeline, TICK_SECONDS, tripsAt } from '../test-pipeline.js';

const azurite = useAzurite();
const start = async (options = {}) =>
  testPipeline({ stores: await azurite.stores(), partitions: 8, ...options });

/** Enough trips to set a partition's clock. */
const CROWD = 15;

test('three trips and then silence: the row closes within the idle timeout and two ticks', async () => {
  const app = await start();
  await app.sendTrips(tripsAt('08:10', 3));
  for (let seconds = 0; seconds < 120; seconds += TICK_SECONDS) await app.tick();
  expect(await app.brief()).toEqual(['08:00 3 open 0']);
  await app.tick();
  expect(await app.brief()).toEqual(['08:00 3 closed 1']);
});

test('traffic on one partition of eight closes a window as its delay passes', async () => {
  const app = await start();
  await app.sendTrips([...tripsAt('08:10', 3), ...tripsAt('09:02:59', CROWD)], 5);
  await app.tick();
  expect(await app.brief()).toEqual(['08:00 3 open 0', '09:00 15 open 0']);
  await app.sendTrips(tripsAt('09:03', CROWD), 5);
  await app.tick();
  expect(await app.brief()).toEqual(['08:00 3 closed 1', '09:00 30 open 0']);
});

test('rides end while fares pause and then resume: every trip is counted', async () => {
  const app = await start();
  const early = tripsAt('08:10', 5);
  const late = tripsAt('09:10', 4);
  await app.sendRides([...early, ...late]);
  await app.sendFares(early.slice(0, 2));
  await app.tick(3600);
  expect(await app.brief()).toEqual(['08:00 2 closed 1']);
  expect((await app.status()).waiting).toMatchObject({ rides: 7, fares: 0 });

  await app.sendFares([...early.slice(2), ...late]);
  await app.tick();
  expect(await app.brief()).toEqual(['08:00 5 closed 2', '09:00 4 closed 2']);
  expect((await app.status()).waiting).toMatchObject({ rides: 0, fares: 0 });
});

test('a backlog that outlasts the idle timeout is not taken for silence', async () => {
  const app = await start();
  const trips = tripsAt('08:10', 10);
  await app.sendRides(trips);
  app.enqueue('fare', trips.map(aFare), 3);
  await app.tick(3600);
  await app.deliver('fare', 3, 4);
  await app.tick(3600);
  expect(await app.brief()).toEqual(['08:00 4 open 0']);
  expect((await app.status()).partitions.filter(({ idle }) => !idle)).toMatchObject([
    { side: 'fare', partition: '3', read: 4, lag: 6, clock: '2013-01-01T08:10:00Z' },
  ]);
  await app.deliver('fare', 3);
  await app.tick();
  expect(await app.brief()).toEqual(['08:00 10 closed 1']);
});

test('pickups in 2088 and 1900 close no window early or late, and do not move the default view', async () => {
  const app = await start({ env: { WINDOW_INTERVAL: '1m' } });
  const minutes = Array.from({ length: 40 }, (_, minute) => `08:${String(minute).padStart(2, '0')}`);
  const strays = [...tripsAt('2088-01-01T00:00'), ...tripsAt('1900-01-01T00:00')];
  const plain = testPipeline({ env: { WINDOW_INTERVAL: '1m' } });
  for (const [each, more] of [
    [app, strays],
    [plain, []],
  ]) {
    await each.sendTrips([...minutes.flatMap((time) => tripsAt(time)), ...tripsAt('08:40', CROWD), ...more]);
    await each.tick();
  }
  expect((await app.brief()).slice(-5, -3)).toEqual(['08:36 1 closed 1', '08:37 1 open 0']);
  expect(await app.brief()).toEqual(await plain.brief());

  await app.closeAll();
  expect((await app.brief()).at(-1)).toBe('08:40 15 closed 1');
  expect(await app.brief('to=2000-01-01')).toEqual(['1900-01-01T00:00 1 closed 1']);
  expect(await app.brief('from=2014-01-01')).toEqual(['2088-01-01T00:00 1 closed 1']);
});

test('a fare a week after its ride revises the closed window, and sending it again does not', async () => {
  const app = await start();
  const trips = tripsAt('08:10', 2);
  await app.sendRides(trips);
  await app.sendFares([trips[0]]);
  await app.closeAll();
  app.wait(7 * 86_400);
  await app.sendTrips(tripsAt('2013-01-08T08:10', CROWD));
  for (let sends = 0; sends < 2; sends++) {
    await app.sendFares([{ ...trips[1], tip: 5 }]);
    await app.tick();
    expect(await app.rows('to=2013-01-02')).toMatchObject([
      { rides: 2, totalTip: 8, state: 'closed', revision: 2, updatedAt: '2026-01-08T00:02:31.000Z' },
    ]);
  }
  const copies = await app.stores.results.readStats(app.pipeline.locator.names, { start: 0, end: 2e9 });
  expect(copies).toMatchObject([{ rides: 2, totalTip: 8, revision: 2 }]);
});

test('January 2013 replayed today, after trips of today: nothing is late for its age', async () => {
  const app = await start({ env: { WINDOW_INTERVAL: '1d' } });
  await app.sendTrips(tripsAt('2025-12-31T23:59', CROWD));
  await app.tick();
  const days = Array.from({ length: 31 }, (_, day) => `2013-01-${String(day + 1).padStart(2, '0')}T12:00`);
  await app.sendTrips(days.flatMap((time) => tripsAt(time)));
  await app.closeAll();
  expect(await app.rows('to=2013-02-01')).toMatchObject(
    Array(31).fill({ rides: 1, state: 'closed', revision: 1 }),
  );
  expect([(await app.status()).summary.trips, await app.letters()]).toEqual([31 + CROWD, []]);
});

test('a closed window stays closed when the watermark goes back, and is still revised', async () => {
  const app = await start();
  await app.sendTrips(tripsAt('08:10'));
  await app.closeAll();
  await app.sendTrips([...tripsAt('08:20'), ...tripsAt('05:00', CROWD)]);
  await app.tick();
  expect(await app.brief()).toEqual(['05:00 15 open 0', '08:00 2 closed 2']);
});

test('sequence numbers that start again at 0 lose nothing, and a redelivery is not read twice', async () => {
  const app = await start();
  await app.sendTrips(tripsAt('08:10', 5));
  app.wait(60);
  app.makeHubsAnew();
  await app.sendTrips(tripsAt('08:20', 3));
  app.hubs.ride[0].next = 0;
  await app.deliver('ride');
  await app.closeAll();
  expect(await app.brief()).toEqual(['08:00 8 closed 1']);
  const side = { read: 8, unmatched: 0, repeated: 0 };
  expect(await app.status()).toMatchObject({ summary: { trips: 8, rides: side, fares: side }, gaps: [] });
});

test('skipped sequence numbers show in the status with their range, until they are read', async () => {
  const app = await start();
  const trips = tripsAt('08:10', 10);
  await app.sendFares(trips);
  app.enqueue('ride', trips.map(aRide), 2);
  await app.deliver('ride', 2, 3);
  app.hubs.ride[2].next = 6;
  await app.deliver('ride', 2);
  expect(await app.status()).toMatchObject({
    gaps: [{ side: 'ride', partition: '2', from: 3, to: 5 }],
    warnings: [{ code: 'gap', message: expect.stringMatching(/^3 events .* The timer reads those/) }],
  });
  app.hubs.ride[2].next = 3;
  await app.deliver('ride', 2, 3);
  expect(await app.status()).toMatchObject({ summary: { trips: 10 }, gaps: [], warnings: [] });
});
