// The limits of docs/guarantees.md, at their edges. Those of boundary files are in test/adapters/boundaries.
import { describe, expect, test } from 'vitest';
import { decode } from '../support/halves.js';
import { emptyWindow, routeOf } from '../../src/domain/totals/totals.js';
import { decodeDetails, encodeDetails } from '../../src/domain/totals/window-codec.js';
import { aFare, aRide, RULES, second } from '../domain/records.js';
import { useAzurite } from '../support/azurite.js';
import { bytesOf, testPipeline, tripsAt } from './test-pipeline.js';

const azurite = useAzurite();
const MIB = 2 ** 20;

describe.each([
  ['ride', aRide],
  ['fare', aFare],
])('a %s', (side, message) => {
  /** Why each of the two forms of a body is rejected by a trigger, or nothing. */
  async function faultsOf(text) {
    const faults = [];
    for (const body of [text, bytesOf(text)]) {
      const app = testPipeline();
      await app.send(side, [body]);
      faults.push(...(await app.letters()).map(({ detail }) => detail));
    }
    return faults;
  }

  test.each(['x', 'é'])('may have its limit of %s, and no more', async (letter) => {
    const room = 8 * MIB - message({}).length;
    const size = Buffer.byteLength(letter);
    const filler = letter.repeat(Math.floor(room / size)) + 'x'.repeat(room % size);
    expect(await faultsOf(message({}) + ' '.repeat(room))).toEqual([]);
    expect(await faultsOf(`${message({})}${filler}x`)).toEqual(
      Array(2).fill('the body is longer than the limit of 8 MiB'),
    );
  });

  test.each(['X'.repeat(395), `${'É'.repeat(197)}X`])(
    'may have a key of 400 bytes (%#)',
    async (medallion) => {
      expect(await faultsOf(message({ medallion }))).toEqual([]);
      expect(await faultsOf(message({ medallion: `${medallion}X` }))).toEqual(
        Array(2).fill('medallion, hack license and vendor are longer than 400 bytes together'),
      );
    },
  );
});

test('JSON may be nested 100 deep, and brackets in text do not count', () => {
  const nested = (depth) =>
    aRide({ note: 0 }).replace(/0}$/, `${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`);
  for (const form of [String, JSON.parse]) {
    expect(decode('ride', form(nested(100)), RULES).side).toBe('ride');
    expect(decode('ride', form(nested(101)), RULES).detail).toBe('the JSON is nested more than 100 deep');
  }
  expect(decode('ride', aRide({ note: `"${'['.repeat(500)}` }), RULES).side).toBe('ride');
});

test('a long value is cut short in the reason for its rejection', () => {
  expect(decode('fare', aFare({ tip: '9'.repeat(MIB) }), RULES).detail).toBe(
    `tip "${'9'.repeat(60)}…" is beyond ±10,000, the bound that MAX_FARE and CURRENCY set`,
  );
});

test('a page full of waiting halves with the longest keys fits one entity', async () => {
  const app = testPipeline({ stores: await azurite.stores(), env: { SHARD_COUNT: '1' } });
  const trips = tripsAt('08:10', app.pipeline.pageCapacity + 1);
  await app.sendRides(trips.map((trip) => ({ ...trip, medallion: trip.medallion.padEnd(395, '.') })));
  expect((await app.status()).waiting.rides).toBe(trips.length);
});

test('pickups in the years 1 and 9999 are stored and served', async () => {
  const app = testPipeline({ stores: await azurite.stores() });
  await app.sendTrips([...tripsAt('0001-01-01T00:00:00'), ...tripsAt('9999-12-31T23:59:59')]);
  await app.closeAll();
  expect(await app.brief('from=0001-01-01')).toEqual([
    '0001-01-01T00:00 1 closed 1',
    '9999-12-31T23:00 1 closed 1',
  ]);
});

test('routes sum 10,000 windows with trips, and past that name a range that fits', async () => {
  const app = testPipeline({ env: { WINDOW_INTERVAL: '1s', SHARD_COUNT: '1' } });
  const timeAt = (index) => new Date((second('2013-01-01') + index) * 1000).toISOString();
  await app.sendTrips(Array.from({ length: 10_001 }, (_, index) => ({ pickupTime: timeAt(index) })));
  await app.closeAll();
  const refused = await app.ask('routes', 'from=2013-01-01');
  expect(JSON.parse(refused.body)).toMatchObject({
    status: 400,
    parameter: 'to',
    detail: expect.stringMatching(/more than 10,000 stored windows .* 2013-01-01T02:46:40Z fits/),
  });
  const fitting = await app.ask('routes', 'from=1900-01-01&to=2013-01-01T02:46:40Z');
  expect(JSON.parse(fitting.body).rows).toMatchObject([{ rides: 10_000 }]);
});

test('a window keeps its 70,000 commonest routes, and says so', () => {
  const routes = new Map(Array.from({ length: 70_000 }, (_, index) => [routeOf(index >> 8, index & 255), 2]));
  const stored = (more) =>
    decodeDetails(encodeDetails({ ...emptyWindow(), routes: new Map([...more, ...routes]) }), 'a row');
  const whole = stored([]);
  const cut = stored([[routeOf(0, 300), 1]]);
  expect([whole.routes.size, whole.routesCut]).toEqual([70_000, false]);
  expect([cut.routes.size, cut.routesCut, cut.routes.has(routeOf(0, 300))]).toEqual([70_000, true, false]);
});
