import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { memoryStores } from '../../../support/memory/stores.js';
import { packSums, sumsUnpacker } from '../../../../src/domain/totals/packed-sums.js';
import { SLOTS } from '../../../../src/domain/totals/sums.js';
import { emptyWindow, Totals } from '../../../../src/domain/totals/totals.js';
import { decodePickups, encodeTotals, indexPickups } from '../../../../src/domain/totals/window-codec.js';
import { CAPS } from '../../../../src/pipeline/caps.js';
import { answer } from '../../../../src/pipeline/query/api/answer.js';
import { storedWindows } from '../../../../src/pipeline/query/stored-windows.js';
import { testPipeline, tripsAt } from '../../test-pipeline.js';

const TIMES = ['01T08:10', '01T09:10', '02T08:10', '08T08:10', '15T08:10'].map((time) => `2013-01-${time}`);
const QUESTIONS = [
  'ranking?',
  'ranking?by=dropoff',
  'ranking?hours=8-9',
  'ranking?days=tue&from=2013-01-08&compare=7d',
  'ranking?to=2013-01-01T09:00',
  'profile?',
  'profile?to=2013-01-09',
  'stats?',
].map((text) => (text.includes('from=') ? text : `${text}&from=2013-01-01`).split('?'));

const askAll = (app) => Promise.all(QUESTIONS.map(([route, query]) => app.ask(route, query)));
const seen = ({ status, body, next }) => ({ status, body, next });
const totalTip = async (app) => JSON.parse((await app.ask(...QUESTIONS[0])).body).total.totalTip;

async function filled(fields = {}, app = testPipeline()) {
  await app.sendTrips(TIMES.flatMap((time) => tripsAt(time, 1, fields)));
  await app.closeAll();
  return app;
}

test('a question that was asked before reads no window, and after a late trip only its group', async () => {
  const app = await filled();
  await askAll(app);
  const reads = vi.spyOn(app.stores.results, 'readWindows');
  expect((await askAll(app)).map(({ status }) => status)).toEqual(QUESTIONS.map(() => 200));
  expect(reads).not.toHaveBeenCalled();

  await app.sendTrips(tripsAt(TIMES[2], 2));
  await app.closeAll();
  reads.mockClear();
  expect(JSON.parse((await app.ask(...QUESTIONS[0])).body).total.rides).toBe(6);
  expect(reads.mock.calls).toEqual([[[Date.parse('2013-01-02T08:00Z') / 1000], false]]);
});

test('through late trips, corrections and voids, every answer equals the one with no cache', async () => {
  const step = fc.record({
    time: fc.constantFrom(...TIMES),
    cabs: fc.integer({ min: 1, max: 2 }),
    voided: fc.boolean(),
    then: fc.constantFrom('ask', 'close', 'close but for the ledger'),
  });
  const full = { ...CAPS };
  onTestFinished(() => void Object.assign(CAPS, full));
  const run = async (steps, room) => {
    Object.assign(CAPS, { bytesOfKeptRows: room, bytesOfKeptSums: room });
    const app = await filled({}, testPipeline());
    await askAll(app);
    for (const [at, { time, cabs, voided, then }] of steps.entries()) {
      const rides = tripsAt(time, cabs, { revision: at + 1, tripDistanceInMiles: 10 + at, void: voided });
      await app.sendRides(rides);
      await app.sendFares(tripsAt(time, cabs));
      const write = vi.spyOn(app.stores.results, 'replaceLedger');
      if (then === 'close but for the ledger') write.mockRejectedValue(new Error('down'));
      if (then !== 'ask') await app.closeAll().catch(() => undefined);
      write.mockRestore();
      const plain = QUESTIONS.map(([route, query]) =>
        answer(storedWindows(app.pipeline), route, new URLSearchParams(query)),
      );
      expect((await askAll(app)).map(seen)).toEqual((await Promise.all(plain)).map(seen));
    }
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { maxLength: 5 }), fc.constantFrom(4000, 1e9), run), {
    seed: 15,
    numRuns: 20,
  });
});

test('results that were made anew, with the same versions and counts, are not taken for the old ones', async () => {
  const old = await filled({ tip: 1 });
  expect(await totalTip(old)).toBe(5);
  await old.rows('from=2013-01-01');
  const anew = testPipeline({ stores: memoryStores() });
  anew.wait(3600);
  await filled({ tip: 3 }, anew);
  Object.assign(anew.pipeline, { keptRows: old.pipeline.keptRows, keptSums: old.pipeline.keptSums });
  expect([await totalTip(anew), (await anew.rows('from=2013-01-01'))[0].totalTip]).toEqual([15, 3]);
});

test('a kept sum holds refunds, large sums, and which sums each place lacks', () => {
  const whole = Array.from({ length: SLOTS }, (_, slot) => (slot % 2 ? -1 : 1) * (2 ** 50 + slot));
  const unpacked = sumsUnpacker()(
    packSums(
      'a digest',
      new Map([
        [7, new Totals(whole)],
        [2, new Totals([1, 0, NaN, -1])],
      ]),
    ),
  );
  expect(unpacked.get(7).sums).toEqual(whole);
  expect(unpacked.get(2).sums).toEqual([1, 0, NaN, -1, ...Array(SLOTS - 4).fill(NaN)]);
});

test('an indexed row gives any places as a plain read does', () => {
  const places = (maxLength) => fc.uniqueArray(fc.nat(80), { maxLength, size: 'max' });
  const check = (stored, asked) => {
    const pickups = new Map(
      stored.map((place) => [place, new Totals([place + 1, -place, 0, place * 999, 1, 2])]),
    );
    const bytes = encodeTotals({
      ...emptyWindow(),
      pickups,
      changedIn: new Map(stored.map((place) => [place, 1])),
    });
    const read = indexPickups(bytes, 'a row');
    for (const only of [...asked, undefined]) expect(read(only)).toEqual(decodePickups(bytes, 'a row', only));
  };
  fc.assert(fc.property(places(70), fc.array(places(3)), check), { seed: 15, numRuns: 100 });
});
