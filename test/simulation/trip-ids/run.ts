// A seed whose trips have ids: the app and the operators among the faults, and what must hold after them.
import assert from 'node:assert/strict';
import { ALL_TIME } from '../../../src/domain/time/time.js';
import { keyOfId } from '../../../src/domain/trip/trip-key.js';
import { tick } from '../../../src/pipeline/close/tick.js';
import { reportTrip } from '../../../src/pipeline/operations/find-trip.js';
import { voidTrips } from '../../../src/pipeline/operations/load/void-trips.js';
import { prune } from '../../../src/pipeline/operations/prune/prune.js';
import { verify } from '../../../src/pipeline/operations/verify.js';
import type { Pipeline } from '../../../src/pipeline/pipeline.js';
import { readStatus } from '../../../src/pipeline/status/status.js';
import { ENTRY_PAGES } from '../../../src/pipeline/stored/ids/entries.js';
import { readManifest } from '../../../src/pipeline/stored/manifest.js';
import { startApp } from '../actors.js';
import { emptyStores, type Cluster, type Work } from '../cluster.js';
import { refusalAsFailure, restoreBackup, takeBackup, type Backup } from '../commands.js';
import { isCounted, isVoided, summaryOf, totalsOf, windowOf, type Trip } from '../checks/oracle.js';
import { same } from '../checks/same.js';
import { allWindows, shown, sumsByPlace } from '../checks/shown.js';
import { storeEarlier, withEarlier, type Earlier } from './earlier.js';
import { tripsById } from './scenario.js';

/** More than a seed has markers and slices. */
const MOST_TICKS = 60;

const numberOf = ({ ride, fare }: Trip) => (ride[0] ?? fare[0]).cab;
const idOf = (trip: Trip) => keyOfId(`T${numberOf(trip)}`);
const summaryAt = async (pipeline: Pipeline) => (await readStatus(pipeline)).summary;
const windowsAt = async (pipeline: Pipeline) =>
  (await allWindows(pipeline, true, false)).map((view) => [view.start, view.state, shown(view)]);

function startOperators(cluster: Cluster) {
  const { world, scenario } = cluster;
  const repeat = (name: string, command: Work) =>
    cluster.repeat(name, 20_000, (...given) => command(...given).catch(refusalAsFailure));
  for (const before of scenario.prunes) repeat('prune', (own, _, opener) => prune(own, before, { opener }));
  if (world.dice.chance(0.15))
    repeat('verify', (own) => verify(own, ALL_TIME, { repair: true, onFault: async () => undefined }));
  if (!world.dice.chance(0.25)) return;
  let backup: Backup | undefined;
  repeat('backup and restore', async (own) => {
    if (!backup) return void (backup = await takeBackup(own));
    await restoreBackup(own, backup);
    world.note('restore in mid-stream');
  });
}

async function tickUntilDone(pipeline: Pipeline) {
  for (let ticks = 0; ticks < MOST_TICKS; ticks++) {
    await tick(pipeline);
    const { sweep } = await readManifest(pipeline);
    if (sweep.left.length === 0 && (await readStatus(pipeline)).pendingSpans === 0) return;
  }
}

async function checkWindows(pipeline: Pipeline, trips: Trip[], what: string) {
  const counted = trips.filter(isCounted);
  const starts = [...new Set(counted.map(({ window }) => window))].sort((a, b) => a - b);
  const join = (start: number) => totalsOf(counted.filter(({ window }) => window === start));
  same(
    await windowsAt(pipeline),
    starts.map((start) => [start, 'closed', join(start)]),
    what,
  );
}

/** With no prune, the windows, the accounting and `trip` are those of the join, and a void follows its trip. */
async function checkJoin({ world, scenario }: Cluster, pipeline: Pipeline, trips: Trip[], earlier: Earlier) {
  await checkWindows(pipeline, trips, 'the windows');
  same(await summaryAt(pipeline), withEarlier(summaryOf(scenario, trips), earlier), 'the accounting');
  for (const trip of trips) {
    const state = isCounted(trip) ? 'counted' : isVoided(trip) ? 'void' : 'waiting';
    same((await reportTrip(pipeline, idOf(trip))).state, state, `the state of ${trip.key}`);
  }
  const voided = trips.filter((trip) => isCounted(trip) && world.dice.chance(0.2));
  if (voided.length === 0) return;
  world.note('void by an operator');
  await voidTrips(pipeline, voided.map(idOf), 'next');
  await world.sleep(scenario.idleSeconds * 1000 + 1);
  await tickUntilDone(pipeline);
  await checkWindows(
    pipeline,
    trips.filter((trip) => !voided.includes(trip)),
    'the windows after a void',
  );
}

/** A trip counts at most once, at a pickup that it has had. It lies where the join has it, or has a dead letter. */
async function checkPruned({ world, scenario, stores }: Cluster, pipeline: Pipeline, trips: Trip[]) {
  const views = await allWindows(pipeline, false, false);
  const faresOf = ({ pickups }) =>
    Object.values(sumsByPlace(pickups)).reduce((sum, each) => sum + each.fareCents, 0);
  const letters = [...stores.deadLetters.letters.values()].filter(({ reason }) => reason === 'pruned');
  for (const trip of trips) {
    const found = views.filter((view) => faresOf(view) & (2 ** numberOf(trip))).map(({ start }) => start);
    const visited = trip.ride.map(({ pickup }) => windowOf(scenario, pickup));
    assert.ok(found.length <= 1, `the windows count ${trip.key} twice`);
    assert.ok(
      found.every((start) => visited.includes(start)),
      `the windows have ${trip.key} where it never was`,
    );
    if (letters.some(({ key }) => key === trip.key)) world.note('record of a pruned trip');
    else same(found, isCounted(trip) ? [trip.window] : [], `the windows of ${trip.key}, which has no letter`);
  }
}

async function settle(cluster: Cluster, earlier: Earlier) {
  const { world, scenario, network, stores } = cluster;
  const pipeline = cluster.direct();
  await world.sleep(Math.max(0, network.calmFromMs - world.nowMs) + scenario.idleSeconds * 1000 + 1);
  const { prunedBefore, prunedThrough } = await readManifest(pipeline);
  if (prunedBefore !== prunedThrough) {
    world.note('interrupted prune');
    assert.ok(await cluster.host('last')((own, _, opener) => prune(own, prunedBefore, { opener })));
  }
  await tickUntilDone(pipeline);
  await verify(pipeline, ALL_TIME, {
    repair: false,
    onFault: ({ start, why }) => assert.fail(`verify: at ${start}, ${why}`),
  });

  const restored = cluster.direct(emptyStores());
  await restoreBackup(restored, await takeBackup(pipeline));
  same(await windowsAt(restored), await windowsAt(pipeline), 'the windows of a restore into empty stores');
  same(await summaryAt(restored), await summaryAt(pipeline), 'the accounting of a restore into empty stores');

  const trips = tripsById(scenario);
  const hasMoved = ({ ride, window }: Trip) =>
    ride.some(({ pickup }) => windowOf(scenario, pickup) !== window);
  if (trips.some((trip) => isCounted(trip) && hasMoved(trip)))
    world.note('trip that moves to another window');
  if (trips.some(({ ride }) => ride.length === 0)) world.note('fare with no ride');
  const pages = await stores.cells.keys(ENTRY_PAGES);
  if (pages.length > 1) world.note('several pages of entries');
  if (pages.some(({ partition }) => /^ids-\w/.test(partition))) world.note('several chains of entries');
  if (earlier.rows > 0) world.note('row of release 2');
  if (earlier.rides + earlier.fares > 0) world.note('half that release 2 stored under an id');
  await (prunedBefore === null ? checkJoin : checkPruned)(cluster, pipeline, trips, earlier);
}

export async function runWithIds(cluster: Cluster) {
  const { world, scenario } = cluster;
  const isUpgraded = scenario.prunes.length === 0 && world.dice.chance(0.5);
  const earlier = isUpgraded
    ? await storeEarlier(world.dice, cluster.direct(), scenario)
    : { rides: 0, fares: 0, rows: 0 };
  startApp(cluster);
  startOperators(cluster);
  await world.run();
  world.spawn(() => settle(cluster, earlier));
  await world.run();
}
