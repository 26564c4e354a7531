import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BlobServiceClient } from '@azure/storage-blob';
import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { geopackage, geoparquet, kml, topojson, wktCsv } from '../adapters/boundaries/formats-support.js';
import { TOWN } from '../adapters/boundaries/support.js';
import { useAzurite } from '../support/azurite.js';
import { startBroker } from '../support/broker/broker.js';
import { cleanEnv, runCli } from '../support/cli.js';
import { zip } from '../trip-files/support.js';
import { FUNCTION } from './binding-schema.js';
import { usePackage } from './packaged-app.js';
import { eventually, trips } from './records.js';

const packaged = usePackage();
const azurite = useAzurite();
const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

test('the package holds the bundle, and no development dependency, Azurite, source or local setting', () => {
  const { folder } = packaged;
  expect(readdirSync(folder).sort()).toEqual(['data', 'dist', 'host.json', 'node_modules', 'package.json']);
  expect(readdirSync(join(folder, 'dist')).sort()).toEqual(['app', 'web']);
  const manifest = readJson(folder, 'package.json');
  expect(manifest.main).toBe(readJson('package.json').main);
  expect(manifest).not.toHaveProperty('devDependencies');
  expect(manifest).not.toHaveProperty('scripts');

  const { packages } = readJson('package-lock.json');
  const installed = Object.keys(packages).filter((path) => path && existsSync(join(folder, path)));
  // esbuild heads each module of a bundle with its path.
  const bundled = readdirSync(join(folder, 'dist/app')).flatMap((file) => {
    const text = readFileSync(join(folder, 'dist/app', file), 'utf8');
    return [...text.matchAll(/^\/\/ (.*node_modules\/(?:@[^/]+\/)?[^/]+)\//gm)].map(([, path]) => path);
  });
  expect(installed).toEqual(
    expect.arrayContaining(['node_modules/applicationinsights', 'node_modules/@azure/identity']),
  );
  expect(bundled).toContain('node_modules/cassandra-driver');
  // The telemetry SDK is installed only in a checkout too, and it uses yaml.
  const telemetry = ['applicationinsights', '@azure/monitor-opentelemetry', 'yaml'];
  const tools = Object.keys(readJson('package.json').devDependencies)
    .filter((name) => !telemetry.some((start) => name.startsWith(start)))
    .map((name) => `node_modules/${name}`)
    .filter((path) => packages[path].dev);
  expect(tools).toContain('node_modules/vitest');
  expect(installed.filter((path) => tools.includes(path))).toEqual([]);
  expect(bundled.filter((path) => packages[path].dev)).toEqual([]);
});

test('every function that the worker finds has bindings of the documented schema', async () => {
  const { Values } = readJson('local.settings.json');
  const broker = await startBroker();
  const servers = { ...broker.env(), ...azurite.env(), CASSANDRA_CONTACT_POINTS: '' };
  const { functions } = await packaged.start({ ...Values, ...servers, EXPORT_SCHEDULE: '0 0 3 * * *' });
  for (const each of functions) {
    const { error } = FUNCTION.safeParse(each);
    expect(error && z.prettifyError(error), each.name).toBeUndefined();
  }
  const triggers = functions.map(({ name, bindings, retryOptions }) => ({
    ...Object.values(bindings).find(({ direction }) => direction === 'in'),
    name,
    retryOptions,
  }));
  const ofType = (wanted) => triggers.filter(({ type }) => type === wanted);

  expect(ofType('eventHubTrigger')).toMatchObject(
    ['ride', 'fare'].map((side) => ({
      name: `${side}s`,
      connection: `${side.toUpperCase()}_EVENT_HUB`,
      eventHubName: `taxi-${side}-eh`,
      consumerGroup: `taxi-${side}-eh-cg`,
      cardinality: 'many',
      dataType: 'binary',
      retryOptions: { maxRetryCount: -1 },
    })),
  );
  for (const { connection } of ofType('eventHubTrigger')) expect(Values).toHaveProperty(connection);
  expect(ofType('timerTrigger').map(({ schedule }) => schedule)).toEqual([
    Values.CLOSE_SCHEDULE,
    '0 0 3 * * *',
  ]);
  const open = ofType('httpTrigger').filter(({ authLevel }) => authLevel === 'anonymous');
  expect(open.map(({ route }) => route).sort()).toEqual(['api/events', 'api/health', '{file?}']);
});

test("with the host's own metadata, it counts a batch once, closes its window and serves it", async () => {
  const broker = await startBroker();
  const app = await packaged.start({ ...broker.env(), ...azurite.env() });
  await app.send(trips(40));
  await app.send(trips(40));
  await app.fire('closeWindows');

  const { rows } = JSON.parse((await app.get('api/stats')).text);
  expect(rows).toMatchObject([{ rides: 40, totalFare: 340, totalTip: 72, tipPerMile: 0.9, state: 'closed' }]);
  expect(rows[0].neighborhood).not.toBe('Unknown');
  const { summary, partitions, warnings } = JSON.parse((await app.get('api/status')).text);
  expect(summary).toMatchObject({ trips: 40, rides: { read: 40 }, fares: { read: 40, malformed: 0 } });
  expect(warnings).toEqual([]);
  // The worker is in Tokyo's zone, so a time that was taken for local would show.
  const position = {
    partition: '3',
    lastSequenceNumber: 39,
    lastEnqueuedAt: expect.stringMatching(/^2024-05-01T10:00:00/),
  };
  expect(partitions.filter(({ read }) => read > 0)).toMatchObject([position, position]);

  const page = await app.get('', ({ route }) => route === '{file?}');
  expect(page).toMatchObject({ status: 200, text: expect.stringMatching(/<!doctype html>/i) });
  expect(JSON.parse((await app.get('api/neighborhoods')).text).features.length).toBeGreaterThan(100);
});

test('its timer takes a backup that the command line can restore', async () => {
  const broker = await startBroker();
  const env = { ...azurite.env(), BACKUP_CONNECTION_STRING: azurite.connectionString };
  const app = await packaged.start({ ...broker.env(), ...env });
  await app.send(trips(40));
  await app.fire('backUp');
  const { backup } = JSON.parse((await app.get('api/status')).text);
  expect(backup).toEqual({ takenAt: expect.any(String), running: false });
  const { stdout } = await runCli(['restore', '--nightly', '--check'], { env });
  expect(stdout).toContain(`The backup of ${backup.takenAt} is whole: 40 trips`);
});

test('a warning has the word by which the host knows it, or host.json would leave it out of the log', async () => {
  const broker = await startBroker();
  broker.hubs.delete('taxi-fare-eh');
  const app = await packaged.start({ ...broker.env(), ...azurite.env() });
  await app.fire('closeWindows');
  await vi.waitFor(() => expect(app.stderr()).toContain('taxi-fare-eh'), eventually);
  expect(app.stderr()).toMatch(/^Warning: .*taxi-fare-eh/m);
});

test.each(
  Object.entries({
    'town.gpkg': () => geopackage(),
    'town.kmz': () => zip({ 'doc.kml': kml() }),
    'town.topojson': () => topojson(),
    'town.parquet': () => geoparquet(),
    'town.csv': () => wktCsv(TOWN, { prefix: 'SRID=4267;' }),
  }),
)('the package reads its boundaries from the blob %s', async (name, write) => {
  const container = BlobServiceClient.fromConnectionString(azurite.connectionString).getContainerClient(
    'maps',
  );
  await container.createIfNotExists();
  const blob = container.getBlockBlobClient(name);
  await blob.uploadData(Buffer.from(write()));
  const broker = await startBroker();
  const app = await packaged.start({ ...broker.env(), ...azurite.env(), NEIGHBORHOOD_FILE: blob.url });
  const { features } = JSON.parse((await app.get('api/neighborhoods')).text);
  expect(features.map(({ properties }) => properties.name)).toEqual(['Café Row', 'Isles', 'Pond']);
});

test('the libraries that are loaded only in Azure can be loaded from the package', () => {
  const script = "for (const name of ['applicationinsights', '@azure/identity']) await import(name)";
  const run = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
    cwd: packaged.folder,
    env: cleanEnv(),
    encoding: 'utf8',
  });
  expect(run.status, run.stderr).toBe(0);
});

test("the data folders' database stays out of the package", () => {
  expect(
    readdirSync(packaged.folder, { recursive: true }).filter((path) => /libsql|\.node$/.test(path)),
  ).toEqual([]);
});
