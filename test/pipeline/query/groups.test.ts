import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { memoryStores } from '../../support/memory/stores.js';
import { prune } from '../../../src/pipeline/operations/prune/prune.js';
import { answer } from '../../../src/pipeline/query/api/answer.js';
import { ask } from '../../../src/pipeline/query/api/questions.js';
import { rankingReply, statsReply } from '../../../src/pipeline/query/api/replies.js';
import { cachedWindows } from '../../../src/pipeline/query/cached-windows.js';
import { REQUEST_LIMITS } from '../../../src/pipeline/query/question.js';
import { ASTORIA, HELLS, NAMES, second, WOODSIDE } from '../../domain/records.js';
import { duck } from '../operations/export/duck.js';
import { runCli, scratchFolder } from '../../support/cli.js';
import { describeRealData, realData } from '../../support/real-data.js';
import { testPipeline, tripsAt } from '../test-pipeline.js';

const JAN = Date.UTC(2013, 0);
const TRIPS = fc
  .sample(
    fc.noBias(
      fc.record({
        minute: fc.nat(6 * 60 - 1),
        vendorId: fc.constantFrom('VTS', 'CMT', 'A LONG NAME', 'ANOTHER LONG NAME', ''),
        payment: fc.constantFrom('CRD', 'CSH', 'VISA CARD', 'FLEET'),
        pickupLon: fc.constantFrom(ASTORIA, HELLS, WOODSIDE),
        dropoffLon: fc.constantFrom(ASTORIA, WOODSIDE),
        fare: fc.integer({ min: -300, max: 4000 }).map((cents) => cents / 100),
        tip: fc.nat(900).map((cents) => cents / 100),
        tripDistanceInMiles: fc.nat(150).map((hundredths) => hundredths / 100),
        tripTimeInSeconds: fc.nat(900),
      }),
    ),
    { seed: 2013, numRuns: 500 },
  )
  .map((trip, n) => ({
    ...trip,
    medallion: `M${n}`,
    pickupTime: new Date(JAN + trip.minute * 60_000).toISOString().slice(0, 19),
  }));

const MEDIANS = 'median_fare,median_seconds,median_card_tip_per_mile';
const COLUMNS = `rides,total_tip,card_tip_per_mile,${MEDIANS}`;

/** The figures by DuckDB, from rows with `fare`, `tip`, `miles`, `seconds` and `card`. */
const FIGURES = `count(*) FILTER (fare >= 0)::INT AS rides, round(sum(tip), 2) AS totalTip,
  sum(tip) FILTER (card AND fare > 0 AND miles >= 0.1) / sum(miles) FILTER (card AND fare > 0 AND miles >= 0.1) AS cardTipPerMile,
  median(fare) FILTER (fare >= 0) AS medianFare,
  median(seconds) FILTER (fare > 0 AND seconds BETWEEN 60 AND 21600) AS medianSeconds,
  median(tip / miles) FILTER (card AND fare > 0 AND miles >= 0.1) AS medianCardTipPerMile`;

const literal = (text) => `'${text.replaceAll("'", "''")}'`;
const TABLE = `(SELECT minute, vendor, payment, neighborhood, dropoff, fare::DOUBLE AS fare, tip::DOUBLE AS tip,
  miles::DOUBLE AS miles, seconds, payment <> 'CSH' AS card FROM (VALUES ${TRIPS.map((trip) => {
    const texts = [trip.vendorId || 'Unknown', trip.payment, NAMES[trip.pickupLon], NAMES[trip.dropoffLon]];
    const numbers = [trip.fare, trip.tip, trip.tripDistanceInMiles, trip.tripTimeInSeconds];
    return `(${[trip.minute, ...texts.map(literal), ...numbers]})`;
  })}) t(minute, vendor, payment, neighborhood, dropoff, fare, tip, miles, seconds))`;

/** Ratios are given to four decimals. */
const near = (rows) =>
  rows.map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([name, value]) => [
        name,
        typeof value === 'number' ? expect.closeTo(value, 3.99) : value,
      ]),
    ),
  );

const json = async (app, route, query) => JSON.parse((await app.ask(route, query)).body);

describe('vendors, payment types and medians', () => {
  const app = testPipeline({ env: { CARD_PAYMENTS: 'fleet' } });
  beforeAll(async () => {
    await app.sendTrips(TRIPS);
    await app.closeAll();
  });

  test.each([
    ['by=vendor&sort=vendor', 'vendor', 'true'],
    ['by=payment&sort=payment&vendor=vts&vendor=unknown', 'payment', "vendor IN ('VTS', 'Unknown')"],
    [
      'by=vendor&sort=vendor&neighborhood=Astoria&hours=1-3',
      'vendor',
      "neighborhood = 'Astoria' AND minute // 60 IN (1, 2)",
    ],
    ['sort=neighborhood', 'neighborhood', 'true'],
    [
      'sort=neighborhood&vendor=a long name&payment=CRD',
      'neighborhood',
      "vendor = 'A LONG NAME' AND payment = 'CRD'",
    ],
    ['sort=neighborhood&by=dropoff&payment=fleet', 'dropoff AS neighborhood', "payment = 'FLEET'"],
  ])('the ranking %s has the figures of DuckDB', async (query, group, where) => {
    const reply = rankingReply.parse(await json(app, 'ranking', `${query}&columns=${COLUMNS}`));
    const from = `FROM ${TABLE} WHERE ${where}`;
    expect(reply.rows).toMatchObject(
      near(await duck(`SELECT ${group}, ${FIGURES} ${from} GROUP BY 1 ORDER BY 1`)),
    );
    expect([reply.total]).toMatchObject(near(await duck(`SELECT ${FIGURES} ${from}`)));
  });

  test('hopping windows by vendor have them too, whatever the size of a page', async () => {
    const expected = await duck(`SELECT vendor, ${FIGURES} FROM ${TABLE}, range(4) r(first)
      WHERE minute // 60 BETWEEN first AND first + 2 GROUP BY first, vendor ORDER BY first, vendor`);
    for (const limit of [1, 3, 100]) {
      const rows = [];
      let query = `by=vendor&window=3h&hop=1h&from=2013-01-01&to=2013-01-01T06:00&columns=${COLUMNS}`;
      for (let next = ''; next !== null; query = `cursor=${next}`) {
        const page = statsReply.parse(await json(app, 'stats', `${query}&limit=${limit}`));
        rows.push(...page.rows);
        next = page.next;
      }
      expect(rows).toMatchObject(near(expected));
      expect(rows[0]).not.toHaveProperty('neighborhood');
    }
  });

  test('the whole fleet has the same row from stored sums as from its trips', async () => {
    const query = 'by=all&neighborhood=Astoria&neighborhood=Woodside&columns=rides,earnings_per_hour_low';
    const { rows } = await json(app, 'stats', query);
    expect(rows).toHaveLength(6);
    expect((await json(app, 'stats', `${query},median_fare`)).rows).toMatchObject(rows);
    expect((await app.ask('stats', 'by=all&window=1d&columns=rides&format=csv')).body).toBe(
      `window_start,window_end,rides\n2013-01-01T00:00:00Z,2013-01-02T00:00:00Z,${TRIPS.filter(({ fare }) => fare >= 0).length}\n`,
    );
  });

  test('a profile, routes and trips take the filters', async () => {
    const from = `FROM ${TABLE} WHERE vendor = 'CMT'`;
    expect((await json(app, 'profile', `vendor=cmt&columns=${COLUMNS}`)).rows).toMatchObject(
      near(await duck(`SELECT (minute // 60)::INT AS hour, ${FIGURES} ${from} GROUP BY 1 ORDER BY 1`)),
    );
    expect((await json(app, 'routes', 'vendor=cmt')).rows).toEqual(
      await duck(`SELECT neighborhood AS pickup, dropoff, count(*)::INT AS rides ${from} AND fare >= 0
        GROUP BY ALL ORDER BY rides DESC, pickup, dropoff`),
    );
    const { rows } = await json(app, 'trips', 'vendor=cmt');
    expect(rows.map(({ vendor }) => vendor)).toEqual(
      TRIPS.map((trip) => trip.vendorId).filter((id) => id === 'CMT'),
    );
  });

  test('a comparison by vendor has the earlier range, and ranks by a median', async () => {
    const query =
      'by=vendor&sort=median_fare&from=2013-01-01T05:00&to=2013-01-01T06:00&compare=1h&minRides=1';
    const { rows } = rankingReply.parse(await json(app, 'ranking', query));
    const medians = (hour) => `median(fare) FILTER (fare >= 0 AND minute // 60 = ${hour})`;
    expect(
      rows.map((row) => ({ vendor: row.vendor, now: row.medianFare, before: row.previous.medianFare })),
    ).toEqual(
      near(
        await duck(
          `SELECT vendor, ${medians(5)} AS now, ${medians(4)} AS before FROM ${TABLE} GROUP BY 1 ORDER BY now DESC`,
        ),
      ),
    );
    expect(rows.filter(({ rank }) => rank === null).map(({ vendor }) => vendor)).toEqual(['Unknown']);
    expect(rows.map(({ change }) => change.rides)).not.toContain(null);
  });

  test.each([
    ['stats', 'by=driver', 'by'],
    ['stats', 'by=dropoff', 'by'],
    ['routes', 'by=vendor', 'by'],
    ['ranking', 'vendor=', 'vendor'],
    ['ranking', 'columns=median_luck', 'columns'],
    ['unusual', 'payment=CRD', 'payment'],
  ])('%s?%s is a 400 that names %s', async (route, query, parameter) => {
    expect(await json(app, route, query)).toMatchObject({ status: 400, parameter });
  });

  test('questions with medians take turns, also after one fails, and hold up no other', async () => {
    const started = [];
    const ask = (name, query, gate = undefined) => {
      const source = cachedWindows(app.pipeline);
      const list = async (...asked) => (started.push(name), await gate, source.list(...asked));
      return answer({ ...source, list }, 'ranking', new URLSearchParams(`from=2013-01-01&${query}`));
    };
    let fail;
    const first = ask('first', 'columns=median_fare', new Promise((_, reject) => (fail = reject)));
    const second = ask('second', 'sort=median_fare');
    expect((await ask('plain', 'by=vendor')).status).toBe(200);
    expect(new Set(started)).toEqual(new Set(['first', 'plain']));
    fail(new Error('down'));
    await expect(first).rejects.toThrow('down');
    expect((await second).status).toBe(200);
  });

  test('past a limit, the reply says what fits and where the rest is', async () => {
    const within = (limits, kind, question) =>
      ask({ ...cachedWindows(app.pipeline), limits: { ...REQUEST_LIMITS, ...limits } }, kind, question);
    const folded = TRIPS.filter(({ minute }) => minute < 120).length;
    for (const kind of ['stats', 'ranking', 'profile', 'routes']) {
      await expect(within({ folded }, kind, { vendor: ['VTS'] })).rejects.toThrow(
        /^to: .* one that ends by 2013-01-01T02:00:00Z fits, and the Parquet export/,
      );
      expect((await within({ folded }, kind, { vendor: ['VTS'], to: '2013-01-01T02:00' })).rows).not.toEqual(
        [],
      );
    }
    expect((await within({ folded }, 'stats', { by: 'all' })).rows).toHaveLength(6);
    await expect(within({ groups: 4 }, 'ranking', { by: 'vendor' })).rejects.toThrow(
      'more than 4 values of vendor',
    );
  });

  test('replay gives the CSV that the API does', async () => {
    const path = join(scratchFolder(), 'trips.csv');
    const fields = [
      'pickupTime',
      'vendorId',
      'payment',
      'fare',
      'tip',
      'tripDistanceInMiles',
      'tripTimeInSeconds',
    ];
    const header =
      'pickup_datetime,vendor_id,payment_type,fare_amount,tip_amount,trip_distance,trip_time_in_secs';
    writeFileSync(path, [header, ...TRIPS.map((trip) => fields.map((name) => trip[name]))].join('\n'));
    const flags = ['--by', 'vendor', '--payment', 'fleet', '--payment', 'csh', '--columns', COLUMNS];
    const { stdout } = await runCli(['replay', path, ...flags], { env: { CARD_PAYMENTS: 'fleet' } });
    const query = `by=vendor&payment=fleet&payment=csh&columns=${COLUMNS}&format=csv`;
    expect(stdout).toBe((await app.ask('stats', query)).body);
  });
});

test('of an even count, a median is the mean of the middle two, in an open window too', async () => {
  const app = testPipeline();
  await app.sendTrips(
    [10, 10.01, 3, 90, -5].map((fare, n) => ({ ...tripsAt('08:10')[0], medallion: `M${n}`, fare })),
  );
  expect(await app.rows('by=all&columns=median_fare,median_seconds')).toMatchObject([
    { state: 'open', medianFare: 10.005, medianSeconds: null },
  ]);
});

test("pruned time is refused for vendors, spares a comparison's older ranges, and keeps the fleet's total", async () => {
  const app = testPipeline();
  await app.sendTrips(['06:10', '07:10', '08:10', '09:10'].flatMap((time) => tripsAt(time, 20)));
  await app.closeAll();
  await prune(app.pipeline, second('2013-01-01T08:00:00Z'));
  expect(await json(app, 'ranking', 'by=vendor')).toMatchObject({
    parameter: 'from',
    detail: expect.stringMatching(/one from 2013-01-01T08:00:00Z on fits, and the Parquet export/),
  });
  expect((await json(app, 'ranking', 'by=vendor&last=1&compare=2h')).parameter).toBe('compare');
  expect((await json(app, 'ranking', 'by=vendor&last=1&compare=1h')).rows).toMatchObject([
    { vendor: 'VTS', rides: 20, change: { rides: 'level' } },
  ]);
  expect((await json(app, 'ranking', 'by=all')).rows).toMatchObject([{ rides: 80 }]);
});

test('a window whose cells were lost is refused, and never given short', async () => {
  const app = testPipeline();
  await app.sendTrips(tripsAt('08:10', 3));
  await app.closeAll();
  app.restart({}, { cells: memoryStores().cells });
  expect((await json(app, 'stats', 'by=vendor')).detail).toContain('no longer stored');
});

describeRealData("January's green taxis", () => {
  test('have the figures of DuckDB by vendor', async () => {
    const path = realData('trips/tlc-green-2024-01.parquet');
    const flags = ['--by', 'vendor', '--sort', 'vendor', '--columns', COLUMNS, '--format', 'json'];
    const { stdout } = await runCli(['replay', path, ...flags]);
    const expected = await duck(`SELECT vendor, ${FIGURES} FROM (
      SELECT VendorID::TEXT AS vendor, fare_amount AS fare, tip_amount AS tip, trip_distance AS miles, payment_type = 1 AS card,
        date_diff('second', lpep_pickup_datetime, lpep_dropoff_datetime) AS seconds
      FROM '${path}' WHERE trip_distance <= 1000) GROUP BY 1 ORDER BY 1`);
    expect(JSON.parse(stdout)).toMatchObject(near(expected));
  });
});
