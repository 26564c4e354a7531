import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SAMPLE_FILES } from '../../../generator/sample/foil-rows.js';
import { SAMPLE_DEFAULTS } from '../../../generator/sample/sample.js';
import { writeSample } from '../../../generator/sample/write-sample.js';
import { useAzurite } from '../../support/azurite.js';
import { runCli, scratchFolder } from '../../support/cli.js';
import { dev, replayed, served, smallSample, storedRows } from '../../app/support.js';

const azurite = useAzurite();

test('with no input it streams the sample, calls it synthetic, and adds earlier weeks and a concert', async () => {
  const app = await dev(['--data-dir', join(scratchFolder(), 'data')]);
  const folder = scratchFolder();
  await writeSample(folder, SAMPLE_DEFAULTS);
  const result = await served(app);
  // Until the concert, the day is that of the files. Its revisions and voids change no figure.
  const day = await fetch(`${app.url}/api/stats?from=2013-05-15&to=2013-05-15T21:00&format=csv&limit=10000`);
  expect(await day.text()).toEqual((await replayed([folder, '--to', '2013-05-15T21:00'])).csv);
  expect((await app.json('/api/profile')).rows).toHaveLength(168);
  const concert = { windowStart: '2013-05-15T22:00:00Z', neighborhood: 'Williamsburg', measure: 'rides' };
  expect((await app.json('/api/status')).unusual).toMatchObject({ state: 'unusual', last: concert });
  const unusual = await runCli([
    'query',
    '--url',
    app.url,
    '--unusual',
    '--from',
    '2013-01-01',
    '--format',
    'json',
  ]);
  expect(JSON.parse(unusual.stdout)).toContainEqual(expect.objectContaining(concert));
  expect(JSON.parse(unusual.stdout).filter(({ neighborhood }) => !/Williamsburg/.test(neighborhood))).toEqual(
    [],
  );
  expect(result.summary.rides.voided).toBeGreaterThan(0);
  expect(app.seen.stdout).toMatch(
    /^Listening on http:\S+\n.*\(synthetic data\).*Tip\/mile.*\nCaught up: 4\d\d,\d{3} synthetic trips/s,
  );
  for (const route of ['status', 'stats', 'ranking', 'routes'])
    expect(await app.json(`/api/${route}`)).toMatchObject({ label: 'synthetic' });
  expect((await app.json('/api/status')).openWindowCount).toBe(0);
  for (const path of ['/', '/api/health']) expect((await fetch(app.url + path)).status).toBe(200);
}, 300_000);

test('with nothing to keep, it catches up on the sample at once, and goes on streaming the next day', async () => {
  // Windows this short leave out the earlier weeks, which the test above covers.
  const app = await dev(['--window', '10m', '--rate', '150']);
  await app.caughtUp();
  const status = () => app.json('/api/status');
  const { trips } = (await status()).summary;
  const newestOpen = async () => (await status()).openWindows.at(-1)?.windowStart ?? '';
  await expect.poll(newestOpen, { timeout: 100_000 }).toMatch(/^2013-05-16T0[1-9]/);
  const { summary, input } = await status();
  expect(summary.trips).toBeGreaterThan(trips);
  expect(input.ended).toBe(false);
}, 300_000);

test('a bad record becomes a dead letter in Blob, with its reason and body, and its batch goes on', async () => {
  const folder = scratchFolder();
  const key = (cab) => ({
    medallion: cab,
    hackLicense: 1,
    vendorId: 'VTS',
    pickupTime: '2013-01-01 08:00:00',
  });
  const rides = [
    JSON.stringify({ ...key('good'), tripDistanceInMiles: 2 }),
    JSON.stringify({ ...key('far'), tripDistanceInMiles: 5000 }),
    '{"medallion":"cut',
  ];
  const fare = (cab, tip) => `${cab},1,VTS,2013-01-01 08:00:00,CRD,10,0,0,${tip},0,13`;
  const header = SAMPLE_FILES.fare.header;
  writeFileSync(join(folder, 'rides.jsonl'), rides.join('\n'));
  writeFileSync(join(folder, 'fares.csv'), [header, fare('typo', 'abc'), fare('good', 3)].join('\n'));
  const env = azurite.env();
  const app = await dev([folder], { env });

  const { csv, summary } = await served(app);
  expect(csv).toContain('2013-01-01T09:00:00Z,Unknown,1,10.00,3.00,2.00,10.0000,3.0000,1.5000,1.5000\n');
  expect(summary).toEqual({
    trips: 1,
    rides: { read: 3, unmatched: 0, repeated: 0, malformed: 1, implausible: 1 },
    fares: { read: 2, unmatched: 0, repeated: 0, malformed: 1, implausible: 0 },
  });
  const { deadLetters } = await azurite.stores(env);
  const letters = [];
  for await (const name of deadLetters.names('')) letters.push(await deadLetters.get(name));
  const letter = (side, reason, part) =>
    expect.objectContaining({ side, reason, body: expect.stringContaining(part) });
  expect(letters).toHaveLength(3);
  expect(letters).toContainEqual(letter('ride', 'implausible', '5000'));
  expect(letters).toContainEqual(letter('ride', 'malformed', JSON.stringify(rides[2])));
  expect(letters).toContainEqual(letter('fare', 'malformed', fare('typo', 'abc')));
  expect(app.seen.stderr).toMatch(/fares\.csv, line 2: malformed: .*tip/);
  expect(app.seen.stdout).not.toContain('synthetic');
});

test('several run at once, each with its own data, and a port in use is refused', async () => {
  const apps = await Promise.all([10, 20].map(async (trips) => dev([await smallSample({ trips })])));
  const results = await Promise.all(apps.map(served));
  expect(results.map(({ summary }) => summary.trips)).toEqual([10, 20]);
  const { code, stderr } = await runCli(['dev', '--port', new URL(apps[0].url).port]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/--port \d+: it is in use/)]);
});

test('it answers only to the names of this machine, so that no other site can be pointed at it', async () => {
  const app = await dev([await smallSample({ trips: 10 })]);
  const { port } = new URL(app.url);
  async function statusFor(host) {
    const [reply] = await once(get(`${app.url}/api/health`, { headers: { host } }), 'response');
    return reply.resume().statusCode;
  }
  for (const host of [
    `127.0.0.1:${port}`,
    `LOCALHOST:${port}`,
    'localhost:8080',
    'localhost',
    `[::1]:${port}`,
  ])
    expect(await statusFor(host), host).toBe(200);
  for (const host of [`example.test:${port}`, `localhost.example.test:${port}`, '127.0.0.1.example.test'])
    expect(await statusFor(host), host).toBe(403);
});

describe('--data-dir', () => {
  test.each(['SIGINT', 'SIGTERM'])('%s ends it with code 0', async (signal) => {
    const dataDir = scratchFolder();
    const app = await dev(['--data-dir', dataDir]);
    expect(await app.stop(signal)).toMatchObject({
      code: 0,
      stderr: expect.not.stringMatching(/fail|\n +at /),
    });
  });

  test('it serves what was stored, and the same files again change nothing', async () => {
    const files = await smallSample();
    const dataDir = scratchFolder();
    async function run(args) {
      const app = await dev([...args, '--data-dir', dataDir]);
      const result = { ...(await served(app)), rows: await storedRows(app) };
      const { label, deadLetters } = await app.json('/api/status');
      await app.stop();
      return { ...result, label, deadLetters };
    }
    const first = await run([files, '--window', '15m']);
    expect(first).toMatchObject({ ...(await replayed([files, '--window', '15m'])), label: 'synthetic' });
    expect(await run([])).toEqual(first);
    expect(await run([files])).toEqual(first);

    const { code, stderr } = await runCli(['dev', '--port', '0', '--data-dir', dataDir, '--window', '1h']);
    expect([code, stderr]).toEqual([2, expect.stringMatching(/WINDOW_INTERVAL.*made with 15/)]);
  }, 300_000);

  test('rows of pruned time become dead letters, and the others count', async () => {
    const dataDir = ['--data-dir', scratchFolder()];
    async function stream(...times) {
      const path = join(scratchFolder(), 'trips.csv');
      const rows = times.map((time) => `2024-01-01 ${time}:00,1,4,10,2\n`);
      writeFileSync(
        path,
        ['pickup_datetime,trip_distance,PULocationID,fare_amount,tip_amount\n', ...rows].join(''),
      );
      const app = await dev([path, ...dataDir]);
      const { summary } = await served(app);
      await app.stop();
      return summary;
    }
    await stream('08:10', '12:10');
    const pruning = await runCli(['prune', '--before', '2024-01-01T10:00', '--yes', ...dataDir]);
    expect(pruning.code, pruning.stderr).toBe(0);
    const counts = { read: 4, repeated: 0, pruned: 1 };
    expect(await stream('08:20', '12:20')).toMatchObject({ trips: 3, rides: counts, fares: counts });
    const { stdout } = await runCli(['dead-letters', '--format', 'json', ...dataDir]);
    expect(stdout.match(/its window has been pruned/g)).toHaveLength(2);
  }, 300_000);

  test('other files add to it, even from a folder that holds only folders', async () => {
    const files = scratchFolder();
    const dataDir = scratchFolder();
    for (const seed of [1, 2]) {
      mkdirSync(join(files, `seed-${seed}`));
      await smallSample({ trips: 30, seed, clean: true }, join(files, `seed-${seed}`));
      const app = await dev([files, '--data-dir', dataDir]);
      const { summary } = await served(app);
      await app.stop();
      // The second run sends the first folder again.
      const [read, repeated] = seed === 1 ? [30, 0] : [90, 30];
      expect(summary).toMatchObject({ trips: 30 * seed, rides: { read, repeated } });
    }
  });
});

test('status of a folder says to serve it, and asks no app that may serve another', async () => {
  const { code, stderr } = await runCli(['status', '--data-dir', 'history'], {
    env: { TIPSTREAM_URL: 'no address' },
  });
  expect(code).toBe(2);
  expect(stderr).toContain('Start `tipstream dev --data-dir history`, and give its address with --url');
});
