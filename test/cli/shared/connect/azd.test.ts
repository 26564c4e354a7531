import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { azdFunctionKey, withAzdPassword } from '../../../../src/cli/shared/connect/azd-secrets.js';
import { azdEnvironment } from '../../../../src/cli/shared/connect/azd.js';
import { scratchFolder } from '../../../support/cli.js';

function project(environments, config = '{"version":1,"defaultEnvironment":"dev"}') {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'azure.yaml'), 'name: tipstream\n');
  for (const [name, text] of Object.entries(environments)) {
    mkdirSync(join(folder, '.azure', name), { recursive: true });
    writeFileSync(join(folder, '.azure', name, '.env'), text);
    writeFileSync(join(folder, '.azure', 'config.json'), config);
  }
  return folder;
}

describe('the azd environment', () => {
  test('gives settings as azd writes them, in any letter case, from any folder of the project', () => {
    const lines = [
      'RIDE_EVENT_HUB__FULLYQUALIFIEDNAMESPACE="ns.example"',
      'SHARD_COUNT=16',
      String.raw`DATA_LABEL="a \"b\" \\n \$5\!"`,
      'WINDOW_INTERVAL=""',
      'AZURE_CLIENT_ID="of the app"',
      'NODE_OPTIONS="--require x"',
    ];
    expect(azdEnvironment({}, join(project({ dev: lines.join('\r\n') }), '.azure'))).toEqual({
      RIDE_EVENT_HUB__fullyQualifiedNamespace: 'ns.example',
      SHARD_COUNT: '16',
      DATA_LABEL: 'a "b" \\n $5!',
    });
  });

  test('gives what is deployed, where the environment has no value of its own', () => {
    const lines = ['DEPLOYED_TIME_ZONE="Asia/Tokyo"', 'DEPLOYED_SHARD_COUNT=4', 'SHARD_COUNT=16'];
    const cleared = ['DEPLOYED_DATA_LABEL="old"', 'DATA_LABEL=""'];
    expect(azdEnvironment({}, project({ dev: [...lines, ...cleared].join('\n') }))).toEqual({
      TIME_ZONE: 'Asia/Tokyo',
      SHARD_COUNT: '16',
    });
  });

  test('is chosen by AZURE_ENV_NAME, and a wrong name never falls back to the default', () => {
    const folder = project({ dev: 'TIME_ZONE="UTC"', prod: 'TIME_ZONE="Asia/Tokyo"' });
    expect(azdEnvironment({ AZURE_ENV_NAME: 'prod' }, folder)).toEqual({ TIME_ZONE: 'Asia/Tokyo' });
    expect(() => azdEnvironment({ AZURE_ENV_NAME: 'prdo' }, folder)).toThrow(/has no environment "prdo"/);
  });

  test('is empty when there is none or it is turned off, and a damaged one is named', () => {
    expect(azdEnvironment({}, project({}))).toEqual({});
    expect(azdEnvironment({ TIPSTREAM_AZD: 'off' }, project({ dev: 'SHARD_COUNT=1' }))).toEqual({});
    expect(() => azdEnvironment({}, project({ dev: '' }, '{'))).toThrow(/config\.json is damaged/);
  });
});

describe('secrets', () => {
  const parts = { token: async () => 'a-token' };

  async function stub(status, body) {
    const requests = [];
    const server = createServer((request, response) => {
      requests.push(`${request.method} ${request.url} ${request.headers.authorization}`);
      response.writeHead(status).end(JSON.stringify(body));
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    const url = `http://127.0.0.1:${server.address().port}`;
    const azd = {
      TIPSTREAM_URL: 'https://app.example',
      TIPSTREAM_FUNCTION_APP_API: `${url}/sites/app`,
      TIPSTREAM_VAULT_URL: `${url}/secrets/cassandra-password`,
      CASSANDRA_CONTACT_POINTS: 'db.example:10350',
    };
    return { azd, requests };
  }

  test('are fetched as whoever is signed in', async () => {
    const { azd, requests } = await stub(200, { functionKeys: { default: 'k' }, masterKey: 'm', value: 'p' });
    expect(await azdFunctionKey('https://app.example/', azd, parts)).toBe('k');
    expect(await withAzdPassword(azd, azd, parts)).toEqual({ ...azd, CASSANDRA_PASSWORD: 'p' });
    expect(requests).toEqual([
      'POST /sites/app/host/default/listKeys?api-version=2024-04-01 Bearer a-token',
      'GET /secrets/cassandra-password?api-version=7.4 Bearer a-token',
    ]);
  });

  test('are not fetched for any other server, or over one that was given', async () => {
    const { azd, requests } = await stub(200, {});
    for (const url of ['http://app.example', 'https://app.example.org', 'no address']) {
      expect(await azdFunctionKey(url, azd, parts)).toBeUndefined();
    }
    for (const env of [{ CASSANDRA_CONTACT_POINTS: '127.0.0.1' }, { ...azd, CASSANDRA_PASSWORD: 'mine' }]) {
      expect(await withAzdPassword(env, azd, parts)).toBe(env);
    }
    expect(requests).toEqual([]);
  });

  test.each([
    [403, /Key Vault Secrets User/],
    [404, /answered 404/],
    [200, /does not hold it/],
  ])('a reply of %i without it says what to do, and is not quoted', async (status, advice) => {
    const { azd } = await stub(status, { other: 'hidden' });
    const { message } = await withAzdPassword(azd, azd, parts).catch((error) => error);
    expect(message).toMatch(advice);
    expect(message).not.toMatch(/hidden|a-token/);
  });

  test('without a sign-in, the error says how to sign in', async () => {
    const { azd } = await stub(200, {});
    const token = () => Promise.reject(new Error('nobody'));
    await expect(azdFunctionKey(azd.TIPSTREAM_URL, azd, { token })).rejects.toThrow(
      /azd auth login.*TIPSTREAM_KEY/,
    );
  });
});
