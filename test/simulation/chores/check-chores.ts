// What must hold after each chore and a tick: whatever was acknowledged shows, or else nothing changes and the app says why.
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { ALL_TIME } from '../../../src/domain/time/time.js';
import { verify } from '../../../src/pipeline/operations/verify.js';
import { readStatus } from '../../../src/pipeline/status/status.js';
import { isCounted, totalsOf, tripsOf } from '../checks/oracle.js';
import { same } from '../checks/same.js';
import { allWindows, shown } from '../checks/shown.js';
import type { ChoreName } from './chores.js';
import type { Office } from './office.js';

type Look = Awaited<ReturnType<typeof lookAt>>;

export async function lookAt(office: Office) {
  const views = await allWindows(office.pipeline(), true, false);
  return {
    views,
    windows: new Map(views.map((view) => [view.start, shown(view)])),
    files: new Map(office.trips.files),
    exportedFares: office.stats.fares(),
  };
}

const countedTrips = ({ cluster, served, told }: Office) =>
  tripsOf({ ...cluster.scenario, windowSeconds: served.windowSeconds }, told).filter(isCounted);

async function checkWindows(office: Office, before: Look, after: Look) {
  const { served, loss, cluster } = office;
  // Results that were made after a prune lack its windows, unless a restore has brought them those.
  const trips = countedTrips(office).filter(
    ({ window }) => window >= served.from || after.windows.has(window),
  );
  const behind: number[] = [];
  for (const start of new Set([...trips.map(({ window }) => window), ...after.windows.keys()])) {
    const found = after.windows.get(start) ?? shown(undefined);
    const joined = totalsOf(trips.filter(({ window }) => window === start));
    if (isDeepStrictEqual(found, joined)) continue;
    if (!loss || start < office.prunedBefore) same(found, joined, `after a chore, the window at ${start}`);
    same(found, before.windows.get(start) ?? shown(undefined), `with cells lost, the window at ${start}`);
    behind.push(start);
  }

  const faults: number[] = [];
  const onFault = async ({ start }) => void faults.push(start);
  await verify(office.pipeline(), ALL_TIME, { repair: false, onFault });
  const { warnings } = await readStatus(office.pipeline());
  const isSaid = warnings.some(({ code }) => code === 'cells-lost');
  if (!loss) return same({ faults, isSaid }, { faults: [], isSaid: false }, 'what verify and status say');
  if (behind.length === 0) return;
  cluster.world.note('window that is held');
  const unsaid = behind.filter((start) => !faults.includes(start));
  same({ unsaid, isSaid }, { unsaid: [], isSaid: true }, 'what verify and status say of held windows');
}

function checkTripFiles(office: Office, name: ChoreName, before: Look) {
  const { trips, loss, prunedBefore } = office;
  for (const [date, { rows }] of trips.files) {
    // A file has no trip that was pruned before it was first written.
    if (!trips.firstWrittenAt.has(date)) trips.firstWrittenAt.set(date, prunedBefore);
    const midnight = Date.parse(date) / 1000;
    const start = Math.max(midnight, trips.firstWrittenAt.get(date));
    const old = before.files.get(date)?.rows;
    const isCurrent = name === 'export of trips' && !loss;
    const end = Math.min(midnight + 86_400, isCurrent ? Infinity : prunedBefore);
    const joined = countedTrips(office)
      .map(({ ride: [ride], fare: [fare] }) => ({
        pickup: ride.pickup,
        fare: fare.values[0],
        tip: fare.values[1],
      }))
      .filter(({ pickup }) => pickup >= start && pickup < midnight + 86_400);
    const brief = (some: readonly { pickup: number; fare: number; tip: number }[], until = Infinity) =>
      some.flatMap(({ pickup, fare, tip }) => (pickup < until ? `${fare} ${tip}` : [])).sort();
    same(brief(rows, end), brief(joined, end), `the exported trips of ${date}`);
    const unpruned = (some: typeof rows) => brief(some.filter(({ pickup }) => pickup >= prunedBefore));
    if (loss && old && !isDeepStrictEqual(unpruned(rows), unpruned(old)))
      same(brief(rows), brief(joined), `with cells lost, the exported trips of ${date}`);
    for (const row of rows.filter(({ pickup }) => pickup < prunedBefore)) {
      const hadPoints = old?.find(({ fare }) => fare === row.fare)?.hasPoints;
      assert.ok(
        row.hasPoints || !hadPoints,
        `the exported trips of ${date} lost the points of a pruned trip`,
      );
    }
  }
}

function checkStatsFiles(office: Office, before: Look, after: Look) {
  const { served, stats } = office;
  if (served.from === -Infinity) {
    const windows = after.views.map((view) => [view.start, shown(view).pickups]);
    return same(
      stats.windows().map(([start, , pickups]) => [start, pickups]),
      windows,
      'the exported statistics',
    );
  }
  const lost = countedTrips(office)
    .filter(({ window }) => window < served.from)
    .map(({ fare }) => fare[0].values[0])
    .filter((fare) => before.exportedFares & fare && !(after.exportedFares & fare));
  same(lost, [], 'the pruned trips that the exported statistics lost');
}

export async function checkChore(office: Office, name: ChoreName, before: Look) {
  const after = await lookAt(office);
  await checkWindows(office, before, after);
  checkTripFiles(office, name, before);
  if (name === 'export of statistics') checkStatsFiles(office, before, after);
}
