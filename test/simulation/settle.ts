// The end of a seed: the faults are over, and only what the runbook asks for is done.
import assert from 'node:assert/strict';
import { ALL_TIME } from '../../src/domain/time/time.js';
import { CAPS } from '../../src/pipeline/caps.js';
import { tick } from '../../src/pipeline/close/tick.js';
import { prune } from '../../src/pipeline/operations/prune/prune.js';
import { refold } from '../../src/pipeline/operations/refold.js';
import { verify } from '../../src/pipeline/operations/verify.js';
import { readStatus } from '../../src/pipeline/status/status.js';
import { pageNameOf, pageRange } from '../../src/pipeline/stored/cells.js';
import { readManifest } from '../../src/pipeline/stored/manifest.js';
import { checkOutcome, checkRebuilt } from './checks/check.js';
import { emptyStores, type Cluster, type Host } from './cluster.js';
import { exportAll, mergeOther, restoreBackup, submitMended, takeBackup, type Backup } from './commands.js';
import { checkReplacement, loadFiles } from './loads.js';
import { statusReader, windowReader } from './readers.js';
import { same } from './checks/same.js';
import { oneOf } from './messages.js';
import { allWindows, shown } from './checks/shown.js';

/** More than a seed has markers and slices. */
const MOST_TICKS = 60;

/** A backup must give the same windows in empty stores, and the cells must give the join for another window. */
async function checkCopiesElsewhere(cluster: Cluster, isPruned: boolean) {
  const { world, scenario, stores } = cluster;
  if (world.dice.chance(0.15)) {
    const original = cluster.direct();
    const restored = cluster.direct(emptyStores());
    await restoreBackup(restored, await takeBackup(original));
    const windowsOf = async (pipeline) =>
      (await allWindows(pipeline, true)).map((view) => [view.start, view.state, shown(view)]);
    same(await windowsOf(restored), await windowsOf(original), 'the windows of a restore into empty stores');
    const summaryOf = async (pipeline) => (await readStatus(pipeline)).summary;
    same(
      await summaryOf(restored),
      await summaryOf(original),
      'the accounting of a restore into empty stores',
    );
  }
  if (!isPruned && world.dice.chance(0.15)) {
    world.note('refold to another window');
    const changed = { ...scenario, windowSeconds: scenario.windowSeconds * oneOf(world.dice, [0.5, 1.5, 2]) };
    const refolded = cluster.direct({ ...stores, results: emptyStores().results }, changed);
    await refold(refolded, Infinity);
    await checkRebuilt(refolded, changed, 'the windows of a refold into new results');
  }
}

/** Runs again the commands that may have been cut short. One tick must do the rest. */
export async function settle(cluster: Cluster, other: Backup | undefined, timer: Host) {
  const { world, scenario, stores } = cluster;
  const pipeline = cluster.direct();
  const operator = cluster.host('last', { startsMoved: true });
  const run = async (name: string, work: Parameters<Host>[0], invoke = operator) =>
    assert.ok(await invoke(work), `${name} failed with no fault`);
  const pages = async () => (await stores.cells.keys(pageRange(ALL_TIME))).map(pageNameOf);

  // Nothing is on its way, so the windows that are still open must be exact.
  await windowReader(cluster)(pipeline);
  await statusReader(cluster)(pipeline);

  await world.sleep(Math.max(0, cluster.network.calmFromMs - world.nowMs) + scenario.idleSeconds * 1000 + 1);
  if ((await pages()).some(({ number }) => number > 0)) world.note('cell with several pages');
  if (other) {
    world.note('restore of other trips');
    if (!cluster.history.otherIsMerged) await run('a restore', (own) => mergeOther(cluster, own, other));
  }
  if (scenario.inFiles.length > 0 && !cluster.history.filesAreLoaded)
    await run('a load', (own) => loadFiles(cluster, own));
  await run('a submission', (own) => submitMended(cluster, own));
  const { prunedBefore, prunedThrough } = await readManifest(pipeline);
  if (prunedBefore !== prunedThrough) {
    world.note('interrupted prune');
    await run('a prune', (own, _, opener) => prune(own, prunedBefore, { opener }));
  }
  // The timer has lived through the faults, if it could, and ticks with what it remembers of them.
  await run('a tick', tick, timer);
  // Only a tick that runs out of time, for its markers or for a sweep, may leave work for the next.
  for (let ticks = 1; ticks < MOST_TICKS; ticks++) {
    const sweeps = (await readManifest(pipeline)).sweep.left.length > 0;
    if (!sweeps && (CAPS.tickMs >= 1000 || (await readStatus(pipeline)).pendingSpans === 0)) break;
    await run('a tick', tick, timer);
  }
  await exportAll(pipeline, cluster.exports);
  await checkOutcome(cluster, prunedBefore ?? -Infinity);
  await verify(pipeline, ALL_TIME, {
    repair: false,
    onFault: ({ start, why }) => assert.fail(`verify: at ${start}, ${why}`),
  });
  await checkCopiesElsewhere(cluster, prunedBefore !== null);
  if (prunedBefore === null) return world.dice.chance(0.15) ? checkReplacement(cluster) : undefined;

  if ((await readStatus(pipeline)).deadLetters.pruned > 0) world.note('prune in mid-stream');
  await run('a second prune', (own, _, opener) => prune(own, prunedBefore, { opener }));
  const left = (await pages()).filter(({ slice }) => slice + scenario.sliceSeconds <= prunedBefore);
  assert.deepEqual(left, [], 'a prune left cells behind');
  await checkOutcome(cluster, prunedBefore);
}
