import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { decodeContents, encodeContents } from '../../src/cli/commands/replay/report/contents.js';
import { openReport } from '../../src/cli/commands/replay/report/offline-api.js';
import { packTrips } from '../../src/cli/commands/replay/report/pack-trips.js';
import { WORDS, HAS_BOTH, SECOND } from '../../src/domain/trip/packed-trip.js';
import { Texts } from '../../src/domain/trip/texts.js';
import { packWindows } from '../../src/cli/commands/replay/report/pack-windows.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { routeOf } from '../../src/domain/totals/totals.js';
import { Windowing } from '../../src/domain/time/windowing.js';
import { answer } from '../../src/pipeline/query/api/answer.js';
import { totalsWith } from '../domain/sums.js';
import { zeroCounts } from '../../src/domain/totals/counts.js';

const START = Date.UTC(2013, 0, 1) / 1000;

function sourceOf(count, seconds, zone = 'UTC') {
  const views = Array.from({ length: count }, (_, i) => {
    const start = START - TimeZone.named(zone).offsetAt(START) + i * seconds;
    const rides = 1 + (i % 7);
    const totals = totalsWith({
      rides,
      fareCents: 900 * rides,
      tipCents: (i % 300) - 20,
      centimiles: 130 + (i % 11),
      cardTipCents: i % 90,
      cardCentimiles: 100,
    });
    return {
      ...{ start, end: start + seconds, ...zeroCounts(), trips: rides },
      ...{ state: 'closed', revision: 1, pending: false, updatedAtMs: 0 },
      pickups: new Map([[i % 3, totals]]),
      details: { dropoffs: new Map(), routes: new Map([[routeOf(i % 3, i % 2), rides]]), routesCut: false },
    };
  });
  return {
    windowing: new Windowing(seconds, TimeZone.named(zone)),
    names: ['</script>', 'B', 'Unknown'],
    list: async (span, limit, from) =>
      (from === 'newest' ? views.toReversed() : views)
        .filter(({ start, end }) => start >= span.start && end <= span.end)
        .slice(0, limit),
    read: async (entries) => entries,
    horizon: async () => ({ passed: Infinity, highestClock: undefined }),
  };
}

async function reportOf(source, mostBytes) {
  const { seconds, windows } = await packWindows(source, mostBytes);
  const settings = { windowSeconds: seconds, tz: source.windowing.zone.name };
  const input = { local: { arguments: ['./my trips.csv', '--time-zone', source.windowing.zone.name] } };
  const head = { status: { now: '2013-02-01T00:00:00Z', settings, input }, names: source.names };
  const get = openReport(gzipSync(encodeContents({ head, windows })).toString('base64'));
  return { seconds, get };
}

async function expectSameAnswers({ get }, source, questions) {
  for (const [route, query] of questions) {
    const { body } = await answer(source, route, new URLSearchParams(`${query}&format=csv`));
    expect(body.split('\n').length).toBeGreaterThan(3);
    expect(await (await get(`api/${route}?${query}&format=csv`)).text()).toBe(body);
  }
}

test('a report that fits keeps its windows, and answers as the API does', async () => {
  const source = sourceOf(200, 3600, 'America/New_York');
  const report = await reportOf(source);
  expect(report.seconds).toBe(3600);
  await expectSameAnswers(report, source, [
    ['stats', 'from=2013-01-02'],
    ['ranking', 'to=2013-01-04'],
    ['ranking', 'last=4&days=tue&hours=18-22&compare=7d'],
    ['profile', 'from=2013-01-02'],
    ['routes', 'to=2013-01-04'],
  ]);
});

test('too many windows, or too many bytes, are summed exactly into longer ones', async () => {
  const source = sourceOf(12_000, 60);
  const many = await reportOf(source);
  const large = await reportOf(source, 30_000);
  expect([many.seconds, large.seconds]).toEqual([300, 3 * 3600]);
  for (const report of [many, large]) {
    await expectSameAnswers(report, source, [
      ['stats', 'from=2013-01-03&window=1d'],
      ['routes', 'to=2013-01-04'],
    ]);
  }
});

test.each(['Asia/Kolkata', 'America/New_York'])('summed windows keep the days of %s whole', async (zone) => {
  const source = sourceOf(10_001, 3600, zone);
  const report = await reportOf(source);
  expect(report.seconds).toBe(3 * 3600);
  await expectSameAnswers(report, source, [
    ['stats', 'from=2013-03-08&to=2013-03-13&window=1d'],
    ['ranking', 'from=2013-03-10&to=2013-03-11'],
  ]);
});

test('asked for trips, a report says that it has none, and gives the command with each name as one word', async () => {
  const { get } = await reportOf(sourceOf(3, 3600, 'America/New_York'));
  const query = new URLSearchParams({
    from: '2013-01-01T08:00:00Z',
    neighborhood: "Hell's $HOME",
    limit: '50',
  });
  const response = await get(`api/trips?${query}`);
  expect(response.status).toBe(404);
  expect((await response.json()).detail).toMatch(
    /not single trips.*: `tipstream replay '.\/my trips.csv' --time-zone America\/New_York --trips --from 2013-01-01T08:00:00Z --neighborhood 'Hell'\\''s \$HOME'`$/,
  );
});

test("a report's trips are those in its scope, with no word of a cab, and none past the most", async () => {
  const words = new Int32Array(4 * WORDS).fill(77);
  for (const [n, [pickup, place]] of [
    [START, 1],
    [START + 5, 0],
    [START + 3600, 1],
    [START + 9, 1],
  ].entries()) {
    words.set([pickup, place << 16, HAS_BOTH | 100, 900, n, 0, 0, 0, 0], n * WORDS + SECOND);
  }
  const set = { words, texts: new Texts(), size: 4, width: WORDS };
  const all = { runs: () => [{ sets: () => [set] }] };
  const trips = await packTrips(sourceOf(1, 3600), all, { neighborhood: ['B'] });
  const head = { status: {}, names: [] };
  const read = decodeContents(encodeContents({ head, windows: [], trips })).trips;
  expect([...read.words.subarray(0, 8)]).toEqual([0, 0, 0, START, 1 << 16, HAS_BOTH | 100, 900, 0]);
  expect([read.size, read.words[read.width + SECOND]]).toEqual([2, START + 9]);
  expect(await packTrips(sourceOf(1, 3600), all, { neighborhood: ['B'] }, 1)).toBeUndefined();
});
