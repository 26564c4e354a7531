// Awkward records, through the triggers' code on Azurite.
import { expect, test } from 'vitest';
import { aFare, aRide, FARE_COLUMNS, HELLS, NAMES, WOODSIDE } from '../domain/records.js';
import { useAzurite } from '../support/azurite.js';
import { testPipeline, tripsAt } from './test-pipeline.js';

const azurite = useAzurite();
const start = async (options = {}) => testPipeline({ stores: await azurite.stores(), ...options });

test('a body may be a string, a Buffer, a parsed object, or 1 MB long', async () => {
  const app = await start();
  const [a, b, c, d] = tripsAt('08:10', 4);
  const filler = 'x'.repeat(2 ** 20);
  await app.send('ride', [aRide(a), Buffer.from(aRide(b)), JSON.parse(aRide(c)), aRide({ ...d, filler })]);
  await app.send('fare', [
    aFare(a),
    Buffer.from(aFare(b)),
    { ...c, hack_license: 'H1', vendor_id: 'VTS', fare_amount: 10, tip_amount: 3 },
    aFare({ ...d, surcharge: `"${filler}"` }),
  ]);
  await app.closeAll();
  expect(await app.rows()).toMatchObject([{ rides: 4, totalFare: 40, totalTip: 12, totalMiles: 8 }]);
  expect(await app.letters()).toEqual([]);
});

const deep = `${'{"a":'.repeat(10_000)}1${'}'.repeat(10_000)}`;

test.each([
  ['ride', Buffer.from([0xc3, 0x28, 0xff]), 'the body is not valid UTF-8'],
  ['fare', Buffer.from([0xc3, 0x28, 0xff]), 'the body is not valid UTF-8'],
  ['ride', 'many\nlines\nof prose', 'the body is neither JSON nor rows of CSV'],
  [
    'ride',
    '```json\n{"a":1,"b":2}\n```',
    'the body has other text before its JSON, such as a comment or a code fence',
  ],
  ['fare', `${FARE_COLUMNS}\r\n`, 'the body has a header and no row'],
  ['ride', deep, 'the JSON is nested more than 100 deep'],
  ['ride', Buffer.alloc(2 ** 20, 0xfe), 'the body is not valid UTF-8'],
  ['fare', ','.repeat(2 ** 20), 'the body is neither JSON nor rows of CSV'],
])('bad body %# becomes one dead letter, whole, and does not stop its batch', async (side, body, detail) => {
  const app = await start();
  const trips = tripsAt('08:10', 2);
  for (const [each, message] of Object.entries({ ride: aRide, fare: aFare }))
    await app.send(each, [message(trips[0]), ...(each === side ? [body] : []), message(trips[1])]);
  app.hubs[side][0].next = 0;
  await app.deliver(side);

  const letters = await app.letters();
  expect(letters.map((each) => [each.side, each.reason, each.detail])).toEqual([[side, 'malformed', detail]]);
  expect(Buffer.from(letters[0].body, letters[0].encoding).equals(Buffer.from(body))).toBe(true);
  expect((await app.status()).summary).toMatchObject({ trips: 2, [`${side}s`]: { read: 3, malformed: 1 } });
});

test('an object that the host parsed 10,000 deep becomes a dead letter too', async () => {
  const app = await start();
  await app.send('ride', [JSON.parse(deep)]);
  expect(await app.letters()).toMatchObject([{ detail: 'the JSON is nested more than 100 deep' }]);
});

test('50,000 trips in one slice and shard are all counted, and the status warns of paging', async () => {
  const app = await start({ env: { SHARD_COUNT: '1' } });
  const trips = tripsAt('08:10', 50_000);
  for (let at = 0; at < trips.length; at += 10_000) await app.sendTrips(trips.slice(at, at + 10_000));
  await app.sendFares([trips[0], trips.at(-1)]);
  expect(await app.brief()).toEqual(['08:00 50000 open 0']);
  await app.closeAll();
  expect(await app.rows()).toMatchObject([{ rides: 50_000, totalTip: 150_000, state: 'closed' }]);
  expect(await app.status()).toMatchObject({
    summary: { fares: { read: 50_002, repeated: 2, unmatched: 0 } },
    warnings: [{ code: 'paging', message: expect.stringContaining('SHARD_COUNT') }],
  });
});

test('a ride from "VTS" meets its fare from " vts", sent to another partition', async () => {
  const app = await start({ partitions: 8 });
  await app.sendRides([{ vendorId: 'VTS' }], 1);
  await app.sendFares([{ vendorId: ' vts' }], 6);
  expect(await app.brief()).toEqual(['08:00 1 open 0']);
});

test('a window of zero miles has no NaN and no Infinity, open or closed', async () => {
  const app = await start();
  await app.sendTrips(tripsAt('08:10', 2, { tripDistanceInMiles: 0 }));
  for (const state of ['open', 'closed']) {
    expect(await app.rows()).toMatchObject([{ state, totalTip: 6, tipPerMile: null, cardTipPerMile: null }]);
    expect((await app.ask('stats', 'format=csv')).body).toMatch(
      /,2,20\.00,6\.00,0\.00,10\.0000,3\.0000,,\n$/,
    );
    expect((await app.ask('ranking', 'format=csv')).body).toMatch(/^(?!.*(NaN|Infinity)).*Clinton/s);
    await app.closeAll();
  }
});

test('an implausible side is dead-lettered alone, and its partner waits', async () => {
  const app = await start();
  await app.sendTrips([{ tripDistanceInMiles: 1001 }]);
  expect(await app.letters()).toMatchObject([
    { reason: 'implausible', key: 'M1,H1,VTS,2013-01-01T08:10:00Z' },
  ]);
  expect((await app.status()).summary).toMatchObject({
    trips: 0,
    rides: { read: 1, implausible: 1, unmatched: 0 },
    fares: { read: 1, implausible: 0, unmatched: 1 },
  });
});

test('a trip is corrected upward and never downward, and each loser is a dead letter', async () => {
  const app = await start();
  await app.sendTrips([{}]);
  await app.closeAll();
  await app.sendFares([{ tip: 1 }]);
  await app.closeAll();
  expect(await app.rows()).toMatchObject([{ totalTip: 3, revision: 1 }]);

  await app.sendRides([{ tripDistanceInMiles: 3, pickupLon: WOODSIDE }]);
  await app.closeAll();
  expect(await app.rows()).toMatchObject([{ neighborhood: 'Woodside', totalMiles: 3, revision: 2 }]);
  expect(await app.stores.results.readStats([NAMES[HELLS]], { start: 0, end: 2e9 })).toMatchObject([
    { rides: 0 },
  ]);
  expect((await app.letters()).map(({ reason, body }) => [reason, JSON.parse(body)])).toMatchObject([
    ['conflict', { medallion: 'M1', fareAmount: 10, tipAmount: 1, card: true }],
    ['conflict', { medallion: 'M1', tripDistanceInMiles: 2, pickupNeighborhood: NAMES[HELLS] }],
  ]);
});
