// Readers that ask as the API does, at any moment. An answer must hold every record that was
// acknowledged before the question, unless it says that it lags, and none that nobody has offered yet.
import assert from 'node:assert/strict';
import type { Pipeline } from '../../src/pipeline/pipeline.js';
import { readStatus } from '../../src/pipeline/status/status.js';
import { countsOf } from '../../src/domain/totals/counts.js';
import type { Cluster } from './cluster.js';
import { SIDES, type Message } from './messages.js';
import { hasVoid, isCounted, tripsOf, windowOf, windowTotalsOf, type Trip } from './checks/oracle.js';
import { isPossible } from './checks/possible.js';
import { within } from './checks/same.js';
import { allWindows, sumsByPlace } from './checks/shown.js';

function countByWindow(trips: Trip[]) {
  const counts = new Map<number, number>();
  for (const { window } of trips) counts.set(window, (counts.get(window) ?? 0) + 1);
  return counts;
}

/** The bounds on the answer to a question that was asked when `acknowledged` were. Call it once the answer is in. */
function boundsOf({ scenario, history }: Cluster, acknowledged: Set<Message>) {
  const offered = tripsOf(scenario, history.offered);
  const voidKeys = new Set(offered.filter(hasVoid).map(({ key }) => key));
  const voidable = countByWindow(offered.filter(hasVoid));
  const most = countByWindow(
    offered.filter((trip) => SIDES.every((side) => trip[side].some((each) => !each.void))),
  );
  /** New results lack what the app has published elsewhere, until their sweep has come by. */
  const switches = scenario.earlierWindowSeconds !== undefined;
  /** A record that is acknowledged for a pruned window is a dead letter. */
  const mayBePruned = (start: number) => scenario.prunes.some((before) => start < windowOf(scenario, before));
  const least = countByWindow(
    tripsOf(scenario, acknowledged).filter((trip) => isCounted(trip) && !voidKeys.has(trip.key)),
  );
  for (const [start, trips] of least) {
    // A closed window waits for the timer with the trips that it has.
    const lowest = Math.min(trips, (history.closedWith.get(start) ?? Infinity) - (voidable.get(start) ?? 0));
    least.set(start, mayBePruned(start) || history.liveIsBehind || switches ? 0 : Math.max(0, lowest));
  }
  return { least, most, voidable, mayBePruned, switches };
}

export function windowReader(cluster: Cluster) {
  const { world, scenario, history } = cluster;
  const closed = new Map<number, { revision: number; trips: number; wasSettled: boolean }>();
  let reads = 0;
  return async (pipeline: Pipeline) => {
    const acknowledged = new Set(history.acknowledged);
    // A kept row is the one that the ledger lists, and another process may have seen one that is not yet entered.
    const cached = reads++ % 2 === 1;
    const views = await allWindows(pipeline, false, cached);
    const viewAt = (start: number) => views.find((each) => each.start === start);
    const { least, most, voidable, mayBePruned, switches } = boundsOf(cluster, acknowledged);
    for (const [start, { revision, trips, wasSettled }] of closed) {
      const view = viewAt(start);
      if (!view && trips <= (voidable.get(start) ?? 0)) continue;
      // Between its first row and the ledger, only a marker leads to a window. A timer that never saw the window
      // may clear that, if it is shared with the slice's other windows or with other results.
      if (!view && !wasSettled && (switches || scenario.sliceSeconds > scenario.windowSeconds)) continue;
      assert.ok(view, `a reader saw the closed window at ${start} vanish`);
      assert.ok(view.state === 'closed', `a reader saw the closed window at ${start} reopen`);
      assert.ok(
        cached || view.revision >= revision,
        `a reader saw the revision of the window at ${start} go backwards`,
      );
    }

    for (const start of new Set([...least.keys(), ...views.map((view) => view.start)])) {
      const what = `the trips that a reader saw in the window at ${start}`;
      within(viewAt(start)?.trips ?? 0, least.get(start) ?? 0, most.get(start) ?? 0, what);
    }

    for (const view of views) {
      const { start, state, revision, pending, trips, pickups } = view;
      if (state === 'closed')
        closed.set(start, { revision, trips, wasSettled: !pending || closed.get(start)?.wasSettled });
      else world.note('open window read');
      if (mayBePruned(start)) continue;
      const mayLag = switches || (state === 'closed' ? pending : history.liveIsBehind);
      const own = [...history.offered].filter(({ pickup }) => windowOf(scenario, pickup) === start);
      const certain = mayLag ? [] : own.filter((message) => acknowledged.has(message));
      const figures = { ...countsOf(view), pickups: sumsByPlace(pickups) };
      const possible = isPossible(scenario, figures, certain, own);
      if (possible) world.note(`${state} window held to the join`);
      if (possible !== false) continue;
      assert.fail(
        `a reader saw figures in the ${state} window at ${start} that no join gives:\n` +
          `  found        ${JSON.stringify(figures)}\n` +
          `  acknowledged ${JSON.stringify(windowTotalsOf(tripsOf(scenario, certain)))}\n` +
          `  offered      ${JSON.stringify(windowTotalsOf(tripsOf(scenario, own)))}`,
      );
    }
  };
}

const sum = (counts: Map<number, number>) => [...counts.values()].reduce((a, b) => a + b, 0);

export function statusReader(cluster: Cluster) {
  const { world, network, scenario, history } = cluster;
  return async (pipeline: Pipeline) => {
    const acknowledged = new Set(history.acknowledged);
    const { summary, openWindows, partitions, waiting } = await readStatus(pipeline);
    const { least, most } = boundsOf(cluster, acknowledged);
    within(summary.trips, sum(least), sum(most), 'the trips in the status');

    const open = new Map(
      openWindows.map(({ windowStart, trips }) => [Date.parse(windowStart) / 1000, trips]),
    );
    const neverClosed = [...least.keys()].filter((start) => !history.closedWith.has(start));
    for (const start of new Set([...open.keys(), ...neverClosed])) {
      const what = `the trips in the status of the open window at ${start}`;
      within(open.get(start) ?? 0, least.get(start) ?? 0, most.get(start) ?? 0, what);
    }

    const offered = tripsOf(scenario, history.offered);
    for (const side of SIDES) {
      const halves = offered.filter((trip) => trip[side].length > 0).length;
      within(
        summary.trips + waiting[`${side}s`] + (summary[`${side}s`].voided ?? 0),
        0,
        halves,
        `the ${side}s in the status, matched, waiting or voided`,
      );
      scenario.hubs[side].forEach((events, id) => {
        const read = partitions.find((each) => each.side === side && each.partition === String(id))?.read;
        const [certain, possible] = [acknowledged, history.offered].map(
          (some) => events.filter((event) => some.has(event)).length,
        );
        within(read ?? 0, certain, possible, `the events in the status of ${side} partition ${id}`);
      });
    }
    if (!network.calm) world.note('status in mid-stream');
  };
}
