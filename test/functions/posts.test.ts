import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { dev, eventually, smallSample } from '../app/support.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { listen, readHubs } from './support.js';

const MIB = 1024 * 1024;

/** A whole trip in Midtown, with a tip of as many dollars as its number. */
const trip = (n, more = {}) => ({
  medallion: `M${n}`,
  hack_license: 'L',
  pickup_datetime: '2024-03-05T10:15:00',
  trip_distance: 2,
  pickup_longitude: -73.9857,
  pickup_latitude: 40.7484,
  fare_amount: 10,
  tip_amount: n,
  ...more,
});
const json = JSON.stringify;
const csv = (...trips) => [Object.keys(trips[0]), ...trips.map(Object.values)].join('\n');
const base64 = (value) => Buffer.from(json(value)).toString('base64');
const rowsOf = async (app) => (await app.json('/api/stats?from=2024-01-01&to=2025-01-01')).rows;

/** Trips 1 to 14 count, 15 is deleted again, 16 has no good fare, and two bodies are refused whole. */
const BODIES = [
  json(trip(1)),
  json([trip(2), trip(16, { tip_amount: 'none' }), trip(3)]),
  `${json(trip(4))}\n${json(trip(5)).replace('}', ',"tolls_amount":NaN}')}\n`,
  csv(trip(6), trip(7)),
  gzipSync(json([trip(8), trip(9)])),
  json({ specversion: '1.0', type: 'trip', data: trip(10) }),
  json([{ eventType: 'trip', data: trip(11, { pickup_datetime: '/Date(1709633700000)/' }) }]),
  json({ EnqueuedTimeUtc: '2024-03-05T11:00:00Z', Body: base64(trip(12)) }),
  json({ schema: {}, payload: { op: 'c', before: null, after: trip(13), source: { ts_ms: 1 } } }),
  json(json(trip(14))),
  json({ op: 'c', after: trip(15), source: { ts_ms: 1 } }),
  json({ op: 'd', before: trip(15), after: null, source: { ts_ms: 2 } }),
  '',
  gzipSync(Buffer.alloc(64 * MIB, ' ')),
  gzipSync(`[${'{},'.repeat(200_000)}{}]`),
];

async function expectEveryBodyCounted(app) {
  const { summary, warnings } = await app.settled();
  expect(await rowsOf(app)).toMatchObject([{ rides: 14, totalTip: 105, totalMiles: 28, state: 'closed' }]);
  expect(summary).toMatchObject({
    trips: 14,
    rides: { read: 19, unmatched: 1, voided: 1, repeated: 1, malformed: 2 },
    fares: { read: 17, unmatched: 0, voided: 1, repeated: 1, malformed: 1 },
  });
  expect(warnings.filter(({ code }) => code !== 'unmatched')).toEqual([]);
  expect(app.seen.stderr).not.toMatch(/did not answer|metadata|has not risen/);
}

test('one hub takes whole trips in every kind of body, and the accounting balances', async () => {
  await expectEveryBodyCounted(await readHubs(BODIES.map((body) => ({ side: 'ride', body }))));
});

test('a post takes the same bodies, and is told the fate of each record', async () => {
  const app = await listen();
  const replies = [];
  for (const body of BODIES) replies.push(await app.post(body));
  expect(replies.map(({ read }) => read)).toEqual([1, 3, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1]);
  const malformed = (index, detail) => [{ index, reason: 'malformed', detail }];
  expect(replies.filter(({ read, accepted }) => accepted < read)).toEqual([
    { status: 200, read: 3, accepted: 2, rejected: malformed(1, 'tip "none" is not a number') },
    {
      status: 200,
      read: 1,
      accepted: 0,
      rejected: malformed(0, 'unpacked, the body is longer than the limit of 8 MiB'),
    },
    {
      status: 200,
      read: 1,
      accepted: 0,
      rejected: malformed(0, 'the body has more than the limit of 100,000 records'),
    },
  ]);
  await expectEveryBodyCounted(app);
  await app.caughtUp();
});

test('the mapping flags apply to the events of hubs', async () => {
  const {
    trip_distance: length,
    tip_amount: extra,
    ...rest
  } = trip(3, { pickup_datetime: '04/03/2024 10:15', fare_amount: '1.250' });
  const flags = [
    '--column',
    'distance=a.length,tip=a.extra',
    '--distance-unit',
    'km',
    '--date-order',
    'day-first',
    '--decimal',
    'comma',
  ];
  const app = await readHubs([{ side: 'ride', body: json({ ...rest, a: { length, extra } }) }], flags);
  await app.settled();
  expect(await rowsOf(app)).toMatchObject([
    { windowStart: '2024-03-04T10:00:00Z', totalMiles: 1.24, totalFare: 1250, totalTip: 3 },
  ]);
});

test('a date that reads only one way needs no setting', async () => {
  const app = await listen();
  const { rejected } = await app.post([
    trip(1, { pickup_datetime: '14/03/2024 10:15' }),
    trip(2, { pickup_datetime: '03/14/2024 10:20' }),
  ]);
  expect(rejected).toEqual([]);
  await app.settled();
  expect(await rowsOf(app)).toMatchObject([{ windowStart: '2024-03-14T10:00:00Z', rides: 2 }]);
});

test('what reads two ways names its setting, and is submitted once the mapping is mended', async () => {
  const folder = ['--data-dir', scratchFolder()];
  const app = await listen([...folder, '--column', 'tip=paid.extra']);
  const sent = (n, more) => trip(n, { tip_amount: undefined, paid: { extra: n }, ...more });
  const { rejected } = await app.post([
    sent(1, { pickup_datetime: '05/03/2024 10:15' }),
    sent(2, { fare_amount: '1,250' }),
    sent(3, { fare_amount: undefined, cost: 7 }),
  ]);
  expect(rejected.map(({ detail }) => /DATE_ORDER|DECIMAL|fare is missing/.exec(detail)?.[0])).toEqual([
    'DATE_ORDER',
    'DECIMAL',
    'fare is missing',
  ]);
  const flags = ['--date-order', 'day-first', '--column', 'fare=cost'];
  const { stdout } = await runCli(['dead-letters', 'submit', '--all', ...folder, ...flags], {
    env: { DECIMAL: 'comma' },
  });
  expect(stdout).toContain('4 accepted, 0 still rejected');
  const { summary, deadLetters } = await app.settled();
  expect(await rowsOf(app)).toMatchObject([{ rides: 3, totalFare: 18.25, totalTip: 6 }]);
  expect([summary.fares.read, deadLetters.malformed]).toEqual([3, 0]);
});

test('posts close a window by their clock, while they keep coming, and may come at once', async () => {
  const app = await listen([], { env: { IDLE_TIMEOUT: '1h' } });
  // Until the first post is counted, the timer takes the app for idle.
  await app.post(trip(0, { pickup_datetime: '2023-03-05T10:15:00' }));
  const replies = await Promise.all(Array.from({ length: 40 }, (_, n) => app.post(trip(n))));
  expect(replies.filter(({ status }) => status !== 200)).toEqual([]);
  expect((await rowsOf(app)).map(({ rides, state }) => [rides, state])).toEqual([[40, 'open']]);
  await app.post(Array.from({ length: 8 }, (_, n) => trip(n, { pickup_datetime: '2024-03-05T11:04:00' })));
  await eventually(async () => (await rowsOf(app)).map(({ state }) => state)).toEqual(['closed', 'open']);
  expect(await app.json('/api/status')).toMatchObject({
    watermarks: { pipeline: '2024-03-05T11:01:00Z' },
    partitions: [{ partition: 'posted', read: 98, idle: false }],
    warnings: [],
  });
});

test('a post from the page of another site, or one that is too long, stores nothing', async () => {
  const app = await listen();
  for (const origin of ['https://example.test', 'null', 'http://127.0.0.1:1'])
    expect(await app.post(trip(1), { origin })).toMatchObject({ status: 403 });
  expect(await app.post(json(trip(1)).padEnd(8 * MIB + 1))).toMatchObject({
    status: 413,
    detail: expect.stringContaining('8 MiB'),
  });
  const asked = await fetch(`${app.url}/api/events`);
  expect([asked.status, asked.headers.get('allow')]).toEqual([405, 'POST']);
  expect(await app.post(json(trip(2)).padEnd(8 * MIB), { origin: app.url })).toMatchObject({ accepted: 1 });
  expect(await rowsOf(app)).toMatchObject([{ rides: 1, totalTip: 2 }]);
});

test('with EVENTS_KEY only that key can post, and the smoke test does', async () => {
  const key = 'k'.repeat(32);
  const app = await listen([], { env: { EVENTS_KEY: key } });
  const statusWith = async (...shown) => (await app.post(trip(1), ...shown)).status;
  expect([await statusWith(), await statusWith({ 'x-functions-key': 'dashboard' })]).toEqual([401, 401]);
  expect(await rowsOf(app)).toEqual([]);
  for (const shown of [
    [{ authorization: `Bearer ${key}` }],
    [{ 'x-functions-key': key }],
    [{}, `?code=${key}`],
  ])
    expect(await statusWith(...shown)).toBe(200);
  const smoke = await runCli(['smoke', '--url', app.url], { env: { EVENTS_KEY: key } });
  expect(smoke.stdout, smoke.stderr).toContain('came back exactly');
});

test('an app with no key takes no post unless it listens', async () => {
  const app = await dev([await smallSample({ trips: 20 })]);
  const response = await fetch(`${app.url}/api/events`, { method: 'POST', body: json(trip(1)) });
  expect(await response.json()).toMatchObject({ status: 403, detail: expect.stringContaining('--listen') });
});
