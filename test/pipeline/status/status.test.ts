import { describe, expect, test } from 'vitest';
import { StoreError } from '../../../src/domain/errors.js';
import { ingestPost } from '../../../src/pipeline/ingest/ingest.js';
import { testPipeline, tripsAt } from '../test-pipeline.js';

const warningsOf = async (app) =>
  Object.fromEntries((await app.status()).warnings.map(({ code, message }) => [code, message]));

describe('when few records match, the status', () => {
  test("names the shift of the reference's generator in New York, which RIDE_TIME_OFFSET mends", async () => {
    async function run(env) {
      const app = testPipeline({ env: { TIME_ZONE: 'America/New_York', ...env } });
      await app.sendRides(tripsAt('08:10:00+00:00', 5));
      await app.sendFares(tripsAt('08:10:00', 5));
      return app;
    }
    expect((await warningsOf(await run({})))['few-matches']).toMatch(
      /0 trips, and 5 rides and 5 fares .* 5 hours later: check TIME_ZONE and RIDE_TIME_OFFSET/,
    );
    const mended = await run({ RIDE_TIME_OFFSET: 'ignore' });
    expect([await mended.brief(), await warningsOf(mended)]).toEqual([['13:00 5 open 0'], {}]);
  });

  test.each([
    ['11:10', '1 hour earlier'],
    ['06:40', '5.5 hours earlier'],
    ['2013-01-02T02:10', '14 hours later'],
    ['12:11', 'check that both give the same medallion'],
  ])('of rides at 12:10 and fares at %s says "%s"', async (fareTime, advice) => {
    const app = testPipeline();
    await app.sendRides(tripsAt('12:10', 5));
    await app.sendFares(tripsAt(fareTime, 5));
    await app.closeAll();
    expect((await warningsOf(app))['few-matches']).toContain(advice);
  });

  test('names a stream that is missing, and falls silent once most records match', async () => {
    const app = testPipeline();
    await app.sendRides(tripsAt('08:10', 10));
    expect((await warningsOf(app))['few-matches']).toContain('The fares are behind');
    await app.sendFares(tripsAt('08:10', 6));
    expect(await warningsOf(app)).toEqual({});
  });
});

test('the oldest waiting halves are listed by key, from closed and open windows', async () => {
  const app = testPipeline();
  await app.sendTrips(tripsAt('05:00', 3));
  await app.sendRides([
    ...tripsAt('09:00'),
    ...tripsAt('07:45'),
    ...tripsAt('07:41', 1, { medallion: 'a,b' }),
  ]);
  await app.closeAll();
  await app.sendFares(tripsAt('06:59:59'));
  expect((await app.status()).waiting).toEqual({ rides: 3, fares: 1, oldest: [] });
  expect((await app.status(3)).waiting.oldest.map(({ side, key }) => `${side} ${key}`)).toEqual([
    'fare M0,H1,VTS,2013-01-01T06:59:59Z',
    'ride "A,B",H1,VTS,2013-01-01T07:41:00Z',
    'ride M0,H1,VTS,2013-01-01T07:45:00Z',
  ]);
});

test('as many waiting halves are listed as were asked for, however many windows they lie in', async () => {
  const app = testPipeline({ env: { WINDOW_INTERVAL: '1m' } });
  const minutes = Array.from({ length: 50 }, (_, index) => `08:${10 + index}`);
  await app.sendRides(minutes.flatMap((time) => tripsAt(time)));
  const { oldest } = (await app.status(40)).waiting;
  expect(oldest.map(({ pickupTime }) => pickupTime.slice(11, 16))).toEqual(minutes.slice(0, 40));
});

test('posts have the time of their last event, though no hub enqueued them', async () => {
  const app = testPipeline();
  await ingestPost(app.pipeline, Buffer.from('M1,H1,VTS,2013-01-01 08:10:00,CRD,12,0.5,0.5,1.75,0,14.75'));
  const { now } = await app.status();
  app.wait(90);
  expect(await app.status()).toMatchObject({
    lastEventAt: now,
    partitions: [{ partition: 'posted', read: 1, lastEnqueuedAt: now }],
  });
});

test('paging is warned of when it is routine, and not for a burst', async () => {
  const app = testPipeline({ env: { SHARD_COUNT: '1' }, pageCapacity: 2 });
  for (let hour = 10; hour < 20; hour++) await app.sendTrips(tripsAt(`${hour}:00`));
  for (const time of ['20:00', '20:10']) await app.sendTrips(tripsAt(time, 15));
  expect(await warningsOf(app)).toEqual({});
  for (const time of ['20:20', '20:30']) await app.sendTrips(tripsAt(time, 15));
  expect((await warningsOf(app)).paging).toMatch(/^29% of recent merges/);
});

test('a hub that does not answer, and a timer that has stopped, are warned of', async () => {
  const app = testPipeline({ hubs: { partitions: () => Promise.reject(new StoreError('no route')) } });
  await app.sendTrips(tripsAt('08:10'));
  await app.closeAll();
  expect(await app.brief()).toEqual(['08:00 1 open 0']);
  expect(await warningsOf(app)).toEqual({ 'hub-silent': expect.stringContaining('no route') });
  app.wait(15 * 60);
  expect((await warningsOf(app))['timer-stale']).toContain('2026-01-01T00:02:01Z');
});
