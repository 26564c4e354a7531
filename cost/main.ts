// Prints the figures of docs/cost.md: `npm run cost`. With `-- --write`, it also puts them in that page.
// With the names of some parts, as in `-- smaller ids`, it works out only those.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { packagePath } from '../src/files/package-root.js';
import { readDeployment, type Deployment } from './deployment.js';
import { busyFigures, idFigures, usualFigures } from './figures.js';
import { measure, type Measured, type Scenario } from './measure.js';
import {
  billTable,
  choicesTable,
  countsTable,
  idsTable,
  smallerTable,
  withFigures,
  type Run,
} from './tables.js';

const HOUR = 3600;

/** The warm-up fills a whole window, which the measured hour then closes and revises. */
const NEW_YORK: Scenario = { eventsPerSecond: 11, warmUpSeconds: HOUR, seconds: HOUR };
const WAITS = [1, 5, 10, 15, 30];
const LARGER_SIZES = [2, 4, 8];
const QUICK_TIMER = '*/5 * * * * *';

const defaults = readDeployment();
const measurements = new Map<string, Measured>();

/** A scenario is measured once, however many tables show it. */
async function run(title: string, scenario: Scenario, changes: Partial<Deployment> = {}): Promise<Run> {
  const deployment = { ...defaults, ...changes };
  const key = JSON.stringify([deployment, scenario]);
  if (!measurements.has(key)) console.error(`Measuring: ${title}`);
  const measured = measurements.get(key) ?? (await measure(deployment, scenario));
  measurements.set(key, measured);
  return { title, deployment, measured };
}

const usual = (): Promise<Run> => run('11 events/s', NEW_YORK);

/** Each part gives tables and figures, by the names of their places in the page. */
const PARTS: Record<string, () => Promise<Record<string, string>>> = {
  usual: async () => usualFigures(await usual()),

  async rates() {
    const idle = await run('Idle', { ...NEW_YORK, eventsPerSecond: 0 });
    const busy = await run('1,100 events/s', { ...NEW_YORK, eventsPerSecond: 1100 });
    const rates = [idle, await usual(), busy];
    return { bill: billTable(rates), counts: countsTable(rates), ...busyFigures(busy) };
  },

  async choices() {
    const choices: Run[] = [];
    for (const batchWaitSeconds of WAITS) {
      const note = batchWaitSeconds === defaults.batchWaitSeconds ? ' (default)' : '';
      choices.push(
        await run(`\`BATCH_WAIT_SECONDS=${batchWaitSeconds}\`${note}`, NEW_YORK, { batchWaitSeconds }),
      );
    }
    for (const partitions of LARGER_SIZES)
      choices.push(await run(`\`PARTITION_COUNT=${partitions}\``, NEW_YORK, { partitions }));
    choices.push(
      await run('`SLICE_INTERVAL=30m`', { ...NEW_YORK, env: { SLICE_INTERVAL: '30m' } }),
      { ...(await usual()), title: '`INSTANCE_MEMORY_MB=2048`', deployment: { ...defaults, memoryMb: 2048 } },
      await run(`\`CLOSE_SCHEDULE="${QUICK_TIMER}"\``, { ...NEW_YORK, env: { CLOSE_SCHEDULE: QUICK_TIMER } }),
    );
    return { choices: choicesTable(choices) };
  },

  async smaller() {
    const smallest = { hubs: 0, hasCosmos: false } as const;
    const smaller = smallerTable([
      await run('Posts, idle', { ...NEW_YORK, eventsPerSecond: 0 }, smallest),
      await run('Posts, 0.1 records/s', { ...NEW_YORK, eventsPerSecond: 0.1 }, smallest),
      await run('The same, by trip id', { ...NEW_YORK, eventsPerSecond: 0.1, tripIds: true }, smallest),
      await run('Posts, 11 records/s', NEW_YORK, smallest),
      await run('The same, by trip id', { ...NEW_YORK, tripIds: true }, smallest),
      await run('One hub, 11 records/s', NEW_YORK, { hubs: 1, hasCosmos: false }),
    ]);
    return { smaller };
  },

  async ids() {
    const ids = idsTable([
      await run('By cab and pickup', NEW_YORK),
      await run('By trip id', { ...NEW_YORK, tripIds: true }),
    ]);
    const tenfold = { eventsPerSecond: 110, tripIds: true, warmUpSeconds: 600, seconds: 600 };
    return { ids, ...idFigures(await run('110 events/s by trip id', tenfold)) };
  },
};

const { values, positionals } = parseArgs({
  options: { write: { type: 'boolean' } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
if (unknown !== undefined) {
  console.error(`There is no part "${unknown}". Choose among ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}
const figures: Record<string, string> = {};
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS))
  Object.assign(figures, await PARTS[name]());
for (const [name, text] of Object.entries(figures)) console.log(`${name}: ${text}`);
if (values.write) {
  const filepath = packagePath('docs/cost.md');
  const page = withFigures(readFileSync(filepath, 'utf8'), figures);
  writeFileSync(filepath, await format(page, { ...(await resolveConfig(filepath)), filepath }));
}
