// The runbook's longer procedures, step by step, on a running `dev`.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSettings } from '../../../src/adapters/settings.js';
import { openStores } from '../../../src/adapters/stores.js';
import { ingest } from '../../../src/pipeline/ingest/ingest.js';
import { noTelemetry } from '../../../src/pipeline/ports/telemetry.js';
import { dev, eventually, replayed, served, smallSample } from '../../app/support.js';
import { aFare, aRide } from '../../domain/records.js';
import { tripsAt } from '../test-pipeline.js';
import { useAzurite } from '../../support/azurite.js';
import { HUBS, startBroker } from '../../support/broker/broker.js';
import { runCli, scratchFolder } from '../../support/cli.js';
import { empty, storedApp, STRIP } from './stored-app.js';

const azurite = useAzurite();

async function succeeds(args, options = {}) {
  const { code, stdout, stderr } = await runCli(args, options);
  expect(code, stderr).toBe(0);
  return stdout;
}

async function hubs() {
  const broker = await startBroker({ partitions: 1 });
  const env = {
    ...azurite.env(),
    ...broker.env(),
    NEIGHBORHOOD_FILE: STRIP,
    IDLE_TIMEOUT: '1s',
    CLOSE_SCHEDULE: '* * * * * *',
  };
  function send(trips) {
    const messages = (body) => trips.map((trip) => ({ body: Buffer.from(body(trip)), partitionKey: 'k' }));
    broker.log('ride', 0).append(messages(aRide));
    broker.log('fare', 0).append(messages(aFare));
  }
  return { broker, env, send };
}

const closedRows = (app) =>
  eventually(async () =>
    ((await app.json('/api/stats')).rows ?? []).map(
      ({ windowStart, neighborhood, rides, state }) =>
        `${windowStart.slice(11, 16)} ${neighborhood[0]} ${rides} ${state}`,
    ),
  );

test('a data folder is backed up while dev runs, restored into a new one, and given another window', async () => {
  const files = await smallSample({ trips: 300 });
  const folder = scratchFolder();
  const [first, second, file] = ['first', 'second', 'backup.gz'].map((name) => join(folder, name));
  const app = await dev([files, '--data-dir', first, '--time-zone', 'America/New_York']);
  const before = await served(app);
  await succeeds(['backup', file, '--data-dir', first]);
  await app.stop();

  await succeeds(['restore', file, '--data-dir', second]);
  await succeeds(['refold', '--window', '5m', '--results-prefix', 'five', '--data-dir', second]);
  const copy = await dev(['--data-dir', second, '--window', '5m'], { env: { RESULTS_PREFIX: 'five' } });
  expect(await succeeds(['refold', '--data-dir', second])).toMatch(
    /^Windows: 0 published, [1-9]\d* unchanged/,
  );
  const { csv } = await replayed([files, '--window', '5m', '--time-zone', 'America/New_York']);
  expect(await served(copy)).toEqual({ csv, summary: before.summary });
});

test('after the cells are lost under a running app, the timer, restore and verify make it whole', async () => {
  const { broker, env, send } = await hubs();
  const file = join(scratchFolder(), 'backup.gz');
  const app = await dev(['--event-hubs'], { env });
  send(tripsAt('08:10:00', 5));
  await closedRows(app).toEqual(['08:00 H 5 closed']);
  await succeeds(['backup', file], { env });
  send([...tripsAt('08:11:00', 2), ...tripsAt('09:10:00', 3)]);
  await closedRows(app).toEqual(['08:00 H 7 closed', '09:00 H 3 closed']);

  const { cells, state } = await openStores(readSettings(env), noTelemetry);
  // The hubs have forgotten what is in the backup, and still hold what came after it.
  for (const side of ['ride', 'fare']) broker.log(side, 0).expireBefore(5);
  await empty(cells);
  await empty(state);
  send(tripsAt('10:10:00', 1));
  const warnings = () =>
    eventually(async () => (await app.json('/api/status')).warnings.map(({ code }) => code));
  await warnings().toContain('not-publishing');
  await eventually(async () => (await app.json('/api/status')).summary).toMatchObject({
    rides: { read: 6 },
    fares: { read: 6 },
  });

  expect(await succeeds(['restore', file], { env })).not.toContain('already held');
  await closedRows(app).toEqual(['08:00 H 7 closed', '09:00 H 3 closed', '10:00 H 1 closed']);
  expect((await app.json('/api/status')).gaps).toEqual([]);
  await succeeds(['verify', '--repair'], { env });
  await warnings().toEqual([]);
  send(tripsAt('08:12:00', 1));
  await closedRows(app).toEqual(['08:00 H 8 closed', '09:00 H 3 closed', '10:00 H 1 closed']);
  const side = { read: 12, unmatched: 0, repeated: 0 };
  await eventually(async () => (await app.json('/api/status')).summary).toMatchObject({
    trips: 12,
    rides: side,
    fares: side,
  });
});

test('a second pipeline on the same hubs leaves the first alone', async () => {
  const { broker, env, send } = await hubs();
  const first = await dev(['--event-hubs'], { env });
  send(tripsAt('08:10:00', 5));
  await closedRows(first).toEqual(['08:00 H 5 closed']);
  const renamed = join(scratchFolder(), 'new.geojson');
  writeFileSync(renamed, readFileSync(STRIP, 'utf8').replace("Hell's Kitchen/", ''));

  for (const hub of Object.values(HUBS)) broker.hubs.get(hub).groups.push('second');
  const own = { RIDE_CONSUMER_GROUP: 'second', FARE_CONSUMER_GROUP: 'second', TABLE_PREFIX: 'second' };
  const second = await dev(['--event-hubs', '--neighborhoods', renamed], { env: { ...env, ...own } });
  send([...tripsAt('08:10:00', 5), ...tripsAt('09:10:00', 2)]);
  await closedRows(second).toEqual(['08:00 C 5 closed', '09:00 C 2 closed']);
  await closedRows(first).toEqual(['08:00 H 5 closed', '09:00 H 2 closed']);
});

test('a gap that has expired is reported until it is closed, which changes no count', async () => {
  const { broker, env, send } = await hubs();
  const app = await storedApp(env);
  send(tripsAt('08:10:00', 10));
  const events = broker
    .events('ride')
    .filter(({ sequenceNumber }) => sequenceNumber < 2 || sequenceNumber > 7);
  await ingest(app.pipeline, { side: 'ride', partition: '0', events });
  broker.log('ride', 0).expireBefore(5);
  expect(await app.cli('reread')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--close-expired'),
  });
  expect(await app.status()).toMatchObject({ summary: { rides: { read: 7 } }, gaps: [{ from: 2, to: 4 }] });
  await succeeds(['reread', '--close-expired'], { env });
  expect(await app.status()).toMatchObject({ summary: { rides: { read: 7 } }, gaps: [] });
});

test('every warning of status has its row', () => {
  const [, codes] = /const messages:(.+?)\n {2}};/s.exec(
    readFileSync('src/pipeline/status/warnings.ts', 'utf8'),
  );
  const [, section] = /### Warnings(.+?)\n#/s.exec(readFileSync('docs/runbook.md', 'utf8'));
  const names = (text, pattern) => [...text.matchAll(pattern)].map(([, name]) => name).sort();
  expect(names(section, /^\| `(.+?)`/gm)).toEqual(names(codes, /^ {4}'?([\w-]+)'?:/gm));
});
