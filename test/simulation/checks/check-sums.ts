// A cold process must sum a range to what its windows hold: from whatever sums the faults left, and from new ones.
import assert from 'node:assert/strict';
import { ALL_TIME } from '../../../src/domain/time/time.js';
import { addByPlace } from '../../../src/domain/totals/totals.js';
import { sumWindows } from '../../../src/pipeline/close/store-sums.js';
import { cachedWindows } from '../../../src/pipeline/query/cached-windows.js';
import { sumRange } from '../../../src/pipeline/query/sum-range.js';
import { totalsBy, type WindowView } from '../../../src/pipeline/query/window-source.js';
import { readLedgerOf } from '../../../src/pipeline/stored/ledger.js';
import { isListed } from '../../../src/pipeline/stored/sums.js';
import type { Cluster } from '../cluster.js';
import { same } from './same.js';
import { sumsByPlace } from './shown.js';

/** `views` have been held to the oracle. */
export async function checkSums(cluster: Cluster, views: WindowView[]) {
  const { stores } = cluster;
  async function ask(results, what: string) {
    for (const by of ['pickup', 'dropoff'] as const) {
      const expected = new Map();
      for (const view of views) addByPlace(expected, totalsBy(view, by));
      for (const hours of [undefined, '0-24']) {
        const source = cachedWindows(cluster.direct({ ...stores, results }));
        const { byPlace } = await sumRange(source, ALL_TIME, { by, hours });
        same(sumsByPlace(byPlace), sumsByPlace(expected), `the totals by ${by} from ${what}`);
      }
    }
  }
  await ask(stores.results, 'the sums that the timers left');

  // A late write may have spoiled a sum that is noted as stored, so all are made anew.
  const left = [...stores.results.sums];
  stores.results.sums.clear();
  await sumWindows(cluster.direct());
  // A refold that died may have left a row ahead of the ledger. That row's groups have no sums until it is run again.
  const { entries } = await readLedgerOf(cluster.direct(), views);
  const rows = await stores.results.readWindows([...entries.keys()], false);
  const summed = rows.every((row) => isListed(row, entries.get(row.start))) ? views : [];
  const readWindows = (starts, withDetails) => {
    assert.ok(!summed.some(({ start }) => starts.includes(start)), 'a question read a window that has a sum');
    return stores.results.readWindows(starts, withDetails);
  };
  await ask(Object.assign(Object.create(stores.results), { readWindows }), 'new sums');
  if (left.length > 0) cluster.world.note('sums stored in mid-stream');
}
