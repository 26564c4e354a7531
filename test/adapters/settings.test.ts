import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DEFAULTS, readSettings } from '../../src/adapters/settings.js';
import { SettingError } from '../../src/domain/errors.js';

const CASSANDRA = { CASSANDRA_CONTACT_POINTS: '127.0.0.1' };

function refusal(env) {
  try {
    readSettings(env);
  } catch (error) {
    return error;
  }
  return undefined;
}

test('docs/settings.md has each setting once, with its default', () => {
  const rows = readFileSync('docs/settings.md', 'utf8').matchAll(/^\| `(\w+)` +\| (?:`([^`]+)`)?/gm);
  const documented = [...rows].map(([, name, value]) => [name, value]);
  expect(documented.sort()).toEqual(Object.entries(DEFAULTS).sort());
});

test('with nothing set, or only blanks, the defaults are those that users rely on', () => {
  const settings = readSettings({});
  expect(settings).toMatchObject({
    windowSeconds: 3600,
    delaySeconds: { ride: 180, fare: 180 },
    idleSeconds: 120,
    sliceSeconds: 600,
    shards: 8,
    zone: { name: 'UTC' },
    rideOffset: 'honor',
    publishFrom: undefined,
    cassandra: undefined,
    hubs: { ride: { consumerGroup: 'taxi-ride-eh-cg' }, fare: { consumerGroup: 'taxi-fare-eh-cg' } },
  });
  expect(readSettings(Object.fromEntries(Object.keys(DEFAULTS).map((name) => [name, ' '])))).toEqual(
    settings,
  );
});

test.each([
  ['90s', 90],
  ['1m', 60],
  ['1 minute', 60],
  [' 2 Hours ', 7200],
  ['1d', 86_400],
])('the window %j is %i seconds', (WINDOW_INTERVAL, seconds) => {
  expect(readSettings({ WINDOW_INTERVAL }).windowSeconds).toBe(seconds);
});

test.each([
  ...['0s', '60', '-1h', '1.5h', '32d', 'soon'].map((value) => ['WINDOW_INTERVAL', value]),
  ['RIDE_WATERMARK_INTERVAL', 'three minutes'],
  ['FARE_WATERMARK_INTERVAL', '-1m'],
  ['IDLE_TIMEOUT', '0s'],
  ['SLICE_INTERVAL', '2d'],
  ...['0', '1025', '8.5'].map((value) => ['SHARD_COUNT', value]),
  ['TIME_ZONE', 'Mars/Olympus'],
  ['RIDE_TIME_OFFSET', 'yes'],
  ['PUBLISH_FROM', '2013-02-30'],
  ['RIDE_HUB_NAME', 'two words'],
  ['FARE_CONSUMER_GROUP', 'a;b'],
  ['FARE_EVENT_HUB__fullyQualifiedNamespace', 'sb://127.0.0.1/'],
  ['STORAGE_TABLE_ENDPOINT', 'http://127.0.0.1'],
  ['TABLE_PREFIX', 'tip-stream'],
  ['RESULTS_PREFIX', '1st'],
  ...['http://127.0.0.1', '127.0.0.1:99999', '127.0.0.1:0'].map((value) => [
    'CASSANDRA_CONTACT_POINTS',
    value,
  ]),
  ['CASSANDRA_KEYSPACE', 'a"; DROP'],
  ['CASSANDRA_TLS', 'maybe'],
  ['CLOSE_SCHEDULE', 'often'],
  ['EXPORT_SCHEDULE', '* *'],
])('%s=%s is refused, by name and value', (setting, value) => {
  const error = refusal({ ...CASSANDRA, [setting]: value });
  expect(error).toBeInstanceOf(SettingError);
  expect(error.message).toContain(`${setting}: ${JSON.stringify(value)} is not `);
});

test.each([
  ['STORAGE_BLOB_ENDPOINT', { STORAGE_TABLE_ENDPOINT: 'https://127.0.0.1' }],
  ['CASSANDRA_USERNAME', { ...CASSANDRA, CASSANDRA_PASSWORD: 'hush' }],
  ['RIDE_EVENT_HUB', { RIDE_EVENT_HUB: 'SharedAccessKey=hush' }],
  ['STORAGE_BLOB_ENDPOINT', { STORAGE_BLOB_ENDPOINT: 'https://127.0.0.1/?sig=hush' }],
  ['CASSANDRA_PASSWORD', { ...CASSANDRA, CASSANDRA_PASSWORD: '@Microsoft.KeyVault(SecretName=hush)' }],
])('a fault in %s names it, and shows no secret', (setting, env) => {
  expect(refusal(env)).toMatchObject({ setting, message: expect.not.stringContaining('hush') });
});

test('one setting follows from another unless it is given', () => {
  const hub = { RIDE_EVENT_HUB: 'Endpoint=sb://127.0.0.1;EntityPath=mine', RIDE_HUB_NAME: 'other' };
  expect(readSettings(hub).hubs.ride.name).toBe('mine');
  expect(readSettings({ TABLE_PREFIX: 'second' }).storage.resultsPrefix).toBe('second');
  const storageOf = (env) => readSettings({ AzureWebJobsStorage: 'host', ...env }).storage.connectionString;
  expect([storageOf({}), storageOf({ STORAGE_CONNECTION_STRING: 'own' })]).toEqual(['host', 'own']);
  const tlsOf = (port, CASSANDRA_TLS) =>
    readSettings({ CASSANDRA_CONTACT_POINTS: `127.0.0.1:${port}`, CASSANDRA_TLS }).cassandra.tls;
  expect([tlsOf(9042), tlsOf(10350), tlsOf(10350, 'False')]).toEqual([false, true, false]);
  const { publishFrom } = readSettings({ TIME_ZONE: 'America/New_York', PUBLISH_FROM: '2013-01-01' });
  expect(publishFrom).toBe(Date.parse('2013-01-01T05:00:00Z') / 1000);
});

test.each(['*/30 * * * * *', '5/10 0,30 9-17/2 1-31 Jan-march Monday-f', '*/90 * * * *', '0 0 22-2 * * 6'])(
  'the schedule %j is taken, as the Functions host takes it',
  (schedule) => expect(readSettings({ EXPORT_SCHEDULE: schedule }).exportSchedule).toBe(schedule),
);

test.each([
  ['99 * * * * *', '"99" is not a valid second'],
  ['60 * * * *', '"60" is not a valid minute'],
  ['0 0 0 L * *', '"L" is not a valid day'],
  ['0 0 0 * 0-3 *', '"0-3" is not a valid month'],
  ['0 0 0 * * 7', '"7" is not a valid weekday'],
  ['*/x * * * * *', '"*/x" is not a valid second'],
])('the schedule %j is refused, as the Functions host refuses it', (schedule, problem) => {
  for (const name of ['CLOSE_SCHEDULE', 'EXPORT_SCHEDULE'])
    expect(() => readSettings({ [name]: schedule })).toThrow(`${name}: ${problem}`);
});
