import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { respond } from '../../../../src/functions/http/respond.js';
import { answer } from '../../../../src/pipeline/query/api/answer.js';
import { pagesOf } from '../../../../src/pipeline/query/api/questions.js';
import { csvAnswer } from '../../../../src/pipeline/query/api/csv-answer.js';
import { statsPage } from '../../../../src/pipeline/query/stats.js';
import { storedWindows } from '../../../../src/pipeline/query/stored-windows.js';
import { storedTrips } from '../../../../src/pipeline/query/trips/stored-trips.js';
import { testPipeline, tripsAt } from '../../test-pipeline.js';
import { aTrip, memorySource } from './memory-source.js';

/** The rows that a caller gets, and whether they link to more. */
async function received(reply, encoding = null) {
  const header = (name) => (name === 'accept-encoding' ? encoding : null);
  const { body, headers } = await respond(reply, { url: new URL('http://localhost/api'), header }, undefined);
  const rows = String(encoding ? gunzipSync(body) : body)
    .split('\n')
    .slice(1, -1);
  return { rows, hasNext: 'link' in headers };
}

const names = Array.from({ length: 101 }, (_, n) => `P${100 + n}`);
const trips = names.flatMap((_, pickup) => names.map((_name, n) => aTrip(n * 3600, { pickup, dropoff: n })));
const source = memorySource(trips, { names });

test.each([
  ['stats', null],
  ['stats', 'gzip'],
  ['routes', null],
])('%s as CSV have every row (encoding %s)', async (route, encoding) => {
  const reply = await answer(source, route, new URLSearchParams('from=1970-01-01&format=csv'));
  const { rows, hasNext } = await received(reply, encoding);
  expect([rows.length, new Set(rows).size, hasNext]).toEqual([10_201, 10_201, false]);
});

test('trips as CSV have every row in any order, and with a limit a page', async () => {
  const app = testPipeline();
  await app.sendTrips(tripsAt('08:10', 10_001).map((trip, n) => ({ ...trip, tip: n / 100 })));
  const sources = { ...storedWindows(app.pipeline), trips: storedTrips(app.pipeline) };
  const ask = async (query) =>
    received(await answer(sources, 'trips', new URLSearchParams(`format=csv&${query}`)));
  for (const query of ['', 'sort=tip']) {
    const { rows, hasNext } = await ask(query);
    expect([rows.length, new Set(rows).size, hasNext]).toEqual([10_001, 10_001, false]);
  }
  expect(await ask('limit=5')).toMatchObject({ rows: { length: 5 }, hasNext: true });
});

test('a CSV past its limit is refused, and never cut short', async () => {
  const upTo = (mostRows) =>
    csvAnswer(
      [['rides', 0]],
      pagesOf((page) => statsPage(source, page), { from: '1970-01-01' }, 10_000),
      mostRows,
    );
  expect((await received(await upTo(10_201))).rows).toHaveLength(10_201);
  await expect(upTo(10_200)).rejects.toThrow(
    'more than 10,200 rows, which is the most in one CSV; ask for a shorter',
  );
});
