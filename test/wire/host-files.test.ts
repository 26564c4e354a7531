import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { addressOf } from '../../src/adapters/event-hubs/faults.js';
import { DEFAULTS, readSettings } from '../../src/adapters/settings.js';
import { accountOf } from '../../src/adapters/storage/account.js';
import { BATCH_EVENTS } from '../../src/local/local-hubs.js';

const read = (path) => parse(readFileSync(path, 'utf8'));
const { services } = read('compose.yaml');
const host = read('host.json');
const { Values } = read('local.settings.json');
const settings = readSettings(Values);
const published = (service) => services[service].ports.map((port) => port.replace(/:\d+$/, ''));

test('local.settings.json points at the ports that compose.yaml publishes, all on 127.0.0.1', () => {
  const { tableUrl, blobUrl } = accountOf(settings.storage);
  expect(published('azurite')).toEqual(
    expect.arrayContaining([new URL(tableUrl).host, new URL(blobUrl).host]),
  );
  expect(published('cassandra')).toEqual(settings.cassandra.contactPoints);
  for (const hub of Object.values(settings.hubs)) {
    expect(published('event-hubs')).toEqual([`${addressOf(hub)}:5672`]);
    // The emulator's published key, and no real one.
    expect(hub.connectionString).toContain('SharedAccessKey=SAS_KEY_VALUE;UseDevelopmentEmulator=true');
  }
  for (const port of Object.keys(services).flatMap(published)) expect(port).toMatch(/^127\.0\.0\.1:\d+$/);
});

test("the emulator is given the app's hubs and consumer groups, with a partition for each shard", () => {
  const [source, target] = services['event-hubs'].volumes[0].split(':');
  expect(target).toBe('/Eventhubs_Emulator/ConfigFiles/Config.json');
  const Entities = Object.values(settings.hubs).map(({ name, consumerGroup }) => ({
    Name: name,
    PartitionCount: settings.shards,
    ConsumerGroups: [{ Name: consumerGroup }],
  }));
  expect(read(source).UserConfig.NamespaceConfig).toEqual([
    { Type: 'EventHub', Name: 'emulatorNs1', Entities },
  ]);
  const { BLOB_SERVER, METADATA_SERVER } = services['event-hubs'].environment;
  for (const name of [BLOB_SERVER, METADATA_SERVER])
    expect(services[name].command).toContain('--skipApiVersionCheck');
});

test("every local setting is the app's or the host's, and an override names a value of host.json", () => {
  for (const name of Object.keys(Values).filter(
    (name) => !(name in DEFAULTS) && name !== 'FUNCTIONS_WORKER_RUNTIME',
  )) {
    const [root, ...path] = name.split('__');
    expect(root).toBe('AzureFunctionsJobHost');
    expect(host).toHaveProperty(path);
  }
});

test('host.json reads from the start, checkpoints every batch, and batches within the limits of the extension', () => {
  const { eventHubs, http } = host.extensions;
  expect(http.routePrefix).toBe('');
  expect(eventHubs).toMatchObject({
    initialOffsetOptions: { type: 'fromStart' },
    batchCheckpointFrequency: 1,
    maxEventBatchSize: BATCH_EVENTS,
  });
  expect(eventHubs.minEventBatchSize).toBeLessThan(eventHubs.maxEventBatchSize);
  expect(eventHubs.prefetchCount).toBeGreaterThanOrEqual(eventHubs.maxEventBatchSize);
  expect(eventHubs.maxWaitTime).toMatch(/^00:0\d:[0-5]\d$/);
});

test('the extension bundle is one whose Event Hubs extension, version 6, can reach the emulator', () => {
  const [, minor] = /^\[4\.(\d+)\.0, 5\.0\.0\)$/.exec(host.extensionBundle.version);
  expect(Number(minor)).toBeGreaterThanOrEqual(28);
});

test("host.json keeps the export's line, and no aggregate or performance counter, which no query reads", () => {
  expect(host.logging.applicationInsights.enablePerformanceCountersCollection).toBe(false);
  expect(host.logging.logLevel).toMatchObject({
    'Function.exportWindows.User': 'Information',
    'Host.Aggregator': 'None',
  });
  expect(readFileSync('src/functions/export-windows.ts', 'utf8')).toContain("app.timer('exportWindows'");
});
