import { drainExactly } from '../drain.js';
import { tripFiles } from '../inputs/input.js';
import { runReplay } from '../commands.js';
import { figure, printTable, progress } from '../report.js';
import type { BenchOptions } from './options.js';

/** The same backlog with more and more host processes on one store, each with partitions of its own. */
export async function hosts({ trips }: BenchOptions): Promise<void> {
  const { csv } = await runReplay(await tripFiles(trips), trips);
  const rows: string[][] = [];
  for (const count of [1, 2, 4, 8]) {
    progress(`hosts: ${count}`);
    const { calls, conflicts, peakMb } = await drainExactly(trips, csv, { hostCount: count });
    rows.push([
      String(count),
      figure((500 * calls) / trips, 1),
      figure((500 * conflicts) / trips, 2),
      figure(peakMb),
    ]);
  }
  printTable(
    `Host processes on one store, ${figure(trips)} trips; the answers are exact`,
    [
      'Hosts',
      'Storage calls for 1,000 events',
      'Writes that lost a race, for 1,000 events',
      'Peak MB of a host',
    ],
    rows,
  );
}
