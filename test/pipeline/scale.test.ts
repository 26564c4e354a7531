import { afterEach, describe, expect, test, vi } from 'vitest';
import { DamageError, StoreError } from '../../src/domain/errors.js';
import { ALL_TIME } from '../../src/domain/time/time.js';
import { CAPS } from '../../src/pipeline/caps.js';
import { prune } from '../../src/pipeline/operations/prune/prune.js';
import { refold } from '../../src/pipeline/operations/refold.js';
import { verify } from '../../src/pipeline/operations/verify.js';
import { aFare, aRide } from '../domain/records.js';
import { testPipeline, tripsAt } from './test-pipeline.js';

const START = Date.UTC(2013, 0) / 1000;
const timeAt = (seconds) => new Date((START + seconds) * 1000).toISOString().slice(0, 19);
const tripsEvery = (seconds, count) =>
  Array.from({ length: count }, (_, index) => tripsAt(timeAt(index * seconds))).flat();

const usualCaps = { ...CAPS };
afterEach(() => void Object.assign(CAPS, usualCaps));

describe('no cap cuts a listing in silence', () => {
  test('marked windows beyond one query are all served, and none is called repeated', async () => {
    CAPS.keysPerQuery = 50;
    const app = testPipeline({ env: { WINDOW_INTERVAL: '1m', SLICE_INTERVAL: '1m', SHARD_COUNT: '1' } });
    await app.sendTrips(tripsEvery(60, 240));
    expect(await app.brief('from=2013-01-01T03:59')).toEqual(['03:59 1 open 0']);
    const status = await app.status();
    expect(status).toMatchObject({
      summary: { trips: 240, rides: { repeated: 0 } },
      pendingSpans: 240,
      openWindowCount: 240,
      oldestOpenWindow: '2013-01-01T00:00:00Z',
    });
    expect(status.openWindows).toHaveLength(200);
  });

  test('`last` gives as many windows as it names, however many stored ones they hold', async () => {
    CAPS.windowsListed = 2;
    const app = testPipeline({ env: { WINDOW_INTERVAL: '10m' } });
    await app.sendTrips(tripsEvery(600, 30));
    await app.closeAll();
    const starts = async (query) => (await app.brief(query)).map((row) => row.slice(0, 5));
    expect(await starts('window=1h&last=4')).toEqual(['01:00', '02:00', '03:00', '04:00']);
    expect(await starts('window=2h&hop=1h&last=3')).toEqual(['02:00', '03:00', '04:00']);
  });

  test('the status counts the gaps that it does not list', async () => {
    const app = testPipeline();
    app.enqueue('ride', Array(601).fill('bad'));
    app.hubs.ride[0].events = app.hubs.ride[0].events.filter((_, index) => index % 2 === 0);
    await app.deliver('ride');
    const { gaps, gapCount } = await app.status();
    expect([gaps.length, gapCount]).toEqual([200, 300]);
  });
});

test('with windows of a second in slices of a day, the work follows the trips', async () => {
  const app = testPipeline({ env: { WINDOW_INTERVAL: '1s', SLICE_INTERVAL: '1d' } });
  // The slices hold 2.6 million windows.
  const at = app.pipeline.windowing.at.bind(app.pipeline.windowing);
  let asked = 0;
  app.pipeline.windowing.at = (time) => (++asked < 20_000 ? at(time) : expect.fail('windows are enumerated'));
  const states = async () => (await app.rows('from=2013-01-01')).map(({ state }) => state);

  await app.sendTrips(tripsEvery(86_401, 30));
  expect(await states()).toEqual(Array(30).fill('open'));
  expect((await app.status()).summary.trips).toBe(30);
  await app.tick();
  await app.closeAll();
  expect(await states()).toEqual(Array(30).fill('closed'));
  expect(await verify(app.pipeline, ALL_TIME, { repair: false })).toMatchObject({ agrees: 30, differs: 0 });
  expect(await refold(app.pipeline, Infinity)).toMatchObject({ unchanged: 30, published: 0 });
  expect(await prune(app.pipeline, START + 10 * 86_400)).toMatchObject({ windows: 10, trips: 10 });
});

describe('live counters', () => {
  const liveRows = (app) => app.stores.results.readLive(ALL_TIME);

  test.each(['1h', '15m', '7m', '1m'])('of %s windows are gone once all are closed', async (window) => {
    const app = testPipeline({ env: { WINDOW_INTERVAL: window } });
    for (const trip of tripsEvery(200, 40)) {
      await app.sendTrips([trip]);
      await app.tick();
    }
    const rides = async () => (await app.rows('from=2012-12-31')).reduce((sum, row) => sum + row.rides, 0);
    expect([await rides(), (await liveRows(app)).length > 0]).toEqual([40, true]);
    await app.closeAll();
    expect([await rides(), await liveRows(app)]).toEqual([40, []]);
  });

  test('are not written for a closed window', async () => {
    const app = testPipeline();
    await app.sendTrips(tripsAt('08:10'));
    await app.closeAll();
    app.wait(300);
    await app.sendTrips([...tripsAt('08:20'), ...tripsAt('09:00')]);
    expect((await liveRows(app)).map(({ slice }) => slice - START)).toEqual([9 * 3600, 9 * 3600]);
  });

  test('that are written for a window that has just closed go with its revision', async () => {
    const app = testPipeline();
    await app.sendTrips(tripsAt('08:10'));
    await app.closeAll();
    await app.sendTrips(tripsAt('08:20'));
    await app.tick();
    expect([await app.brief(), await liveRows(app)]).toEqual([['08:00 2 closed 2'], []]);
  });

  test.each([
    [300, ['07:00 1 open 0', '08:00 1 open 0', '09:00 15 open 0']],
    [301, ['08:00 1 open 0', '09:00 15 open 0']],
  ])(
    'of events that waited %i s are left out only for windows that a backlog has passed',
    async (waited, open) => {
      const app = testPipeline();
      const trips = [...tripsAt('07:10'), ...tripsAt('08:10'), ...tripsAt('09:02', 15)];
      app.enqueue('ride', trips.map(aRide));
      app.enqueue('fare', trips.map(aFare));
      app.wait(waited);
      await app.deliver('ride');
      await app.deliver('fare');
      expect(await app.brief('from=2013-01-01')).toEqual(open);
      await app.closeAll();
      expect(await app.brief()).toEqual(['07:00 1 closed 1', '08:00 1 closed 1', '09:00 15 closed 1']);
    },
  );

  test('that a trigger writes while the timer removes the older ones stay', async () => {
    const app = testPipeline({ env: { WINDOW_INTERVAL: '1m' } });
    await app.sendTrips(tripsAt('08:10'));
    const { results } = app.stores;
    const remove = results.removeLiveRows.bind(results);
    vi.spyOn(results, 'removeLiveRows').mockImplementationOnce(async (rows) => {
      await app.sendTrips(tripsAt('08:11'));
      await remove(rows);
    });
    await app.closeAll();
    expect(await app.brief()).toEqual(['08:10 1 closed 1', '08:11 1 open 0']);
  });

  test('are read before the rows, so a window that closes meanwhile does not vanish', async () => {
    const app = testPipeline();
    await app.sendTrips(tripsAt('08:10'));
    const { results } = app.stores;
    const read = results.readLive.bind(results);
    vi.spyOn(results, 'readLive').mockImplementationOnce((slices) => app.closeAll().then(() => read(slices)));
    expect(await app.brief('from=2013-01-01')).toEqual(['08:00 1 closed 1']);
  });

  test.each([new StoreError('refused'), new DamageError('a row', 'it ends early')])(
    'that cannot be removed hold up no window: %s',
    async (error) => {
      const warn = vi.fn();
      const app = testPipeline({ warn });
      await app.sendTrips(tripsAt('08:10'));
      vi.spyOn(app.stores.results, 'removeLive').mockRejectedValueOnce(error);
      await app.closeAll();
      expect([await app.brief(), (await app.status()).pendingSpans]).toEqual([['08:00 1 closed 1'], 0]);
      expect(warn).toHaveBeenCalledWith(expect.stringContaining(error.message));
    },
  );
});
