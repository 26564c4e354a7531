import { TableServiceClient } from '@azure/data-tables';
import { expect, test } from 'vitest';
import { readSettings } from '../../src/adapters/settings.js';
import { connectPipeline } from '../../src/cli/shared/connect/connect-pipeline.js';
import { examine } from '../../src/cli/commands/doctor/examine.js';
import { ensureManifest, MANIFEST_KEY } from '../../src/pipeline/stored/manifest.js';
import { pinnedManifest } from '../../src/pipeline/stored/results-pin.js';
import { boundaryFile } from '../adapters/boundaries/support.js';
import { useAzurite } from '../support/azurite.js';
import { startBroker } from '../support/broker/broker.js';
import { runCli } from '../support/cli.js';

const azurite = useAzurite();

const PATIENT_MS = 60_000;
const faults = async (env, callMs = PATIENT_MS) =>
  (await examine(env, callMs)).filter(({ state }) => state === 'fault');
const fault = (part, text, mend) => ({
  part,
  state: 'fault',
  text: expect.stringMatching(text),
  mend: expect.stringMatching(mend),
});

async function setUp() {
  const broker = await startBroker();
  return { broker, env: { ...azurite.env(), ...broker.env() } };
}

test('a sound setup has no fault, and nothing is written', async () => {
  const { broker, env } = await setUp();
  const findings = await examine(env, PATIENT_MS);
  expect(findings.map(({ part, state }) => `${part}: ${state}`)).toEqual([
    ...['settings: ok', 'boundaries: ok', 'ride hub: ok', 'ride hub: ok', 'fare hub: ok', 'fare hub: ok'],
    ...['storage: ok', 'results: note', 'manifest: ok'],
  ]);
  const tables = TableServiceClient.fromConnectionString(azurite.connectionString, {
    allowInsecureConnection: true,
  });
  for await (const { name } of tables.listTables()) expect(name).not.toContain(env.TABLE_PREFIX);
  expect(broker.batches).toEqual([]);
});

test('boundaries too large for a small instance get a note', async () => {
  const count = 800_000;
  const ring = Array.from({ length: count + 1 }, (_, n) => (2 * Math.PI * (n % count)) / count).map((angle) =>
    [Math.cos(angle), Math.sin(angle)].map((value) => Math.round(value * 1e7) / 1e7),
  );
  const geometry = { type: 'Polygon', coordinates: [ring] };
  const features = [{ type: 'Feature', properties: { name: 'Round' }, geometry }];
  const file = boundaryFile(JSON.stringify({ type: 'FeatureCollection', features }));
  const env = { ...(await setUp()).env, NEIGHBORHOOD_FILE: file, NEIGHBORHOOD_NAME_FIELD: 'name' };
  expect(await examine(env, PATIENT_MS)).toContainEqual({
    part: 'boundaries',
    state: 'note',
    text: expect.stringMatching(/^800,001 vertices may need more than 512 MB.*INSTANCE_MEMORY_MB=2048/),
  });
});

test('every wrong setting is named at once, and what does not depend on them is still checked', async () => {
  const { env } = await setUp();
  const wrong = {
    WINDOW_INTERVAL: 'often',
    SHARD_COUNT: '0',
    CASSANDRA_CONTACT_POINTS: '127.0.0.1:1',
    CASSANDRA_USERNAME: 'me',
  };
  expect(await faults({ ...env, ...wrong, NEIGHBORHOOD_FILE: 'missing.zip' })).toEqual([
    fault('settings', /^WINDOW_INTERVAL: "often"/, /WINDOW_INTERVAL/),
    fault('settings', /^SHARD_COUNT/, /SHARD_COUNT/),
    fault('settings', /^CASSANDRA_PASSWORD: it is missing/, /CASSANDRA_PASSWORD/),
    fault('boundaries', /missing\.zip/, /NEIGHBORHOOD_FILE/),
  ]);
});

test('a missing hub or consumer group, and one hub named twice, are each told apart', async () => {
  const { broker, env } = await setUp();
  expect(await faults({ ...env, FARE_EVENT_HUB: env.RIDE_EVENT_HUB })).toEqual([
    fault('fare hub', /has no consumer group taxi-fare-eh-cg/, /FARE_CONSUMER_GROUP/),
    fault('fare hub', /it is the ride hub too/, /EntityPath/),
  ]);
  broker.hubs.delete('taxi-ride-eh');
  expect(await faults(env)).toEqual([
    fault('ride hub', /taxi-ride-eh .* not found/, /EntityPath in RIDE_EVENT_HUB/),
  ]);
});

test('servers that are down or silent are faults, and it still ends', async () => {
  const { broker, env } = await setUp();
  const gone = await startBroker();
  const [, address] = /sb:\/\/([^;]+)/.exec(gone.env().RIDE_EVENT_HUB);
  await gone.stop();
  broker.stall = () => new Promise(() => undefined);
  const storage = azurite.connectionString.replace(/127\.0\.0\.1:\d+/g, address);
  const found = await faults(
    { ...env, STORAGE_CONNECTION_STRING: storage, CASSANDRA_CONTACT_POINTS: address },
    1500,
  );
  expect(found.filter(({ part }) => part !== 'boundaries')).toEqual([
    fault('ride hub', /no answer/, /RIDE_EVENT_HUB/),
    fault('fare hub', /no answer/, /FARE_EVENT_HUB/),
    fault('storage', /./, /docker compose up/),
    fault('results', /./, /CASSANDRA_CONTACT_POINTS/),
  ]);
});

test('settings that disagree with what is stored are named, and so are results whose cells are gone', async () => {
  const { env } = await setUp();
  const pipeline = await connectPipeline(readSettings(env));
  await pinnedManifest(pipeline, await ensureManifest(pipeline));
  expect(await faults({ ...env, SHARD_COUNT: '16' })).toEqual([
    fault('manifest', /SHARD_COUNT: it is 16.* with 8/, /SHARD_COUNT/),
  ]);
  expect(await faults({ ...env, WINDOW_INTERVAL: '1m' })).toEqual([
    fault('manifest', /it is 1m.* with 1h/, /WINDOW_INTERVAL/),
  ]);
  await pipeline.state.remove(MANIFEST_KEY);
  expect(await faults(env)).toEqual([fault('manifest', /cells that are gone/, /tipstream restore/)]);
});

test('the command exits with 1 for wrong keys, and shows none of them', async () => {
  const { broker, env } = await setUp();
  const key = Buffer.from('not the key of anything at all').toString('base64');
  const storage = azurite.connectionString.replace(/AccountKey=[^;]+/, `AccountKey=${key}`);
  const { code, stdout, stderr } = await runCli(['doctor'], {
    env: { ...env, ...broker.env({ key }), STORAGE_CONNECTION_STRING: storage },
  });
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /^FAULT +ride hub .*refused the sign-in.*\n +To mend: Check the key in RIDE_EVENT_HUB/m,
  );
  expect(stdout).toMatch(/^FAULT +storage .*403/m);
  expect(stderr).toContain('found 3 faults');
  expect(stdout + stderr).not.toContain(key);
});
