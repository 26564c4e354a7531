import { expect, test } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { dev, moreTripsThan, served } from '../app/support.js';

test('a sample that was stopped goes on at the next start, and is then only served', async () => {
  const args = ['--data-dir', scratchFolder()];
  // Few cells, since their number is what a run costs.
  const options = { env: { SLICE_INTERVAL: '6h', SHARD_COUNT: '1', WINDOW_INTERVAL: '6h' } };
  const first = await dev([...args, '--rate', '200'], options);
  await moreTripsThan(0, first);
  await first.stop();

  const second = await dev(args, options);
  const { summary } = await served(second);
  expect([summary.trips, summary.rides.untallied, summary.fares.untallied]).toEqual([
    20_000,
    undefined,
    undefined,
  ]);
  expect(summary.rides.repeated).toBeLessThan(80);
  await second.stop();

  const third = await dev(args, options);
  expect((await served(third)).summary).toEqual(summary);
  expect((await third.stop()).stderr).toContain('Serving what was stored');
});
