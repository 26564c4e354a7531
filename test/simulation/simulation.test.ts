import { expect, test } from 'vitest';
import { CHORE_NAMES } from './chores/chores.js';
import { FAULTS } from './network.js';
import { SABOTAGES, type Sabotage } from './sabotage.js';
import { UNCHECKED_SLOTS } from './checks/shown.js';
import { simulate, simulateMany } from './simulate.js';

const SEEDS = 500;
const PATIENCE_MS = 600_000;

const STATES = [
  'results outage',
  'redelivery',
  'two owners of a partition',
  'stalled partition',
  'cell with several pages',
  'prune in mid-stream',
  'interrupted prune',
  'record both counted and pruned',
  'repair in mid-stream',
  'list that is no snapshot',
  'wrong watermark',
  'conflict',
  'revised window',
  'open window read',
  'open window held to the join',
  'closed window held to the join',
  'status in mid-stream',
  'shrunken caps',
  'restore in mid-stream',
  'restore of other trips',
  'refold in mid-stream',
  'refold to another window',
  'export in mid-stream',
  'submission in mid-stream',
  'submission after the faults',
  'revision',
  'void',
  'void that is undone',
  'closed window emptied by voids',
  'load',
  'replacement',
  'load that is run again',
  'start from version-1 cells',
  'version-1 half with another version',
  'switch of results',
  'switch to other boundaries',
  'prune beside a switch',
  'lost pages',
  'sums stored in mid-stream',
  ...CHORE_NAMES.map((name) => `chore: ${name}`),
  'chore that died',
  'window that is held',
  'prune that finishes a copy',
  'prune that is refused for lost cells',
  // A trigger's cache meets a prune in only one seed of 500, since a batch stays out of pruned time.
  'stale foldedSlices after a prune',
  ...['sealedPages', 'foldedSlices'].flatMap((cache) => [
    `cold ${cache} after a restart`,
    `warm ${cache}`,
    `stale ${cache} after a loss`,
  ]),
];

test(
  `${SEEDS} seeds meet every fault, and end equal to the batch join`,
  async () => {
    const { ran, failures, met } = await simulateMany(1, SEEDS, { stopAfter: 3 });
    expect(failures.map(({ seed, error }) => `npm run simulate -- --seed ${seed}: ${error}`)).toEqual([]);
    expect(ran).toBe(SEEDS);
    expect([...FAULTS, ...STATES].filter((what) => !met[what])).toEqual([]);
  },
  PATIENCE_MS,
);

test('the oracle has every sum that the product stores', () => {
  expect(UNCHECKED_SLOTS).toBe(0);
});

test('a seed replays call for call, and another seed goes otherwise', async () => {
  async function traceOf(seed) {
    const lines = [];
    const seen = await simulate(seed, { trace: (line) => lines.push(line) });
    return { lines, seen };
  }
  const first = await traceOf(7);
  expect(first.lines.length).toBeGreaterThan(100);
  expect((await traceOf(8)).lines).not.toEqual(first.lines);
  expect(await traceOf(7)).toEqual(first);
  expect(await simulate(7)).toEqual(first.seen);
});

/** What a user would suffer from each. Any other failure, such as a bug in the sabotage, proves nothing. */
const HARMS: Record<Sabotage, RegExp> = {
  etag: /^the window at|^the accounting|^records of a pruned window/,
  'dirty-mark': /^the window at/,
  stamp: /went backwards|older fold|shrank|does not follow its totals|after it was final/,
  'marker-etag': /^the window at|^the accounting/,
  'copy-revision': /^the revision of the copy|^neighborhoodstats/,
  'position-etag': /^the events in the status|^the accounting|^what is left to do|have not settled/,
  'conflict-letter': /^the dead letters/,
  'pruned-letter': /neither counted nor dead-lettered/,
  'sealed-pages': /^the window at|^the accounting|^a reader saw figures|^the trips that a reader/,
  'folded-slices': /^the window at|^a reader saw figures/,
  'row-sources': /^with cells lost, the window at/,
  'other-results': /^after a chore, the window at/,
  'last-export': /^the exported trips of [\d-]+:/,
  'exported-points': /lost the points of a pruned trip/,
};

test.each(Object.keys(SABOTAGES) as Sabotage[])(
  'it fails without the safeguard %s',
  async (sabotage) => {
    let caught: string | undefined;
    for (let seed = 1; seed <= 4 * SEEDS && !caught; seed++) {
      const { failures } = await simulateMany(seed, 1, { sabotage });
      caught = failures.map(({ error }) => error.message).find((message) => HARMS[sabotage].test(message));
    }
    expect(caught).toBeDefined();
  },
  PATIENCE_MS,
);
