import { runReplay } from '../commands.js';
import { drainExactly, type Drained } from '../drain.js';
import type { Feed } from '../inputs/feeds.js';
import { tripFiles } from '../inputs/input.js';
import { race, type Timed } from '../race.js';
import { printTable, spread } from '../report.js';
import type { BenchOptions } from './options.js';

/** The same trips through the functions into Azurite, in each way that a fleet may send them. */
export async function feeds(options: BenchOptions): Promise<void> {
  const { trips } = options;
  const { csv } = await runReplay(await tripFiles(trips), trips);
  const drains = new Map<string, Drained[]>();
  const runner = (feed: Feed, name: string) => async (): Promise<Timed> => {
    const drained = await drainExactly(trips, csv, { feed });
    drains.set(name, [...(drains.get(name) ?? []), drained]);
    return { name, ...drained };
  };
  await race(
    trips,
    options,
    {
      events: runner('events', 'An event for each record'),
      bundles: runner('bundles', 'Events of 100 records'),
      posts: runner('posts', 'Posts of 5,000 records'),
      ids: runner('ids', 'Events keyed by trip id'),
    },
    [
      ['bundles', 'events'],
      ['posts', 'events'],
      ['ids', 'events'],
    ],
  );
  printStorage(drains, trips);
}

export function printStorage(drains: ReadonlyMap<string, readonly Drained[]>, trips: number): void {
  printTable(
    'Their storage',
    ['', "Azurite's processor seconds", "Azurite's peak MB", 'Calls for 1,000 records', 'Bytes for a record'],
    [...drains].map(([name, runs]) => {
      const of = (what: (drained: Drained) => number, digits: number): string =>
        spread(runs.map(what), digits);
      return [
        name,
        of((run) => run.azuriteCpuSeconds, 1),
        of((run) => run.azuritePeakMb, 0),
        of((run) => (500 * run.calls) / trips, 1),
        of((run) => run.bytes / (2 * trips), 0),
      ];
    }),
  );
}
