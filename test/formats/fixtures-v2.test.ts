// test/fixtures/v2 is the pipeline of test/fixtures/v1 after version 2 went on with it. It never changes.
// Beside that one's trips it has these, all whole:
//
//   08:11   the ride sent again, with a passenger
//   08:40   two trips; one has a revised ride of 4 miles, and the other a void one
//   09:20   open
import { expect, test } from 'vitest';
import { ALL_TIME } from '../../src/domain/time/time.js';
import { revisionOf } from '../../src/domain/trip/packed-trip.js';
import { verify } from '../../src/pipeline/operations/verify.js';
import { findTrip } from '../../src/pipeline/status/waiting.js';
import { scanPages } from '../../src/pipeline/stored/cells.js';
import { readFirstPlaces } from '../../src/pipeline/stored/first-places.js';
import { second } from '../domain/records.js';
import { useAzurite } from '../support/azurite.js';
import { openFixture } from './open-fixture.js';
import { unpackFields } from '../support/halves.js';

const azurite = useAzurite();
const HELLS = "Hell's Kitchen/Clinton";
const open = () => openFixture(azurite, 'test/fixtures/v2');

test('version 2 of the totals, the ledger and live counters gives the windows and the accounting', async () => {
  const app = await open();
  const { body } = await app.ask(
    'stats',
    'format=csv&columns=rides,total_miles,card_rides,passengers,earnings_per_hour',
  );
  expect(
    body
      .split('\n')
      .slice(1, -1)
      .map((line) => line.slice(42)),
  ).toEqual([
    `${HELLS},1,2.00,,,`,
    'Astoria,1,0.00,1,,',
    `${HELLS},3,7.90,2,3,78.0000`,
    `${HELLS},2,4.00,,,`,
  ]);
  expect((await app.status()).summary).toMatchObject({
    trips: 7,
    rides: { read: 12, unmatched: 1, voided: 1, repeated: 3 },
    fares: { read: 10, unmatched: 0, voided: 1, repeated: 1 },
  });
  // The timer counts the closed window's refund anew, and closes the last hour.
  await app.closeAll();
  expect(
    await verify(app.pipeline, ALL_TIME, { repair: false, onFault: async () => undefined }),
  ).toMatchObject({ agrees: 2, differs: 0 });
});

test('version 2 of the pages keeps whole trips and their revisions, and the first places their names', async () => {
  const { pipeline, locator } = await open();
  const key = { medallion: 'M0', hackLicense: 'H1', vendorId: 'VTS', pickup: second('2013-01-01T08:40Z') };
  expect(revisionOf((await findTrip(pipeline, key)).words, 0, 'ride')).toBe(
    Date.parse('2026-01-01T00:00:00.001Z'),
  );
  const { value } = await scanPages(pipeline, { start: key.pickup, end: key.pickup + 1 }).next();
  expect(unpackFields(value.page.trips.words, 0, value.page.trips.texts)).toEqual({
    ...{ seconds: 600, passengers: 2, tolls: 0, total: 1400, payment: 'CRD', vendor: 'VTS' },
    ...{ pickupZone: 'a long zone id', pickupLon: 1, pickupLat: 40, dropoffLon: 0, dropoffLat: 40 + 1 / 30 },
  });
  expect(await readFirstPlaces(pipeline)).toEqual({ fingerprint: locator.fingerprint, names: locator.names });
});
