import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { sampleRecords } from '../../../generator/sample/sample.js';
import { toWire } from '../../../generator/wire-message.js';
import { CALL_LIMITS, callerOf } from '../../../src/adapters/storage/caller.js';
import { SEND_EVERY_MS } from '../../../src/adapters/telemetry/open-telemetry.js';
import { StoreError } from '../../../src/domain/errors.js';
import { TimeZone } from '../../../src/domain/time/time-zone.js';
import { METRICS } from '../../../src/pipeline/ports/telemetry.js';
import { tick } from '../../../src/pipeline/close/tick.js';
import { recordBackupAge, saveLastBackup } from '../../../src/pipeline/stored/last-runs.js';
import { smallApp } from '../../pipeline/operations/export/small-app.js';
import { watchUnusual } from '../../../src/pipeline/status/watch-unusual.js';
import { sendHours } from '../../pipeline/steady-hours.js';
import { testPipeline } from '../../pipeline/test-pipeline.js';
import { dimensionsIn, KQL_FILES, metricsIn, problemsIn } from './kql.js';

const recorded = [];
const telemetry = { record: (...call) => recorded.push(call) };
const records = [...sampleRecords({ trips: 1000 })];
const emitted = (name) => recorded.filter(([metric]) => metric === name);
const sumOf = (name) => emitted(name).reduce((sum, [, value]) => sum + value, 0);

/** A day of the sample, then one of each thing that can go wrong. */
beforeAll(async () => {
  const { pipeline, deliver, hubEnds, close } = await smallApp({ telemetry });
  const messages = records.map((record) => toWire(record, TimeZone.UTC));
  await deliver(messages.slice(0, 1000));
  await tick(pipeline);
  await close();

  const { cells, results } = pipeline;
  cells.put = async () => (delete cells.put, false);
  results.putLive = () => (delete results.putLive, Promise.reject(new StoreError('down')));
  hubEnds.ride += 2;
  await deliver([...messages.slice(1000), { side: 'ride', body: '{' }, { side: 'fare', body: 'SECRET,' }]);
  const fare = records.find(({ side }) => side === 'fare');
  await deliver([toWire({ ...fare, fields: { ...fare.fields, tipAmount: '99' } }, TimeZone.UTC)]);
  hubEnds.fare += 5;
  pipeline.clock.advance(60_000);
  await tick(pipeline);

  const inCents = testPipeline({ env: { SHARD_COUNT: '1' } });
  await sendHours(inCents, 0, 8);
  await sendHours(inCents, 8, 9, 20, { fare: 1000 });
  await inCents.closeAll();
  await watchUnusual({ ...inCents.pipeline, telemetry });

  await saveLastBackup(pipeline, { version: 1, firstTriedAtMs: 0 });
  await recordBackupAge({ ...pipeline, settings: { backup: {} } });

  const target = { store: 'table', name: 'cells', url: 'http://127.0.0.1' } as const;
  const call = callerOf(target, async () => undefined, telemetry, { ...CALL_LIMITS, tries: 1 });
  const busy = Object.assign(new Error('The server is busy.'), { statusCode: 503 });
  await expect(call('read', () => Promise.reject(busy))).rejects.toThrow(StoreError);
});

describe.each(KQL_FILES)('%s', (_, query) => {
  test("passes Microsoft's parser and type checker", () => {
    expect(problemsIn(query)).toEqual([]);
  });

  test('names only metrics and dimensions that the pipeline emitted', () => {
    const metrics = metricsIn(query);
    expect(metrics.length > 0).toBe(query.includes('AppMetrics'));
    expect(metrics.filter((name) => !(sumOf(name) > 0))).toEqual([]);
    const dimensions = metrics.flatMap(emitted).flatMap(([, , given = {}]) => Object.keys(given));
    expect(dimensionsIn(query).filter((name) => !dimensions.includes(name))).toEqual([]);
  });
});

test('the checker does find a wrong query', () => {
  expect(problemsIn('AppMetrics | where Nme == "eventsin"')).toHaveLength(1);
});

test('every metric is in some query, and in the docs', () => {
  const named = new Set(KQL_FILES.flatMap(([, query]) => metricsIn(query)));
  expect([...named].sort()).toEqual(Object.keys(METRICS).sort());
  const docs = readFileSync('docs/monitoring.md', 'utf8');
  expect([...named].filter((name) => !docs.includes(`\`${name}\``))).toEqual([]);
});

test('no query draws anything finer than the metrics are sent', () => {
  const bins = KQL_FILES.flatMap(([, query]) => [...query.matchAll(/bin\(TimeGenerated, (\d+)m\)/g)]);
  expect(new Set(bins.map(([, minutes]) => (minutes * 60_000) % SEND_EVERY_MS))).toEqual(new Set([0]));
});

const ALERTS = KQL_FILES.flatMap(([path]) => /^alerts\/(.+)\.kql$/.exec(path)?.[1] ?? []);

test.each(ALERTS)('the alert %s gives ago() only literals, as Azure Monitor demands', (name) => {
  const query = readFileSync(`bicep/alerts/${name}.kql`, 'utf8').replace(/\/\/.*/g, '');
  expect(query.match(/ago\(/g)).toHaveLength(query.match(/ago\(\d+[smhd]\)/g).length);
});

test('every alert links to a runbook entry that exists', () => {
  expect(readFileSync('bicep/modules/alerts.bicep', 'utf8')).toContain('docs/runbook.md#${alert.name}');
  const headings = [...readFileSync('docs/runbook.md', 'utf8').matchAll(/^#+ `?([^`\n]+)`?$/gm)];
  expect(headings.map(([, text]) => text)).toEqual(expect.arrayContaining(ALERTS));
});

test('the docs list every alert, with the severity that is deployed', () => {
  const pairs = (path, pattern) =>
    [...readFileSync(path, 'utf8').matchAll(pattern)].map((match) => match.slice(1)).sort();
  const deployed = pairs('bicep/modules/alerts.bicep', /name: '([\w-]+)', severity: (\d).*alerts\/\1\.kql/g);
  expect(deployed.map(([name]) => name)).toEqual(ALERTS.toSorted());
  expect(pairs('docs/monitoring.md', /\[`([\w-]+)`\]\(runbook\.md#\1\) +\| (\d)/g)).toEqual(deployed);
});

test('the counts are those of the run', () => {
  expect([sumOf('eventsin'), sumOf('tripsout')]).toEqual([records.length + 3, 1000]);
  expect([emitted('sequencegaps').at(-1)[1], emitted('backlog').at(-1)]).toEqual([
    2,
    ['backlog', 5, { side: 'fare' }],
  ]);
});

test('no dimension holds anything from a record', () => {
  const fixed = [
    'ride',
    'fare',
    'malformed',
    'implausible',
    'conflict',
    'pruned',
    'table',
    'city',
    'neighborhoods',
  ];
  const values = new Set(recorded.flatMap(([, , dimensions = {}]) => Object.values(dimensions)));
  expect([...values].filter((value) => !fixed.includes(value))).toEqual([]);
});
