// Prints the tables of docs/cost.md: `npm run cost`. With `-- --write`, it also puts them in that page.
// With `-- smaller`, it works out only the table of the smaller set-ups, and with `-- ids` that of trip ids.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { packagePath } from '../src/files/package-root.js';
import { readDeployment, type Deployment } from './deployment.js';
import { measure, type Scenario } from './measure.js';
import {
  billTable,
  choicesTable,
  countsTable,
  idsTable,
  smallerTable,
  withTables,
  type Run,
} from './tables.js';

const HOUR = 3600;

/** The warm-up fills a whole window, which the measured hour then closes and revises. */
const NEW_YORK: Scenario = { eventsPerSecond: 11, warmUpSeconds: HOUR, seconds: HOUR };
const WAITS = [1, 5, 10, 15, 30];
const LARGER_SIZES = [2, 4, 8];
const QUICK_TIMER = '*/5 * * * * *';

const { values, positionals } = parseArgs({
  options: { write: { type: 'boolean' } },
  allowPositionals: true,
});
const defaults = readDeployment();

async function run(title: string, scenario: Scenario, changes: Partial<Deployment> = {}): Promise<Run> {
  console.error(`Measuring: ${title}`);
  const deployment = { ...defaults, ...changes };
  return { title, deployment, measured: await measure(deployment, scenario) };
}

async function defaultTables(): Promise<Record<string, string>> {
  const idle = await run('Idle', { ...NEW_YORK, eventsPerSecond: 0 });
  const usual = await run('11 events/s', NEW_YORK);
  const busy = await run('1,100 events/s', { ...NEW_YORK, eventsPerSecond: 1100 });

  const choices: Run[] = [];
  for (const batchWaitSeconds of WAITS) {
    const title = `\`BATCH_WAIT_SECONDS=${batchWaitSeconds}\``;
    choices.push(
      batchWaitSeconds === defaults.batchWaitSeconds
        ? { ...usual, title: `${title} (default)` }
        : await run(title, NEW_YORK, { batchWaitSeconds }),
    );
  }
  for (const partitions of LARGER_SIZES)
    choices.push(await run(`\`PARTITION_COUNT=${partitions}\``, NEW_YORK, { partitions }));
  choices.push(
    await run('`SLICE_INTERVAL=30m`', { ...NEW_YORK, env: { SLICE_INTERVAL: '30m' } }),
    { ...usual, title: '`INSTANCE_MEMORY_MB=2048`', deployment: { ...defaults, memoryMb: 2048 } },
    await run(`\`CLOSE_SCHEDULE="${QUICK_TIMER}"\``, { ...NEW_YORK, env: { CLOSE_SCHEDULE: QUICK_TIMER } }),
  );

  const rates = [idle, usual, busy];
  return { bill: billTable(rates), choices: choicesTable(choices), counts: countsTable(rates) };
}

async function smallerTables(): Promise<Record<string, string>> {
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
}

async function idTables(): Promise<Record<string, string>> {
  const ids = idsTable([
    await run('By cab and pickup', NEW_YORK),
    await run('By trip id', { ...NEW_YORK, tripIds: true }),
  ]);
  return { ids };
}

const tables: Record<string, string> = {};
for (const [name, measureTables] of Object.entries({
  default: defaultTables,
  smaller: smallerTables,
  ids: idTables,
}))
  if (positionals.length === 0 || positionals.includes(name)) Object.assign(tables, await measureTables());
console.log(Object.values(tables).join('\n\n'));
if (values.write) {
  const filepath = packagePath('docs/cost.md');
  const page = withTables(readFileSync(filepath, 'utf8'), tables);
  writeFileSync(filepath, await format(page, { ...(await resolveConfig(filepath)), filepath }));
}
