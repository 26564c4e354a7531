import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { StoreError } from '../../../src/domain/errors.js';
import { ALL_TIME } from '../../../src/domain/time/time.js';
import { CAPS } from '../../../src/pipeline/caps.js';
import { sumWindows } from '../../../src/pipeline/close/store-sums.js';
import { prune } from '../../../src/pipeline/operations/prune/prune.js';
import { verify } from '../../../src/pipeline/operations/verify.js';
import { answer } from '../../../src/pipeline/query/api/answer.js';
import { storedWindows } from '../../../src/pipeline/query/stored-windows.js';
import { testPipeline, tripsAt } from '../test-pipeline.js';

const HOUR = 3600;
const secondOf = (time) => Date.parse(`${time}Z`) / 1000;

/** They span two periods, and New York's change to summer time. */
const TIMES = [
  '02-14T08',
  '02-14T09',
  '02-15T03',
  '02-25T08',
  '02-28T08',
  '03-10T06',
  '03-10T08',
  '03-21T08',
  '04-04T08',
].map((time) => `2013-${time}:10`);
const QUESTIONS = [
  'ranking?',
  'ranking?by=dropoff',
  'ranking?by=all',
  'ranking?hours=3-9',
  'ranking?days=thu',
  'ranking?tz=Asia/Tokyo&days=thu',
  'ranking?from=2013-02-14T09:00Z&to=2013-03-10T07:00Z',
  'ranking?from=2013-03-14&to=2013-04-11&compare=28d',
  'profile?',
  'profile?by=dropoff',
  'profile?tz=Asia/Tokyo',
].map((text) => (text.includes('from=') ? text : `${text}&from=2013-01-01`).split('?'));

/** The newest trips lie in a later period, which is the one that is still filling. */
async function filled(env = {}) {
  const app = testPipeline({ env });
  await app.sendTrips(TIMES.flatMap((time) => tripsAt(time)));
  await app.sendTrips(tripsAt('2013-09-01T08:10', 15));
  await app.closeAll();
  return app;
}

/** The starts of the windows that a cold process reads for a question. */
async function readsFor(app, route, query, env = {}) {
  app.restart(env);
  const reads = vi.spyOn(app.stores.results, 'readWindows');
  expect((await app.ask(route, query)).status).toBe(200);
  const starts = reads.mock.calls.flatMap(([some]) => some);
  reads.mockRestore();
  return starts;
}

const WHOLE = 'from=2013-01-01&to=2013-07-01';

/** A cold process gives the answers that the windows themselves give. */
async function expectExact(app, env = {}) {
  app.restart(env);
  for (const [route, query] of QUESTIONS) {
    const plain = await answer(storedWindows(app.pipeline), route, new URLSearchParams(query));
    expect(plain.status).toBe(200);
    expect(await app.ask(route, query)).toEqual(plain);
  }
}

function shrink(caps) {
  const full = { ...CAPS };
  onTestFinished(() => void Object.assign(CAPS, full));
  Object.assign(CAPS, caps);
}

test.each(['UTC', 'America/New_York'])('in %s, a cold process answers from the sums alone', async (zone) => {
  const app = await filled({ CALENDAR_ZONE: zone });
  for (const more of ['', '&by=dropoff', '&days=thu', '&hours=3-9'])
    expect(await readsFor(app, 'ranking', WHOLE + more)).toEqual([]);
  expect(await readsFor(app, 'profile', WHOLE)).toEqual([]);
  await expectExact(app);
});

test('under another calendar, the sums of the old one mislead no answer, and are made anew', async () => {
  const app = await filled();
  for (const zone of ['Asia/Tokyo', 'UTC']) {
    const calendar = { CALENDAR_ZONE: zone };
    app.restart(calendar);
    await expectExact(app, calendar);
    await app.tick(HOUR);
    for (const route of ['ranking', 'profile'])
      expect(await readsFor(app, route, WHOLE, calendar)).toEqual([]);
    await expectExact(app, calendar);
  }
});

test('a range that starts inside a day reads the windows of that day alone', async () => {
  expect(await readsFor(await filled(), 'ranking', 'from=2013-02-14T09:00Z&to=2013-07-01')).toEqual([
    secondOf('2013-02-14T09:00'),
  ]);
});

test('results with no sums answer at once, and gain them over ticks that each have time for one', async () => {
  const app = await filled();
  app.stores.results.sums.clear();
  await expectExact(app);
  expect(await readsFor(app, 'ranking', WHOLE)).toHaveLength(TIMES.length);

  shrink({ sumsMs: -1, sumsStored: 1 });
  await app.tick(HOUR);
  expect(await readsFor(app, 'ranking', WHOLE)).toHaveLength(TIMES.length - 2);
  for (let ticks = 0; ticks < 40; ticks++) await app.tick();
  expect(await readsFor(app, 'profile', `${WHOLE}&by=dropoff`)).toEqual([]);
});

test('a correction shows at once, and its sums are written once, within the hour', async () => {
  const app = await filled();
  const writes = vi.spyOn(app.stores.results, 'putSum');
  for (const revision of [1, 2, 3]) {
    await app.sendFares(tripsAt(TIMES[0], 1, { revision, tip: 10 + revision }));
    await app.sendTrips(tripsAt('2013-09-01T08:10', 15));
    await app.closeAll();
    await expectExact(app);
  }
  expect(await readsFor(app, 'ranking', WHOLE)).toHaveLength(2);
  expect(writes).not.toHaveBeenCalled();

  await app.tick(HOUR);
  await app.tick(HOUR);
  // Its day, its four weeks and its hour of the week, by pickup and by drop-off, and the note of the period.
  expect(writes).toHaveBeenCalledTimes(7);
  expect(await readsFor(app, 'ranking', WHOLE)).toEqual([]);
});

test('the day that is filling has no sum', async () => {
  expect(await readsFor(await filled(), 'ranking', 'from=2013-07-01')).toEqual([
    secondOf('2013-09-01T08:00'),
  ]);
});

test('the sums of a backlog do not wait for the hour', async () => {
  const app = await filled();
  await app.sendTrips([...Array(12).keys()].flatMap((hour) => tripsAt(`2013-05-01T${hour + 10}:10`)));
  await app.sendTrips(tripsAt('2013-09-01T08:10', 15));
  await app.closeAll();
  await app.tick();
  expect(await readsFor(app, 'ranking', WHOLE)).toEqual([]);
});

test('pruned windows keep their answers, and get new sums', async () => {
  const app = await filled();
  await prune(app.pipeline, secondOf('2013-03-01T00:00'), {});
  await expectExact(app);
  await app.tick(HOUR);
  expect(await readsFor(app, 'ranking', WHOLE)).toEqual([]);
  await expectExact(app);
});

test('damaged sums are passed over, and a damaged window keeps only its own groups from theirs', async () => {
  const app = await filled();
  const { sums, windows } = app.stores.results;
  for (const [key, row] of sums) sums.set(key, { ...row, data: row.data.slice(0, -1) });
  await expectExact(app);

  sums.clear();
  const row = windows.get(secondOf('2013-02-14T08:00'));
  windows.set(row.start, { ...row, totals: row.totals.slice(0, -1) });
  await app.tick(HOUR);
  expect(await readsFor(app, 'ranking', 'from=2013-02-15&to=2013-07-01')).toEqual([]);
  await expect(app.ask('ranking', WHOLE)).rejects.toThrow('the window at 2013-02-14T08:00:00Z');
});

test('a row that was lost, and begun again by a correction, is in the sums once it is repaired', async () => {
  const app = await filled();
  app.stores.results.windows.delete(secondOf('2013-02-14T08:00'));
  await app.sendFares(tripsAt(TIMES[0], 1, { revision: 1, tip: 77 }));
  await app.closeAll();
  await verify(app.pipeline, ALL_TIME, { repair: true, onFault: async () => undefined });
  await expectExact(app);
  await app.tick(HOUR);
  expect(await readsFor(app, 'ranking', WHOLE)).toEqual([]);
  await expectExact(app);
});

test('through corrections, voids, crashes and writes that land late, no stale sum is served', async () => {
  const step = fc.record({
    time: fc.constantFrom(...TIMES),
    cabs: fc.integer({ min: 1, max: 2 }),
    voided: fc.boolean(),
    then: fc.constantFrom('nothing', 'close', 'die before the ledger', 'die in the sums', 'land old sums'),
    writes: fc.nat(6),
  });
  const run = async (steps) => {
    const app = await filled();
    const { results } = app.stores;
    const putSum = results.putSum.bind(results);
    const old = [...results.sums];
    for (const [at, { time, cabs, voided, then, writes }] of steps.entries()) {
      await app.sendRides(
        tripsAt(time, cabs, { revision: at + 1, tripDistanceInMiles: 10 + at, void: voided }),
      );
      await app.sendFares(tripsAt(time, cabs));
      const died = new StoreError('died');
      let left = writes;
      if (then === 'die before the ledger') vi.spyOn(results, 'replaceLedger').mockRejectedValue(died);
      if (then === 'die in the sums')
        vi.spyOn(results, 'putSum').mockImplementation((...row) =>
          left-- > 0 ? putSum(...row) : Promise.reject(died),
        );
      const survive = (error) => expect(error).toBe(died);
      if (then !== 'nothing') await app.tick(HOUR).catch(survive);
      // Another timer sums the ledger as it stands, whatever the rows have become.
      await sumWindows(app.pipeline).catch(survive);
      vi.restoreAllMocks();
      if (then === 'land old sums') for (const [key, row] of old) results.sums.set(key, row);
      await expectExact(app);
    }
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 2, maxLength: 5 }), run), {
    seed: 26,
    numRuns: 20,
  });
});
