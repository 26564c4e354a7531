import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { billOf, instancesBilled, referenceBill, totalOf } from '../../../cost/bill.js';
import { noUsage } from '../../../cost/counting-stores.js';
import { readDeployment } from '../../../cost/deployment.js';
import { measure } from '../../../cost/measure.js';
import { billTable, withFigures } from '../../../cost/tables.js';

const deployment = readDeployment();

test("at New York's rate a new environment costs at most $60, with a mean wait of at most 8 seconds", async () => {
  const run = await measure(deployment, { eventsPerSecond: 11, warmUpSeconds: 60, seconds: 600 });
  expect(run.triggers.events).toBeCloseTo(11, 0);
  expect(run.meanWaitSeconds / deployment.batchWaitSeconds).toBeCloseTo(0.5, 1);
  expect(run.meanWaitSeconds).toBeLessThanOrEqual(8);
  expect(run.triggers.cassandraCalls).toBeGreaterThan(run.triggers.executions);
  expect(run.pages * 86_400, 'four pages for each of 144 slices').toBeCloseTo(576);
  expect(billOf(deployment, run, 'serverless')['The nightly backup']).toBeGreaterThan(0.4);
  // Without the time measured, which a busy machine would change; every execution is billed its full second.
  run.triggers.cpuSeconds = run.timer.cpuSeconds = 0;
  const total = totalOf(billOf(deployment, run, 'serverless'));
  expect(total).toBeLessThanOrEqual(60);
  expect(total).toBeLessThan(referenceBill(run, 'asDocumented') / 20);
});

test('the smallest set-up stores every post, and pays for no hub and no Cosmos DB', async () => {
  const smallest = { ...deployment, hubs: 0, hasCosmos: false };
  const run = await measure(smallest, { eventsPerSecond: 2, warmUpSeconds: 60, seconds: 320 });
  expect(run.triggers.events).toBeCloseTo(2, 1);
  expect(run.triggers).toMatchObject({ executions: 2 / 16, cassandraCalls: 0, blobWrites: 0 });
  expect(billOf(smallest, run, 'serverless')).toMatchObject({ 'Event Hubs': 0, 'Cosmos DB': 0 });
});

test('short executions are billed a second each, until their instances are always busy', () => {
  const work = (executions) => ({ ...noUsage(), executions, events: 0, cpuSeconds: executions / 1000 });
  expect([0, 0.5, 16].map((executions) => instancesBilled(work(executions), 2, 512))).toEqual([0, 0.5, 2]);
});

test("the page's idle bill is the model's, and its tables can be written again", async () => {
  const measured = await measure(deployment, { eventsPerSecond: 0, warmUpSeconds: 60, seconds: 600 });
  measured.timer.cpuSeconds = 0;
  const page = readFileSync('docs/cost.md', 'utf8');
  const bill = billTable([{ title: 'Idle', deployment, measured }]);
  const written = withFigures(page, { bill, total: '$1', choices: 'CHOICES', counts: 'COUNTS' });
  const idleColumn = (text) =>
    [.../<!-- bill -->[^]*<!-- \/bill -->/.exec(text)[0].matchAll(/^\| (.+?) +\| +(\S*\$\S+) \|/gm)].map(
      (row) => row.slice(1),
    );
  expect(idleColumn(written)).toContainEqual(['Event Hubs', '$22']);
  expect(idleColumn(page), 'run: npm run cost -- --write').toEqual(idleColumn(written));
  expect(written).toMatch(/<!-- total -->\$1<!-- \/total -->[^]*CHOICES[^]*## What is measured[^]*COUNTS/);
  expect(() => withFigures(page, { other: '' })).toThrow('"other"');
});
