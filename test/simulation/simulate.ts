import { Dice } from '../../generator/sample/dice.js';
import { CAPS } from '../../src/pipeline/caps.js';
import { refold } from '../../src/pipeline/operations/refold.js';
import { ensureManifest } from '../../src/pipeline/stored/manifest.js';
import { startActors } from './actors.js';
import { doChores } from './chores/chores.js';
import { Cluster } from './cluster.js';
import { otherBackup, startOperators } from './commands.js';
import { writeOldCells } from './checks/old-cells.js';
import { SABOTAGES, type Sabotage } from './sabotage.js';
import { makeScenario } from './scenario.js';
import { settle } from './settle.js';
import { runWithIds } from './trip-ids/run.js';
import { makeIdScenario } from './trip-ids/scenario.js';
import { World } from './world.js';

export interface Options {
  sabotage?: Sabotage;
  /** The trips are joined by an id, and their revisions move them. */
  tripIds?: boolean;
  trace?: (line: string) => void;
}

const FULL_CAPS = { ...CAPS };

/** In half of the seeds, most caps are so low that a few trips reach them. A new cap takes part by itself. */
function shrinkCaps({ world, scenario }: Cluster) {
  const { dice } = world;
  // A seed makes hundreds of processes, and has few cabs.
  CAPS.cabsRemembered = 16;
  if (scenario.crowded) CAPS.sealedPagesInBusyCell = CAPS.pagesInBusySlice = 1;
  if (dice.chance(0.5)) return;
  world.note('shrunken caps');
  for (const name of Object.keys(CAPS)) if (dice.chance(0.7)) CAPS[name] = 1 + dice.below(3);
  // A backlog lets open windows lag, so most seeds must have none.
  CAPS.backlogMs = dice.chance(0.2) ? 5000 : FULL_CAPS.backlogMs;
}

/** Stores what is there before the app starts. */
async function begin(cluster: Cluster) {
  const { world, scenario, history } = cluster;
  if (scenario.earlierWindowSeconds !== undefined)
    world.note(scenario.redrawn ? 'switch to other boundaries' : 'switch of results');
  if (scenario.inOldCells.length === 0) return;
  world.note('start from version-1 cells');
  history.offer(scenario.inOldCells);
  await writeOldCells(cluster.directAtFirst(), scenario.inOldCells, world.dice.chance(0.5));
  // Other boundaries are refused until this release has run once with the first.
  if (scenario.redrawn) await ensureManifest(cluster.directAtFirst());
}

/** Results that are made after a prune have no rows of its time, so these are made before. */
async function refoldBeforePrunes(cluster: Cluster) {
  const { world, scenario } = cluster;
  if (scenario.earlierWindowSeconds === undefined || scenario.prunes.length === 0) return;
  world.note('prune beside a switch');
  await ensureManifest(cluster.directAtFirst());
  for (const pipeline of [cluster.directAtFirst(), cluster.direct()]) await refold(pipeline, -Infinity);
}

async function runWithKeys(cluster: Cluster) {
  const { world } = cluster;
  const other = await otherBackup(cluster);
  await begin(cluster);
  await refoldBeforePrunes(cluster);
  const timers = startActors(cluster);
  startOperators(cluster, other);
  await world.run();
  world.spawn(() => settle(cluster, other, timers[0]));
  await world.run();
  if (world.dice.chance(0.5)) world.spawn(() => doChores(cluster));
  await world.run();
}

/** Runs one seed, and throws if the promise is broken. Gives how often each fault and rare state was met. */
export async function simulate(seed: number, { sabotage, tripIds, trace }: Options = {}) {
  const dice = new Dice(seed);
  const world = new World(dice, trace);
  const cluster = new Cluster(world, tripIds ? makeIdScenario(dice) : makeScenario(dice));
  // The product draws the ids of pages at random, and a seed must replay to the byte.
  const { random } = Math;
  const ids = new Dice(seed + 1);
  Math.random = () => ids.fraction();
  try {
    shrinkCaps(cluster);
    trace?.(
      JSON.stringify({ ...cluster.scenario, caps: CAPS }, (name, value) =>
        /^(hubs|in[A-Z])/.test(name) ? undefined : value,
      ),
    );
    if (sabotage) SABOTAGES[sabotage](cluster.stores, cluster);
    await (tripIds ? runWithIds(cluster) : runWithKeys(cluster));
    return world.seen;
  } finally {
    Object.assign(CAPS, FULL_CAPS);
    Math.random = random;
  }
}

/** Runs seeds in order, until `stopAfter` of them have failed. */
export async function simulateMany(
  first: number,
  count: number,
  options: Options & { stopAfter?: number } = {},
) {
  const failures: { seed: number; error: Error }[] = [];
  /** In how many seeds each thing was met. */
  const met: Record<string, number> = {};
  let seed = first;
  for (; seed < first + count && failures.length < (options.stopAfter ?? Infinity); seed++) {
    try {
      for (const what of Object.keys(await simulate(seed, options))) met[what] = (met[what] ?? 0) + 1;
    } catch (error) {
      failures.push({ seed, error });
    }
    // A seed never leaves the event loop a turn.
    await new Promise(setImmediate);
  }
  return { ran: seed - first, failures, met };
}
