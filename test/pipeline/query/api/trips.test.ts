import fc from 'fast-check';
import { afterEach, describe, expect, test } from 'vitest';
import { decodeFields } from '../../../support/halves.js';
import { CAPS } from '../../../../src/pipeline/caps.js';
import { prune } from '../../../../src/pipeline/operations/prune/prune.js';
import { storedWindows } from '../../../../src/pipeline/query/stored-windows.js';
import { answer } from '../../../../src/pipeline/query/api/answer.js';
import { allRows } from '../../../support/all-rows.js';
import { tripsPage } from '../../../../src/pipeline/query/trips/list-trips.js';
import { storedTrips } from '../../../../src/pipeline/query/trips/stored-trips.js';
import { LISTED_WIDTH, TRIP_SORTS } from '../../../../src/pipeline/query/trips/trip-columns.js';
import { tripsReply } from '../../../../src/pipeline/query/api/replies.js';
import { Batch } from '../../../../src/records/batch.js';
import { Replay } from '../../../../src/replay/replay.js';
import { tableTrips } from '../../../../src/replay/trip-table.js';
import { aFare, aRide, RULES, SEEDED, second } from '../../../domain/records.js';
import { testPipeline, tripsAt } from '../../test-pipeline.js';

const sourcesOf = ({ pipeline }) => ({ ...storedWindows(pipeline), trips: storedTrips(pipeline) });
const ask = (app, query) => answer(sourcesOf(app), 'trips', new URLSearchParams(query));
const json = async (app, query = '') => tripsReply.parse(JSON.parse((await ask(app, query)).body));

const USUAL_CAPS = { ...CAPS };
afterEach(() => Object.assign(CAPS, USUAL_CAPS));

describe('a list of trips', () => {
  test('has the counted trips, whole, and no waiting or void one', async () => {
    const app = testPipeline();
    const fields = { tripTimeInSeconds: 600, passengerCount: 2 };
    await app.sendTrips(tripsAt('08:10', 2, { ...fields, tripDistanceInMiles: 2.5, fare: 12, tip: 2.5 }));
    await app.sendRides([...tripsAt('08:20'), ...tripsAt('08:10', 1, { void: true })]);
    expect((await ask(app, 'format=csv')).body).toBe(
      'pickup_time,pickup,dropoff,miles,seconds,passengers,vendor,payment,fare,tip,tolls,total\n' +
        "2013-01-01T08:10:00Z,Hell's Kitchen/Clinton,Astoria,2.50,600,2,VTS,CRD,12.00,2.50,0.00,14.00\n",
    );
  });

  test("keeps a sender's text as text in CSV, and gives null for what is absent", async () => {
    const app = testPipeline();
    await app.sendTrips(tripsAt('08:10', 1, { vendorId: '=1+1', payment: '@SUM(A1)' }));
    expect((await ask(app, 'format=csv')).body).toContain(",'=1+1,'@SUM(A1),");
    expect((await json(app)).rows).toMatchObject([{ vendor: '=1+1', payment: '@SUM(A1)', seconds: null }]);
  });

  test('and its cursors are the same whatever the cabs and the points were', async () => {
    const replies = [];
    for (const [cab, shift] of [
      ['A', 0],
      ['B', 0.0001],
    ]) {
      const app = testPipeline();
      const trips = [1, 2, 3, 4, 5, 6].map((n) => ({
        ...tripsAt('08:10')[0],
        medallion: cab + n,
        tip: n % 3,
        pickupLat: 40.5 + shift,
      }));
      await app.sendTrips(trips);
      replies.push([await json(app, 'limit=3'), await json(app, 'limit=3&sort=fare')]);
    }
    expect(replies[0][0].next).not.toBeNull();
    expect(replies[0]).toEqual(replies[1]);
  });

  test('keeps to a range, to days and hours in the zone, and to the neighborhood at either end', async () => {
    const app = testPipeline({ env: { TIME_ZONE: 'Asia/Kolkata' } });
    const times = ['01T17:59:59', '01T18:00:00', '01T18:30:00', '01T21:59:59', '01T22:00:00', '02T19:00:00'];
    await app.sendTrips(
      times.flatMap((time, n) => tripsAt(`2013-01-${time}`, 1, { tip: n, dropoffLon: n % 2 })),
    );
    const tips = async (query) => (await json(app, `to=2014-01-01&${query}`)).rows.map(({ tip }) => tip);
    expect(await tips('hours=18-22')).toEqual([1, 2, 3, 5]);
    expect(await tips('hours=18-22&days=tue&sort=tip')).toEqual([3, 2, 1]);
    expect(await tips('from=2013-01-01T18:00:01&order=desc')).toEqual([5, 4, 3, 2]);
    expect(await tips('neighborhood=Astoria')).toEqual([]);
    expect(await tips('neighborhood=Astoria&by=dropoff')).toEqual([0, 2, 4]);
  });

  test('says when part of its range is pruned, and lists none of that part', async () => {
    const app = testPipeline({ env: { WINDOW_INTERVAL: '5m' } });
    await app.sendTrips([...tripsAt('08:01'), ...tripsAt('08:06')]);
    await app.closeAll();
    await prune(app.pipeline, second('2013-01-01T08:05:00Z'));
    expect(await json(app)).toMatchObject({
      rows: [{ pickupTime: '2013-01-01T08:06:00Z' }],
      prunedBefore: '2013-01-01T08:05:00Z',
    });
    expect((await json(app, 'from=2013-01-01T08:05')).prunedBefore).toBeNull();
  });

  test('refuses to sort too many, and names a range that fits', async () => {
    const app = testPipeline();
    await app.sendTrips([...tripsAt('08:10', 3), ...tripsAt('09:10', 3)]);
    await expect(tripsPage({ ...sourcesOf(app), limits: { listed: 5 } }, { sort: 'tip' })).rejects.toThrow(
      /^sort: .* more than 5 trips.* ends by 2013-01-01T09:00:00Z fits/,
    );
    expect(
      (await tripsPage({ ...sourcesOf(app), limits: { listed: 5 } }, { sort: 'tip', to: '2013-01-01T09:00' }))
        .rows,
    ).toHaveLength(3);
    await expect(
      tripsPage(
        { ...sourcesOf(app), limits: { listed: 1 } },
        { sort: 'tip', from: '2013-01-01T08:05', to: '2013-01-01T08:15' },
      ),
    ).rejects.toThrow('too many to sort');
  });

  test('refuses a cursor that is cut, or that belongs to another question', async () => {
    const app = testPipeline();
    await app.sendTrips(tripsAt('08:10', 3));
    const { next } = await json(app, 'limit=1&sort=tip');
    expect((await json(app, `cursor=${next}&sort=tip&order=desc`)).rows).toHaveLength(2);
    expect((await ask(app, `cursor=${next}&sort=fare`)).body).toContain('another `sort`');
    for (const cursor of [next.slice(0, -1), next.slice(0, 20), '1_2_3'])
      expect((await ask(app, `cursor=${cursor}`)).body).toContain('cursor: it is not');
  });
});

test('pages by any sort give each trip once and in order, while trips arrive', async () => {
  const trip = fc.record({
    pickupTime: fc
      .constantFrom('08:00:00', '08:00:01', '08:10:00', '08:59:59', '09:30:00', '23:00:00')
      .map((time) => `2013-01-01T${time}Z`),
    tip: fc.constantFrom(0, 1),
    tripDistanceInMiles: fc.constantFrom(0, 2),
    passengerCount: fc.constantFrom(undefined, 5),
    vendorId: fc.constantFrom('CMT', 'A LONGER NAME'),
  });
  const asked = fc.record({
    sort: fc.constantFrom('pickupTime', 'pickupTime', 'pickupTime', ...TRIP_SORTS),
    order: fc.constantFrom('asc', 'desc'),
    limit: fc.integer({ min: 1, max: 6 }),
  });
  const count = (rows, row) => rows.filter((each) => JSON.stringify(each) === JSON.stringify(row)).length;
  Object.assign(CAPS, { keysPerQuery: 3, pagesPerQuery: 2, pagesPerRun: 2 });
  await fc.assert(
    fc.asyncProperty(
      fc.array(trip, { minLength: 8, maxLength: 25 }),
      fc.array(trip, { maxLength: 4 }),
      asked,
      async (early, late, question) => {
        const app = testPipeline({ pageCapacity: 3 });
        const everything = async () => (await json(app, 'from=2013-01-01')).rows;
        await app.sendTrips(early.map((each, n) => ({ ...each, medallion: `E${n}` })));
        const before = await everything();
        expect(before.map((row) => [row.pickupTime, row.tip, row.miles, row.vendor]).sort()).toEqual(
          early.map((each) => [each.pickupTime, each.tip, each.tripDistanceInMiles, each.vendorId]).sort(),
        );
        const most = question.sort === 'pickupTime' ? 2 : 100;
        const rows = [];
        for (let next = { ...question, from: '2013-01-01' }, n = 0; next; n++) {
          const page = await tripsPage({ ...sourcesOf(app), limits: { listed: most } }, next);
          rows.push(...page.rows);
          if (late[n]) await app.sendTrips([{ ...late[n], medallion: `L${n}` }]);
          next = page.next && { ...question, cursor: page.next };
        }
        const after = await everything();
        for (const row of after) {
          expect(count(rows, row)).toBeGreaterThanOrEqual(count(before, row));
          expect(count(rows, row)).toBeLessThanOrEqual(count(after, row));
        }
        const values = rows.map((row) =>
          question.sort === 'tipPerMile' ? (row.miles ? row.tip / row.miles : null) : row[question.sort],
        );
        const present = values.filter((value) => value !== null).sort((a, b) => (a < b ? -1 : +(a > b)));
        expect(values).toEqual([
          ...(question.order === 'asc' ? present : present.reverse()),
          ...values.filter((value) => value === null),
        ]);
      },
    ),
    { ...SEEDED, numRuns: 40 },
  );
});

test('a replay lists the trips that the app does, however many passes that takes', async () => {
  const app = testPipeline();
  const trips = ['08:10', '08:10', '07:59', '11:00'].flatMap((time, n) =>
    tripsAt(time, 1, { medallion: `M${n}`, tip: n % 2, vendorId: `VENDOR ${n}` }),
  );
  await app.sendTrips(trips);
  const replay = new Replay(RULES, () => undefined, LISTED_WIDTH);
  for (const trip of trips)
    replay.add(
      Batch.of([
        { side: 'ride', fields: decodeFields('ride', aRide(trip)) },
        { side: 'fare', fields: decodeFields('fare', aFare(trip)) },
      ]),
    );
  const sources = { ...sourcesOf(app), trips: tableTrips(replay.trips) };
  for (const question of [{}, { order: 'desc' }, { sort: 'tip' }, { sort: 'vendor', limit: 3 }]) {
    const rows = await allRows(sources, 'trips', question, 2);
    expect(rows).toHaveLength(question.limit ?? 4);
    expect(rows).toEqual((await tripsPage(sourcesOf(app), question)).rows);
  }
});
