// What must hold of the stored results at every moment, and not only in the end.
import assert from 'node:assert/strict';
import type { MemoryResults } from '../../support/memory/results.js';
import { halvesOf } from '../../../src/domain/totals/counts.js';
import { decodePickups } from '../../../src/domain/totals/window-codec.js';
import type { StoredStatsRow, WindowRow } from '../../../src/pipeline/ports/results-store.js';
import type { History } from '../history.js';
import type { World } from '../world.js';

function checkChange(world: World, before: WindowRow | undefined, row: WindowRow) {
  const name = `the window at ${row.start}`;
  if (!before) return assert.equal(row.revision, 1, `${name} closed at revision ${row.revision}`);
  assert.ok(!before.final, `${name} was replaced after it was final`);
  assert.ok(row.revision >= before.revision, `the revision of ${name} went backwards`);
  // Pages that were lost count their versions anew.
  assert.ok(row.stamp >= before.stamp || world.seen['lost pages'], `${name} was replaced by an older fold`);
  const [was, is] = [before, row].map(({ totals }) => decodePickups(totals, name));
  assert.ok(halvesOf(is) >= halvesOf(was), `${name} shrank`);
  const changed =
    Buffer.compare(before.details, row.details) !== 0 ||
    JSON.stringify([...was.pickups]) !== JSON.stringify([...is.pickups]);
  assert.equal(row.revision > before.revision, changed, `the revision of ${name} does not follow its totals`);
  if (was.trips > 0 && is.trips === 0) world.note('closed window emptied by voids');
  if (changed) world.note('revised window');
}

/** Gives the check that is run after every write to the results. */
export function watchRows(world: World, results: MemoryResults, history: History) {
  const rows = new Map<number, WindowRow>();
  const copies = new Map<string, StoredStatsRow>();
  const versions = new Map<string, number>();
  const putLive = results.putLive.bind(results);
  results.putLive = (live) => {
    for (const { slice, shard, page, side, version } of live) {
      const key = [slice, shard, page, side].join();
      history.liveIsBehind ||= version < (versions.get(key) ?? 0);
      versions.set(key, version);
    }
    return putLive(live);
  };
  return () => {
    for (const [start, row] of results.windows) {
      if (rows.get(start) !== row) checkChange(world, rows.get(start), row);
      if (!rows.has(start)) history.closedWith.set(start, decodePickups(row.totals, 'a row').trips);
      rows.set(start, row);
    }
    for (const [key, copy] of results.stats) {
      assert.ok(
        copy.revision >= (copies.get(key)?.revision ?? 0),
        `the revision of the copy ${key} went backwards`,
      );
      copies.set(key, copy);
    }
  };
}
