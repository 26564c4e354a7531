import { expect, test } from 'vitest';
import { simulateMany } from '../simulate.js';

const SEEDS = 60;
const PATIENCE_MS = 600_000;

const STATES = [
  'crash before a call',
  'crash after a call',
  'late write',
  'redelivery',
  'two owners of a partition',
  'trip that moves to another window',
  'fare with no ride',
  'several pages of entries',
  'several chains of entries',
  'row of release 2',
  'half that release 2 stored under an id',
  'void by an operator',
  'restore in mid-stream',
  'interrupted prune',
  'record of a pruned trip',
];

test(
  `${SEEDS} seeds with trip ids end equal to the join by id`,
  async () => {
    const { failures, met } = await simulateMany(1, SEEDS, { tripIds: true, stopAfter: 3 });
    expect(
      failures.map(({ seed, error }) => `npm run simulate -- --trip-ids --seed ${seed}: ${error}`),
    ).toEqual([]);
    expect(STATES.filter((what) => !met[what])).toEqual([]);
  },
  PATIENCE_MS,
);

test(
  'they fail if a page is written whatever its ETag',
  async () => {
    const { failures } = await simulateMany(1, SEEDS, { tripIds: true, sabotage: 'etag', stopAfter: 3 });
    expect(failures.map(({ error }) => error.message)).toContainEqual(
      expect.stringMatching(/^the windows|^the accounting|^verify/),
    );
  },
  PATIENCE_MS,
);
