// What must hold once the faults have stopped and the timer has run.
import type { Pipeline } from '../../../src/pipeline/pipeline.js';
import type { WindowView } from '../../../src/pipeline/query/window-source.js';
import { checkLetters, checkPruned, lettersOf } from './check-letters.js';
import { checkStatus } from './check-status.js';
import { checkSums } from './check-sums.js';
import type { Cluster } from '../cluster.js';
import { BOUNDARIES } from '../messages.js';
import { isCounted, totalsOf, tripsOf, type Trip } from './oracle.js';
import { same } from './same.js';
import type { Scenario } from '../scenario.js';
import { allWindows, shown, sumsByPlace } from './shown.js';

function checkCopies({ stores, scenario }: Cluster, views: WindowView[]) {
  const { names } = BOUNDARIES[scenario.redrawn ? 'redrawn' : 'first'];
  const expected = views
    .filter(({ start }) => start >= (scenario.publishFrom ?? -Infinity))
    .flatMap(({ end, pickups }) =>
      Object.entries(sumsByPlace(pickups)).map(([place, sum]) =>
        [end, names[place], sum.rides, sum.fareCents / 100, sum.tipCents / 100, sum.centimiles / 100].join(),
      ),
    );
  const copies = [...stores.results.stats.values()]
    .filter((row) => row.rides !== 0 || row.totalFare !== 0 || row.totalTip !== 0 || row.totalMiles !== 0)
    .map((row) =>
      [row.windowEnd, row.neighborhood, row.rides, row.totalFare, row.totalTip, row.totalMiles].join(),
    );
  same(copies.sort(), expected.sort(), 'neighborhoodstats');
}

/** Other results, made from the same cells or from a backup, must be closed and equal to the join. */
export async function checkRebuilt(pipeline: Pipeline, scenario: Scenario, what: string) {
  const trips = tripsOf(scenario).filter(isCounted);
  const starts = [...new Set(trips.map(({ window }) => window))].sort((a, b) => a - b);
  same(
    (await allWindows(pipeline, true)).map((view) => [view.start, view.state, shown(view)]),
    starts.map((start) => [start, 'closed', totalsOf(trips.filter(({ window }) => window === start))]),
    what,
  );
}

export async function checkOutcome(cluster: Cluster, prunedBefore: number) {
  const { scenario, world } = cluster;
  const views = await allWindows(cluster.direct(), true);
  same(
    views.filter(({ state, pending }) => state === 'open' || pending).map(({ start }) => start),
    [],
    'windows that have not settled',
  );

  const trips = tripsOf(scenario);
  const letters = lettersOf(cluster);
  const kept = trips.filter(({ window }) => window >= prunedBefore);
  const countedInPruned: Trip[] = [];
  for (const start of new Set([...trips.map(({ window }) => window), ...views.map((view) => view.start)])) {
    const view = views.find((each) => each.start === start);
    const own = trips.filter(({ window }) => window === start);
    if (start < prunedBefore && own.length > 0)
      countedInPruned.push(...checkPruned(cluster, view, own, letters));
    else same(shown(view), totalsOf(own.filter(isCounted)), `the window at ${start}`);
  }
  checkCopies(cluster, views);
  await checkSums(cluster, views);
  same(
    cluster.exports.windows(),
    views.map((view) => [view.start, view.revision, shown(view).pickups]),
    'the export',
  );
  same(
    [...cluster.stores.results.windows.values()]
      .filter(({ start, final }) => final !== start < prunedBefore)
      .map(({ start }) => start),
    [],
    'windows that are pruned and not final, or final and not pruned',
  );

  checkLetters(
    cluster,
    letters,
    kept,
    trips.filter(({ window }) => window < prunedBefore),
  );
  const versions = kept.flatMap(({ ride, fare }) => [ride, fare]);
  if (versions.some(([first]) => first?.revision > 0 && !first.void)) world.note('revision');
  if (versions.some(([first]) => first?.void)) world.note('void');
  if (versions.some(([first, second]) => second?.void && !first.void)) world.note('void that is undone');
  if (versions.some((each) => each.length > 1 && each.some(({ fields }) => !fields)))
    world.note('version-1 half with another version');
  await checkStatus(cluster, kept, countedInPruned, prunedBefore);
}
