// Operations that follow a loss, a failure or each other. No sequence may lose a trip or shrink a total.
import { describe, expect, test, vi } from 'vitest';
import { MemoryResults } from '../../support/memory/results.js';
import { ALL_TIME } from '../../../src/domain/time/time.js';
import { pageRange } from '../../../src/pipeline/stored/cells.js';
import { backupHead, backupItems } from '../../../src/pipeline/operations/backup/items.js';
import { prune } from '../../../src/pipeline/operations/prune/prune.js';
import { refold } from '../../../src/pipeline/operations/refold.js';
import { restore } from '../../../src/pipeline/operations/restore/restore.js';
import { verify } from '../../../src/pipeline/operations/verify.js';
import { ASTORIA, second } from '../../domain/records.js';
import { testPipeline, tripsAt } from '../test-pipeline.js';

const newApp = (env = {}) => testPipeline({ env: { SHARD_COUNT: '1', ...env } });
const pagesOf = (app) => app.stores.cells.list(pageRange(ALL_TIME));
const pruneBefore = (app, time) => prune(app.pipeline, second(`2013-01-01T${time}Z`));
const copies = (app) => [...app.stores.results.stats.values()].map(({ rides }) => rides);

async function sendOneByOne(app, trips) {
  for (const trip of trips) await app.sendTrips([trip]);
}

async function backupOf({ pipeline }) {
  const head = await backupHead(pipeline);
  const items = [];
  for await (const item of backupItems(pipeline, head, expect.unreachable)) items.push(item);
  const replayed = async function* () {
    yield* items;
  };
  return (target) => restore(target.pipeline, head, replayed(), { merge: false, replaceDamaged: true });
}

describe('a window whose cells were lost, and its manifest not,', () => {
  async function afterLoss(send) {
    const app = newApp();
    await send(app, tripsAt('08:10', 5));
    await app.closeAll();
    for (const page of await pagesOf(app)) await app.stores.cells.remove(page);
    return app;
  }

  describe.each([
    ['the timer', (app) => app.closeAll()],
    ['a refold', (app) => refold(app.pipeline, Infinity)],
    ['a prune', (app) => prune(app.pipeline, second('2013-01-01T09:00Z'), { keepHeld: true })],
  ])('and then meets %s', (_, publish) => {
    test('does not shrink, however often its new cells were written', async () => {
      const app = await afterLoss((app, trips) => app.sendTrips(trips));
      await sendOneByOne(app, tripsAt('08:20', 2));
      await publish(app);
      expect([await app.brief(), copies(app)]).toEqual([['08:00 5 closed 1'], [5]]);
    });

    test('counts a late trip once the others are back, in however few writes', async () => {
      const app = await afterLoss(sendOneByOne);
      await app.sendTrips(tripsAt('08:10', 5));
      await app.closeAll();
      await app.sendTrips(tripsAt('08:10', 6));
      await publish(app);
      expect([await app.brief(), copies(app)]).toEqual([['08:00 6 closed 2'], [6]]);
    });

    test('does not take more trips for a sign that its own are back', async () => {
      const app = await afterLoss((app, trips) => app.sendTrips(trips));
      await sendOneByOne(app, tripsAt('08:20', 6));
      await publish(app);
      expect([await app.brief(), copies(app)]).toEqual([['08:00 5 closed 1'], [5]]);
    });
  });
});

test.each([0, 2])(
  'a pruned window of a later backup replaces that of an earlier, revised %i times since',
  async (revisions) => {
    const source = newApp();
    const target = newApp();
    await source.sendTrips(tripsAt('08:10', 2, { pickupLon: ASTORIA }));
    const restoreEarlier = await backupOf(source);
    // Greater versions, which leave Astoria empty.
    await source.sendTrips(tripsAt('08:10', 6));
    await source.closeAll();
    await pruneBefore(source, '09:00');

    await restoreEarlier(target);
    await target.closeAll();
    for (const trip of tripsAt('08:10', 2 + revisions, { pickupLon: ASTORIA }).slice(2)) {
      await target.sendTrips([trip]);
      await target.closeAll();
    }
    await (
      await backupOf(source)
    )(target);
    await pruneBefore(target, '09:00');
    expect([await target.brief(), copies(target)]).toEqual([[`08:00 6 closed ${2 + revisions}`], [0, 6]]);
  },
);

describe('a prune that stopped at damage is finished by the steps for', () => {
  async function morning() {
    const app = newApp();
    await app.sendTrips(tripsAt('08:10', 3));
    await app.closeAll();
    await app.sendTrips(tripsAt('08:20'));
    return app;
  }

  async function expectFinished(app) {
    await pruneBefore(app, '09:00');
    expect([copies(app), await pagesOf(app)]).toEqual([[4], []]);
    expect(await app.status()).toMatchObject({ summary: { trips: 4 }, warnings: [] });
  }

  test('a page', async () => {
    const app = await morning();
    const restoreInto = await backupOf(app);
    const [page] = await pagesOf(app);
    await app.stores.cells.overwrite(page, page.data.slice(0, -1));
    await expect(pruneBefore(app, '09:00')).rejects.toThrow('is damaged');
    await restoreInto(app);
    await expectFinished(app);
  });

  test.each([
    ['a row', (rows, row) => rows.set(row.start, { ...row, totals: row.totals.slice(0, -1) })],
    ['a row that is then deleted', (rows, row) => rows.delete(row.start)],
  ])('%s', async (_, leave) => {
    const app = await morning();
    const { windows } = app.stores.results;
    const [row] = windows.values();
    windows.set(row.start, { ...row, totals: row.totals.slice(0, -1) });
    await expect(pruneBefore(app, '09:00')).rejects.toThrow('is damaged');
    leave(windows, row);
    expect(await verify(app.pipeline, ALL_TIME, { repair: true, onFault: vi.fn() })).toMatchObject({
      repaired: 1,
    });
    await expectFinished(app);
  });
});

test('the damaged row of a pruned window is replaced from a backup', async () => {
  const app = newApp();
  await app.sendTrips(tripsAt('08:10', 3));
  await pruneBefore(app, '09:00');
  const restoreInto = await backupOf(app);
  const { windows } = app.stores.results;
  const [row] = windows.values();
  windows.set(row.start, { ...row, totals: row.totals.slice(0, -1) });
  await restoreInto(app);
  expect(await app.brief()).toEqual(['08:00 3 closed 1']);
});

test('the part of a pruned window that shares a slice with the next is not published as the whole', async () => {
  const app = newApp({ WINDOW_INTERVAL: '15m' });
  await app.sendTrips([...tripsAt('08:05', 3), ...tripsAt('08:12'), ...tripsAt('08:17', 2)]);
  await app.closeAll();
  await pruneBefore(app, '08:15');
  const restoreInto = await backupOf(app);
  app.restart({}, { results: new MemoryResults() });
  await refold(app.pipeline, Infinity);
  await pruneBefore(app, '08:30');
  expect(await app.brief()).toEqual(['08:15 2 closed 1']);
  await restoreInto(app);
  expect(await app.brief()).toEqual(['08:00 4 closed 1', '08:15 2 closed 1']);
});
