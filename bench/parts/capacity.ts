import type { Measured, Work } from '../../cost/measure.js';
import { coresFor, measurePairs, warnIfBrief, type Plan } from '../real-time.js';
import { figure, printColumns, progress } from '../report.js';
import { measureSdkCost } from '../sdk-cost.js';
import type { BenchOptions } from './options.js';

/**
 * New York and a hundred times it, on eight partitions; the latter again with slices so short that no cell
 * needs a second page; and three round rates. The last two give a partition the same work.
 */
const PLANS: Plan[] = [
  { rate: 11, partitions: 8, slice: '10m' },
  { rate: 1100, partitions: 8, slice: '10m' },
  { rate: 1100, partitions: 8, slice: '20s' },
  { rate: 1000, partitions: 8, slice: '10m' },
  { rate: 10_000, partitions: 32, slice: '10m' },
  { rate: 100_000, partitions: 320, slice: '10m' },
];

function planFor(rate: number): Plan {
  const plan = PLANS.find((each) => each.rate === rate);
  if (plan) return plan;
  throw new Error(
    `--rates takes ${[...new Set(PLANS.map((each) => each.rate))].join(', ')}, and not ${rate}.`,
  );
}

/** An instance is planned to keep its one core half busy. */
const CORES_AN_INSTANCE = 0.5;

/** What each event costs when trips come in real time, and what follows for a whole deployment. */
export async function capacity({ rates, minutes }: BenchOptions): Promise<void> {
  const plans = rates?.map(planFor) ?? PLANS;
  const sdk = await measureSdkCost();
  const cores = (work: Work): number => coresFor(work, sdk);
  const measured: Record<string, string>[] = [];
  const computed: Record<string, string>[] = [];
  const pairs = new Map<string, Measured>();
  for (const plan of plans) {
    progress(`${figure(plan.rate)} events a second`);
    const { rate, partitions, slice } = plan;
    const key = `${rate / partitions}/${slice}`;
    const pair = pairs.get(key) ?? (await measurePairs(1, plan, minutes));
    pairs.set(key, pair);
    const { triggers, timer } = pair;
    const forAnEvent = (field: keyof Work): number => (triggers[field] + timer[field]) / triggers.events;
    measured.push({
      '': figure(rate),
      'Partitions of each hub, and shards': figure(partitions),
      Slice: slice,
      'Events in a batch': figure(triggers.events / triggers.executions),
      'Table calls for 1,000 events': figure(1000 * forAnEvent('tableCalls')),
      'Table KB for an event': figure(forAnEvent('tableBytes') / 1000, 2),
      "Of those, the timer's": figure(timer.tableBytes / triggers.events / 1000, 2),
      'Cassandra calls of the triggers, for 1,000 events': figure(
        (1000 * triggers.cassandraCalls) / triggers.events,
      ),
      'Processor µs for an event, without the SDKs': figure(1e6 * forAnEvent('cpuSeconds')),
    });
    computed.push({
      '': figure(rate),
      'Throughput units': figure(Math.ceil(rate / 1000)),
      'Table calls a second': figure(rate * forAnEvent('tableCalls')),
      // Every batch marks its window, and all markers are in one partition of their table.
      'Batches a second': figure(partitions * triggers.executions, 1),
      'Table MB a second': figure((rate * forAnEvent('tableBytes')) / 1e6, 1),
      // However many shards there are, the timer publishes the same windows.
      'Request units a second': figure(partitions * triggers.requestUnits + timer.requestUnits),
      'Cores for the triggers': figure(partitions * cores(triggers), 2),
      'Instances for them': figure(2 * Math.ceil((partitions * cores(triggers)) / 2 / CORES_AN_INSTANCE)),
      'Cores for the timer, which has one': figure(partitions * cores({ ...timer, cassandraCalls: 0 }), 2),
    });
  }
  printColumns(`Measured for ${minutes} warm minutes, by events a second`, measured);
  printColumns('Computed', computed);
  console.log(
    `A Table call took ${figure(sdk.secondsACall * 1e3, 2)} ms of our processor, and ${figure(sdk.secondsAByte * 1e9, 1)} ms more for each MB.\n`,
  );
  warnIfBrief(minutes);
}
