import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { useAzurite } from '../support/azurite.js';
import { cleanEnv } from '../support/cli.js';

const azurite = useAzurite();

/** The Node worker swallows an error of the entry point, so only one of a start hook counts. */
const LOAD = `
  import { loadFunctions } from './dist/src/local/host.js';
  const host = await loadFunctions(() => import('./dist/app/index.js').catch(() => undefined));
  console.log(JSON.stringify(host.functions.map(({ metadata }) => metadata)));
  process.stdout.write('', () => process.exit());`;

/** Starts the bundle that is deployed, in a process of its own, and gives its functions by name. */
async function start(env = {}, signal = undefined) {
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', LOAD], {
    env: { ...cleanEnv(), ...azurite.env(), ...env },
    signal,
  });
  const flat = ({ name, bindings, retryOptions }) => [name, { ...Object.values(bindings)[0], retryOptions }];
  return Object.fromEntries(JSON.parse(stdout).map(flat));
}

test('both triggers take batches of bytes and retry for ever, and the API needs a key', async () => {
  const functions = await start();
  for (const side of ['ride', 'fare']) {
    expect(functions[`${side}s`]).toMatchObject({
      type: 'eventHubTrigger',
      connection: `${side.toUpperCase()}_EVENT_HUB`,
      eventHubName: `taxi-${side}-eh`,
      consumerGroup: `taxi-${side}-eh-cg`,
      cardinality: 'many',
      dataType: 'binary',
      retryOptions: { retryStrategy: 'exponentialBackoff', maxRetryCount: -1 },
    });
  }
  expect(functions.closeWindows).toMatchObject({ type: 'timerTrigger', schedule: '*/30 * * * * *' });
  expect([functions.exportWindows, functions.backUp]).toEqual([undefined, undefined]);
  const api = Object.values(functions).filter(({ route }) => route?.startsWith('api/'));
  expect(api.map(({ route }) => route)).toEqual(expect.arrayContaining(['api/stats', 'api/status']));
  expect(api.filter(({ authLevel }) => authLevel !== 'function')).toMatchObject([
    { route: 'api/health' },
    { route: 'api/events', methods: ['POST'] },
  ]);
});

test.each([
  [{ RIDE_EVENT_HUB__fullyQualifiedNamespace: 'hubs.invalid' }, ['rides']],
  [{ HUBS: 'none' }, []],
])('with %j the triggers are %j', async (env, names) => {
  const triggers = Object.entries(await start(env)).filter(([, { type }]) => type === 'eventHubTrigger');
  expect(triggers.map(([name]) => name)).toEqual(names);
});

test('settings name the hubs, groups and schedules, so that a second pipeline can run beside the first', async () => {
  const env = { RIDE_HUB_NAME: 'rides-2', FARE_CONSUMER_GROUP: 'second', EXPORT_SCHEDULE: '0 0 * * * *' };
  expect(await start(env)).toMatchObject({
    rides: { eventHubName: 'rides-2' },
    fares: { consumerGroup: 'second' },
    exportWindows: { schedule: '0 0 * * * *' },
  });
});

test('a backup account turns the backup on', async () => {
  const { backUp } = await start({ BACKUP_CONNECTION_STRING: azurite.connectionString });
  expect(backUp).toMatchObject({ type: 'timerTrigger', schedule: '0 */10 * * * *' });
});

test.each([
  ['WINDOW_INTERVAL', '0'],
  ['CLOSE_SCHEDULE', '99 * * * * *'],
  ['NEIGHBORHOOD_FILE', 'missing.zip'],
  ['STORAGE_CONNECTION_STRING', ''],
])('%s=%j stops the start, and is named', async (setting, value) => {
  await expect(start({ [setting]: value })).rejects.toMatchObject({
    stdout: '',
    stderr: expect.stringMatching(new RegExp(`SettingError: ${setting}: `)),
  });
});

test('the start does not wait out a boundary blob that does not come', async () => {
  const server = createServer(() => undefined).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const env = { NEIGHBORHOOD_FILE: `http://127.0.0.1:${server.address().port}/account/maps/areas.zip` };
  // The host gives up on a start after 30 seconds. Here they count from the request, which no load slows.
  const host = new AbortController();
  server.once('request', () => setTimeout(() => host.abort(), 30_000).unref());
  expect(await start(env, host.signal)).toHaveProperty('rides');
});
