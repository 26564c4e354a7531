import fc from 'fast-check';
import { expect, test } from 'vitest';
import { backupHead, backupItems } from '../../../../src/pipeline/operations/backup/items.js';
import { restore } from '../../../../src/pipeline/operations/restore/restore.js';
import { joinPositions } from '../../../../src/pipeline/operations/mend-positions.js';
import { newPosition } from '../../../../src/domain/progress/position.js';
import { prune } from '../../../../src/pipeline/operations/prune/prune.js';
import { aFare, aRide, second, SEEDED } from '../../../domain/records.js';
import { testPipeline, tripsAt } from '../../test-pipeline.js';

const smallPages = () => testPipeline({ env: { SHARD_COUNT: '1' }, pageCapacity: 2 });

const half = fc.record({
  side: fc.constantFrom('ride', 'fare'),
  cab: fc.nat(6),
  time: fc.constantFrom('08:10:00', '09:10:00'),
  amount: fc.nat(2),
  payment: fc.constantFrom('CRD', 'CSH'),
});
const halves = fc.array(half, { maxLength: 30, size: 'max' });

async function send(app, some) {
  for (const { side, cab, time, amount, payment } of some) {
    const fields = { medallion: `M${cab}`, pickupTime: `2013-01-01T${time}`, payment };
    await app.send(side, [
      side === 'ride' ? aRide({ ...fields, tripDistanceInMiles: amount }) : aFare({ ...fields, tip: amount }),
    ]);
  }
}

/** `meanwhile` runs after each item is read. Cells are listed a page at a time, so it can come between two. */
async function backupOf(app, meanwhile = async () => undefined) {
  const cells = Object.create(app.stores.cells);
  cells.list = async (range) => {
    const listed = [];
    for (;;) {
      const last = listed.at(-1);
      const next = (await app.stores.cells.list(range)).find(
        ({ partition, row }) => !last || partition + row > last.partition + last.row,
      );
      if (!next) return listed;
      listed.push(next);
      await meanwhile();
    }
  };
  const pipeline = { ...app.pipeline, cells };
  const head = await backupHead(pipeline);
  const items = [];
  for await (const item of backupItems(pipeline, head, expect.unreachable)) items.push(item);
  const replayed = async function* () {
    yield* items;
  };
  return (target) => restore(target.pipeline, head, replayed(), { merge: true, replaceDamaged: false });
}

async function outcome(app) {
  await app.closeAll();
  const { trips, rides, fares } = (await app.status()).summary;
  return [(await app.ask('stats', 'format=csv')).body, trips, rides.unmatched, fares.unmatched];
}

test('a backup taken in mid-stream, merged into other cells, counts each record once', () =>
  fc.assert(
    fc.asyncProperty(half, halves, halves, halves, async (first, before, during, elsewhere) => {
      const source = smallPages();
      const target = smallPages();
      const whole = smallPages();
      await send(source, [first, ...before]);
      const left = [...during];
      const restoreInto = await backupOf(source, () => send(source, left.splice(0, 4)));
      await send(target, elsewhere);
      await restoreInto(target);
      expect((await restoreInto(target)).pagesWritten).toBe(0);
      // What came during the backup may be in it or not, and the hub gives it again.
      await send(target, during);
      await send(whole, [first, ...before, ...during, ...elsewhere]);
      expect(await outcome(target)).toEqual(await outcome(whole));
    }),
    { ...SEEDED, numRuns: 60 },
  ));

test('a backup fails if a prune begins under it', async () => {
  const app = smallPages();
  await app.sendTrips(tripsAt('08:10:00', 5));
  await app.closeAll();
  const pruning = () => prune(app.pipeline, second('2013-01-02'));
  await expect(backupOf(app, pruning)).rejects.toThrow('a prune or a restore began during the backup');
});

const position = (from, to, lastEnqueuedMs, malformed) => ({
  ...newPosition('ride', '0'),
  log: [{ ranges: [[from, to]], lastEnqueuedMs }],
  read: to - from + 1,
  rejected: { ...newPosition('ride', '0').rejected, malformed },
});

test.each([
  ['has gone on from it', position(0, 149, 20, 4), [150, 4, ['0,149']]],
  ['is an older one', position(0, 49, 5, 1), [100, 3, ['0,99']]],
  ['began after a loss', position(120, 149, 20, 1), [130, 4, ['0,99,120,149']]],
  ['read some of it again', position(60, 149, 20, 2), [150, 3, ['0,149']]],
  ['is of a hub made anew', position(0, 9, 20, 1), [110, 4, ['0,99', '0,9']]],
])("a backup's position is joined once with a stored one that %s", (_, stored, expected) => {
  const saved = position(0, 99, 10, 3);
  const joined = joinPositions(stored, saved);
  expect([joined.read, joined.rejected.malformed, joined.log.map(({ ranges }) => ranges.join())]).toEqual(
    expected,
  );
  expect(joinPositions(joined, saved)).toBe(joined);
});
