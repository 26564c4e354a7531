import { once } from 'node:events';
import { createServer } from 'node:http';
import { Command } from 'commander';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import * as query from '../../../../src/cli/commands/query.js';
import * as status from '../../../../src/cli/commands/status.js';
import { FormatError, SettingError, StoreError, UsageError } from '../../../../src/domain/errors.js';
import { runCli } from '../../../support/cli.js';
import { routesSuite } from './routes-suite.js';
import { HELLS, useServedApp } from './served-app.js';
import { printed } from './terminal.js';

const app = useServedApp();
routesSuite(app);
afterEach(() => vi.restoreAllMocks());

describe('on the wire', () => {
  test('all but health and posts, which have their own, need the key, and the catch-all comes last by name', () => {
    const functions = app.host.functions
      .map(({ metadata }) => ({
        ...Object.values(metadata.bindings).find((each) => each.route),
        name: metadata.name,
      }))
      .sort((a, b) => a.name.localeCompare(b.name));
    expect(functions.filter((each) => each.authLevel !== 'function').map((each) => each.route)).toEqual([
      'api/events',
      'api/health',
    ]);
    expect(functions.at(-1).route).toBe('api/{*rest}');
  });

  test('an ETag gives a 304 until the answer changes', async () => {
    const path = 'stats?from=2050-01-01';
    const headers = { 'if-none-match': `"other", ${(await app.get(path)).headers.get('etag')}` };
    const again = await app.get(path, { headers });
    expect([again.status, await again.text()]).toEqual([304, '']);
    await app.sendTrips([{ time: '2089-01-01T00:00:00Z' }]);
    expect((await app.get(path, { headers })).status).toBe(200);
  });

  test.each([
    ['gzip, deflate, br', 'br'],
    ['gzip', 'gzip'],
    ['br;q=0.5, gzip', 'gzip'],
    ['br;q=0, *', 'gzip'],
    ['identity', null],
  ])('Accept-Encoding %s gives %s', async (accepted, encoding) => {
    const response = await app.get('stats', { headers: { 'accept-encoding': accepted } });
    expect(response.headers.get('content-encoding')).toBe(encoding);
    expect((await response.json()).rows).toHaveLength(48);
  });

  test('CSV of synthetic data says so in a header', async () => {
    const { headers } = await app.get('ranking?format=csv');
    expect([headers.get('content-type'), headers.get('x-data-label')]).toEqual([
      'text/csv; charset=utf-8',
      'synthetic',
    ]);
  });

  test('an unknown path or method is a problem', async () => {
    expect(await app.json('stat')).toMatchObject({
      status: 404,
      detail: expect.stringContaining('/api/stats'),
    });
    const posted = await app.get('stats', { method: 'POST' });
    expect([posted.status, posted.headers.get('allow')]).toEqual([405, 'GET, HEAD']);
  });

  test.each(['stats', 'windows', 'ranking', 'profile', 'routes', 'unusual', 'forecast', 'status'])(
    '%s is a 503 while a store is down',
    async (route) => {
      vi.spyOn(app.pipeline.results, 'readLedger').mockRejectedValue(
        new StoreError('Cassandra did not answer'),
      );
      const response = await app.get(route);
      expect([response.status, response.headers.get('retry-after'), response.headers.get('etag')]).toEqual([
        503,
        '5',
        null,
      ]);
      expect((await response.json()).detail).toBe('Cassandra did not answer');
      expect(await app.json('health')).toEqual({ status: 'ok' });
    },
  );

  test.each([
    [
      new SettingError('WINDOW_INTERVAL', 'it differs'),
      { detail: 'WINDOW_INTERVAL: it differs', setting: 'WINDOW_INTERVAL' },
    ],
    [new FormatError('row 7 is damaged'), { detail: 'row 7 is damaged' }],
    [new TypeError('AccountKey=abc'), { detail: expect.not.stringContaining('abc') }],
  ])('%s is a 500, and is logged', async (error, problem) => {
    vi.spyOn(app.pipeline.results, 'readLedger').mockRejectedValue(error);
    expect(await app.json('stats')).toMatchObject({ status: 500, ...problem });
    expect(app.logged.at(-1)).toContain(error.message);
  });
});

function run({ define }, args, isTTY = false) {
  const command = new Command().exitOverride();
  define(command);
  return printed(() => command.parseAsync(['--url', app.url, ...args], { from: 'user' }), isTTY);
}

/** A server that gives these replies in turn. */
async function standIn(...replies) {
  const requests = [];
  const server = createServer((request, response) => {
    const [code, body, headers] = replies[requests.push(request) - 1];
    response.writeHead(code, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${server.address().port}`, requests, close };
}

describe('query and status', () => {
  test('query --trips prints what the API gives as CSV', async () => {
    const { code, stdout } = await runCli(['query', '--trips', '--sort', 'pickup_time', '--order', 'desc'], {
      env: { TIPSTREAM_URL: app.url },
    });
    const served = await (await app.get('trips?order=desc&format=csv')).text();
    expect(served.split('\n').length).toBeGreaterThan(24);
    expect([code, stdout]).toEqual([0, served]);
  });

  test('piped, query prints what the API gives as CSV', async () => {
    const { code, stdout, stderr } = await runCli(
      ['query', '--window', '3h', '--hop', '1h', '--neighborhood', HELLS],
      {
        env: { TIPSTREAM_URL: app.url },
      },
    );
    const served = await app.get(
      `stats?window=3h&hop=1h&format=csv&neighborhood=${encodeURIComponent(HELLS)}`,
    );
    expect([code, stdout, stderr]).toEqual([0, await served.text(), "The app's data is synthetic.\n"]);
  });

  test('on a terminal, query shows the ranking', async () => {
    const { stdout } = await run(query, [], true);
    expect(stdout).toMatch(
      /^Pickup neighborhoods by card tip per mile, 2013-01-01T07:00:00Z to 2013-01-02T07:00:00Z \(synthetic data\)/,
    );
    expect(stdout).toMatch(
      /\n1 {2}Hell's Kitchen\/Clinton +25 +10\.00 +3\.08 +1\.5400 +25 +1\.5400 +1\.46 to 1\.62\n2 {2}Astoria/,
    );
    expect(stdout).toContain('Not shown: 1 neighborhood');
  });

  test('query follows cursors through an empty page, up to --limit, with the key in a header', async () => {
    const { rows } = await app.json('stats?limit=3');
    const pages = [rows.slice(0, 2), [], rows.slice(2)].map((page, n) => [
      200,
      { rows: page, next: `c${n}` },
    ]);
    const { url, requests } = await standIn(...pages);
    const { stdout } = await run(query, [
      '--url',
      `${url}/api/stats?code=k3y`,
      '--format',
      'json',
      '--limit',
      '3',
    ]);
    expect(JSON.parse(stdout)).toEqual(rows);
    expect(requests.map((each) => [each.url, each.headers['x-functions-key']])).toEqual([
      ['/api/stats?limit=3', 'k3y'],
      ['/api/stats?limit=1&cursor=c0', 'k3y'],
      ['/api/stats?limit=1&cursor=c1', 'k3y'],
    ]);
  });

  test('a 400 is a wrong call that names the flag, and nothing is printed', async () => {
    const { stdout, error } = await run(query, ['--neighborhood', 'hells kitchen']);
    expect([stdout, error.constructor]).toEqual(['', UsageError]);
    expect(error.message).toMatch(/^--neighborhood: .* nearest names are "Hell's Kitchen\/Clinton"/);
  });

  test.each([
    [[401, ''], UsageError, /refused the key/],
    [[503, { detail: 'Cassandra did not answer' }], StoreError, /503: Cassandra/],
    [[200, '<html>'], StoreError, /not as a tipstream app does/],
    [[302, '', { location: '/elsewhere' }], StoreError, /answered 302/],
  ])('the reply %j is explained, without the key', async (reply, kind, message) => {
    const { error } = await run(status, ['--url', (await standIn(reply)).url, '--key', 'k3y']);
    expect([error.constructor, error.message]).toEqual([kind, expect.stringMatching(message)]);
    expect(error.message).not.toContain('k3y');
  });

  test('a refused connection says how to start an app', async () => {
    const { url, close } = await standIn();
    close();
    const { error } = await run(query, ['--url', url]);
    expect([error.constructor, error.message]).toEqual([
      StoreError,
      expect.stringMatching(/refused.*tipstream dev/),
    ]);
  });

  test('status shows the accounting, the partitions and the oldest waiting half', async () => {
    const { summary } = JSON.parse((await run(status, ['--format', 'json'])).stdout);
    expect(summary).toEqual((await app.json('status')).summary);
    const { stdout } = await run(status, []);
    expect(stdout).toMatch(new RegExp(`\nrides +${summary.trips + 2} +${summary.trips} +1 +1 +0 +0\n`));
    expect(stdout).toMatch(/\nBoundaries: .*places\.geojson/);
    expect(stdout).toMatch(/\nfares +0 +\d+ +0 +2013-01-02T/);
    expect(stdout).not.toContain('A#1');
  });
});
