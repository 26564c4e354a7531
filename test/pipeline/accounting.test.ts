import { describe, expect, test, vi } from 'vitest';
import { StoreError } from '../../src/domain/errors.js';
import { batchOf } from '../../src/functions/event-batch.js';
import { ingest } from '../../src/pipeline/ingest/ingest.js';
import { statusText } from '../../src/cli/shared/output/status.js';
import { statusReply } from '../../src/pipeline/query/api/status-reply.js';
import { aFare, aRide } from '../domain/records.js';
import { bytesOf, testPipeline, tripsAt } from './test-pipeline.js';

/** The HTTP route adds the rest. */
const ownStatus = statusReply.omit({ settings: true, input: true, leftOut: true }).loose();

const warningsOf = async (app) =>
  Object.fromEntries(
    ownStatus.parse(await app.status()).warnings.map(({ code, message }) => [code, message]),
  );

/** Makes the nth write to the cells or the state fail, before or after it takes effect. Says whether it was reached. */
function failWrite({ cells, state }, nth, lands) {
  let writes = 0;
  for (const store of [cells, state]) {
    for (const method of ['put', 'overwrite']) {
      const write = store[method].bind(store);
      store[method] = async (...args) => {
        if (writes++ !== nth) return write(...args);
        if (lands) await write(...args);
        throw new StoreError('no answer');
      };
    }
  }
  return () => writes > nth;
}

describe('conflicts', () => {
  const fares = (time, tip) => tripsAt(time, 2, { tip }).map(aFare).map(bytesOf);

  test.each([Infinity, 1])(
    'are counted once wherever a batch fails, retried %d events at a time',
    async (most) => {
      let nth = 0;
      let reached = true;
      for (; reached; nth++) {
        for (const lands of [false, true]) {
          const app = testPipeline();
          await app.send('fare', [...fares('08:10', 2), ...fares('09:10', 2)]);
          // Two that win and two that lose.
          app.enqueue('fare', [...fares('08:10', 3), ...fares('09:10', 1)]);
          const wasReached = failWrite(app.stores, nth, lands);
          await app.deliver('fare').catch(() => undefined);
          reached = wasReached();
          while (reached && app.hubs.fare[0].next < 8) await app.deliver('fare', 0, most);
          const { deadLetters, summary } = await app.status();
          expect([deadLetters.conflict, summary.fares.repeated], `write ${nth}`).toEqual([4, 4]);
        }
      }
      expect(nth).toBeGreaterThan(4);
    },
  );

  test('are not counted again when a counted batch comes with new events', async () => {
    const app = testPipeline();
    await app.send('fare', [...fares('08:10', 2), ...fares('08:10', 1)]);
    app.hubs.fare[0].next = 0;
    await app.send('fare', fares('09:10', 2));
    expect((await app.status()).deadLetters.conflict).toBe(2);
  });
});

describe.each([
  ['no metadata', undefined],
  ['only a partition', { partitionContext: { partitionId: '0' } }],
])('with %s', (_, metadata) => {
  async function send(app, trips) {
    for (const [side, bodyOf] of [
      ['ride', aRide],
      ['fare', aFare],
    ]) {
      const bodies = trips.map(bodyOf).map(bytesOf);
      app.enqueue(side, bodies);
      app.hubs[side][0].next += bodies.length;
      await ingest(app.pipeline, batchOf(side, bodies, metadata, app.pipeline.clock.nowMs()));
    }
  }

  test('windows close by the clock and by silence, with a warning until the metadata is known again', async () => {
    const warn = vi.fn();
    const app = testPipeline({ warn });
    await send(app, tripsAt('08:10'));
    await send(app, tripsAt('09:10', 15));
    await app.tick();
    expect(await app.brief()).toEqual(['08:00 1 closed 1', '09:00 15 open 0']);
    expect((await app.status()).watermarks.heldBy).toMatchObject({ partition: '0', reason: 'unsequenced' });
    const { unsequenced, ...others } = await warningsOf(app);
    expect([unsequenced, others]).toEqual([expect.stringContaining('not recognized'), {}]);
    expect(warn).toHaveBeenCalledWith(unsequenced);

    await app.closeAll();
    expect(await app.brief()).toEqual(['08:00 1 closed 1', '09:00 15 closed 1']);
    await app.sendTrips(tripsAt('10:10'));
    expect((await warningsOf(app)).unsequenced).toBeUndefined();
  });
});

describe('the status names what holds the watermark', () => {
  test.each([
    ['backlog', 'has events that no trigger has stored', (app) => app.enqueue('fare', ['unread'], 1)],
    ['slowest', 'has the oldest pickup times', (app) => app.sendFares(tripsAt('07:00'), 1)],
    ['no-trips', 'has had no trip', (app) => app.send('fare', ['bad'], 1)],
  ])('%s', async (reason, words, hold) => {
    const app = testPipeline({ partitions: 2 });
    await app.sendRides(tripsAt('08:10'));
    const warned = [];
    for (let minute = 0; minute < 6; minute++) {
      await hold(app);
      await app.tick(60);
      warned.push((await warningsOf(app))['watermark-held'] !== undefined);
    }
    expect(warned).toEqual([false, false, false, false, false, true]);
    const status = await app.status();
    expect(status.watermarks.heldBy).toEqual({ side: 'fare', partition: '1', reason });
    expect((await warningsOf(app))['watermark-held']).toContain(
      `00:01:00Z, so no later window closes: partition 1 of the fare hub ${words}`,
    );
    expect(statusText(status, 'app')).toContain(`Held because  partition 1 of the fare hub ${words}`);
  });

  test('and gives no warning while it rises, or when all is idle', async () => {
    const app = testPipeline();
    for (let minute = 10; minute < 20; minute++) {
      await app.sendTrips(tripsAt(`08:${minute}`, 15));
      await app.tick(60);
      expect(await warningsOf(app)).toEqual({});
    }
    await app.closeAll();
    await app.tick(3600);
    expect([(await app.status()).watermarks.heldBy, await warningsOf(app)]).toEqual([null, {}]);
  });
});

test('records that were stored and never counted are shown, and warned of once all is quiet', async () => {
  const app = testPipeline();
  await app.sendRides(tripsAt('08:10', 3));
  vi.spyOn(app.stores.state, 'put').mockRejectedValueOnce(new StoreError('no answer'));
  await expect(app.sendFares(tripsAt('08:10', 3))).rejects.toThrow('no answer');
  expect((await app.status()).summary.fares).toMatchObject({ read: 0, repeated: 0, untallied: 3 });
  expect(await warningsOf(app)).toEqual({});
  app.makeHubsAnew();
  await app.closeAll();
  expect(await warningsOf(app)).toEqual({ unbalanced: expect.stringContaining('3 more fares than') });
});
