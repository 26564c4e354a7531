import { benchLookup } from '../lookup.js';
import { benchQueries } from '../queries.js';
import { figure, printColumns, printTable } from '../report.js';
import type { BenchOptions } from './options.js';

export async function lookup({ trips }: BenchOptions): Promise<void> {
  printTable(
    'Finding the neighborhood of a point; the answers agree',
    ['Points', 'How many', 'Ours, ns', 'Turf over an R-tree, ns', 'Times as fast'],
    (await benchLookup(10 * trips)).map(({ name, points, oursMs, turfMs }) => [
      name,
      figure(points),
      ...[oursMs, turfMs].map((ms) => figure((1e6 * ms) / points)),
      figure(turfMs / oursMs, 1),
    ]),
  );
}

export async function queries({
  cassandra,
  requests,
  runs,
  days,
  windowMinutes,
}: BenchOptions): Promise<void> {
  const figures = await benchQueries({
    cassandra,
    requests,
    runs,
    windowSeconds: windowMinutes * 60,
    days: [...new Set(days)].sort((a, b) => a - b),
  });
  printColumns(
    `The API over ${cassandra ? 'Cassandra' : 'Azurite'}, windows of ${windowMinutes} minutes, ${requests} requests each or ${runs} new processes, in ms: the first, the median and the 95th percentile`,
    [...new Set(figures.map(({ storedDays }) => storedDays))].map((stored) => ({
      Question: `${stored} days stored`,
      ...Object.fromEntries(
        figures
          .filter(({ storedDays }) => storedDays === stored)
          .map(({ query, rows, firstMs, p50Ms, p95Ms }) => [
            `${query}: ${figure(rows)} rows`,
            `${figure(firstMs)}, ${figure(p50Ms)}, ${figure(p95Ms)}`,
          ]),
      ),
      'Peak memory, MB': figure(figures.findLast(({ storedDays }) => storedDays === stored)?.peakMb ?? NaN),
    })),
  );
}
