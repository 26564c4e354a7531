// What this release makes of data that version 1 stored. fixtures.test.ts says what the fixture holds.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { mergeIntoPage } from '../../src/domain/cells/merge.js';
import { waitingHalves } from '../../src/domain/cells/page.js';
import { decodePage, encodePage } from '../../src/domain/cells/page-codec.js';
import { arrivalsOf, unpackFields } from '../support/halves.js';
import { WORDS } from '../../src/domain/trip/packed-fields.js';
import { readManifest } from '../../src/pipeline/stored/manifest.js';
import { MAX_ENTITY_BYTES } from '../../src/pipeline/ports/entity-store.js';
import { LOCATOR, rideOf } from '../domain/records.js';
import { tripsAt } from '../pipeline/test-pipeline.js';
import { useAzurite } from '../support/azurite.js';
import { openFixture } from './open-fixture.js';

const azurite = useAzurite();
const HELLS = "Hell's Kitchen/Clinton";
const EIGHT = 'from=2013-01-01T08:00&to=2013-01-01T09:00';
const ASTORIA_RIDE = tripsAt('08:12', 1, {
  medallion: 'M1',
  tripDistanceInMiles: 0,
  pickupLon: 0,
  dropoffLon: 1,
});

test('the timer raises the manifest, and gives closed windows the sums that their cells can give', async () => {
  const app = await openFixture(azurite);
  const before = await app.rows();
  expect(before.map(({ cardRides }) => cardRides)).toEqual([null, null, null, null]);
  await app.tick(1);
  expect(await readManifest(app.pipeline)).toMatchObject({ version: 2, sweep: { left: [] } });
  const [pruned, , hells] = await app.rows();
  expect(pruned).toEqual(before[0]);
  // Its revision rises, since the refund in Astoria is no longer a ride.
  expect(hells).toEqual({
    ...before[2],
    cardRides: 1,
    cardTipShare: expect.any(Number),
    timedRides: 0,
    refunds: 0,
    revision: 3,
    updatedAt: expect.any(String),
  });
  const [day] = await app.rows(`window=1d&neighborhood=${HELLS}`);
  expect(day).toMatchObject({ rides: 4, cardRides: null });
});

test('a version-1 trip is filled in when it is sent again, with no letter, and can be corrected', async () => {
  const app = await openFixture(azurite);
  const letters = await app.letters();
  await app.sendRides(ASTORIA_RIDE.map((ride) => ({ ...ride, passengerCount: 3 })));
  await app.closeAll();
  expect((await app.rows(EIGHT))[0]).toMatchObject({ neighborhood: 'Astoria', refunds: 1, passengers: 0 });
  await app.sendRides(ASTORIA_RIDE.map((ride) => ({ ...ride, pickupLon: 1, revision: 1 })));
  await app.closeAll();
  expect(await app.rows(EIGHT)).toMatchObject([
    { neighborhood: HELLS, rides: 2, refunds: 1, passengers: null },
  ]);
  expect(await app.letters()).toEqual(letters);
});

test('under other boundaries version-1 trips go by name, until their records come again', async () => {
  const app = await openFixture(azurite);
  const names = ['East', HELLS, 'Unknown'];
  const locator = { ...LOCATOR, names, unknown: 2, fingerprint: 'other', locate: (lon) => lon };
  const env = { ...app.env, RESULTS_PREFIX: `${app.env.TABLE_PREFIX}b` };
  const switchTo = async (own, ownEnv) =>
    app.restart(ownEnv, { locator: own, results: (await azurite.stores(ownEnv)).results });
  const placed = async () => {
    await app.closeAll();
    return (await app.rows(EIGHT)).map(
      ({ neighborhood, rides, refunds }) => `${neighborhood} ${rides + refunds}`,
    );
  };
  await switchTo(locator, env);
  await expect(app.tick()).rejects.toThrow('run this release once with them');
  await switchTo(app.locator, app.env);
  await app.tick(1);

  await switchTo(locator, env);
  expect(await placed()).toEqual([`${HELLS} 2`, 'Unknown 1']);
  // This writes the first page anew, which must not cost its trips their first places.
  await app.sendFares(tripsAt('08:11', 1, { medallion: 'M1', fare: 99 }));
  const letters = await app.letters();
  await app.sendRides(ASTORIA_RIDE);
  expect(await placed()).toEqual(['East 1', `${HELLS} 2`]);
  expect(await app.letters()).toEqual(letters);

  await switchTo(app.locator, app.env);
  expect(await placed()).toEqual(['Astoria 1', `${HELLS} 2`]);
});

test('a full version-1 page with the longest keys takes whole trips, and only key texts give way', () => {
  const stored = gunzipSync(readFileSync('test/fixtures/v1-full-page/page.gz'));
  expect(MAX_ENTITY_BYTES - stored.length).toBeLessThan(4096);
  const page = decodePage(stored, 'the page');
  const whole = waitingHalves(page).map(({ key }, n) =>
    rideOf({
      ...{ medallion: key.medallion, revision: n * 1e12, tripTimeInSeconds: n, passengerCount: n % 7 },
      ...{ pickupLat: 40 + 1 / (n + 3), dropoffLat: 40 + 1 / (n + 7) },
      ...{ pickupLocationId: `${n}`.padStart(32, 'p'), dropoffLocationId: `${n}`.padStart(32, 'd') },
    }),
  );
  expect(mergeIntoPage(page, arrivalsOf(whole), 1792)).toMatchObject({
    changed: true,
    losers: [],
    overflow: [],
  });

  const bytes = encodePage(page);
  expect(bytes.length).toBeLessThanOrEqual(MAX_ENTITY_BYTES);
  const again = decodePage(bytes, 'the page');
  const { words, texts } = again.trips;
  expect(whole.map((_, n) => unpackFields(words, n * WORDS, texts))).toEqual(
    whole.map(({ fields }) => fields),
  );
  const medallions = waitingHalves(again).map(({ key }) => key.medallion);
  expect(new Set(medallions).size).toBe(1792);
  expect([medallions[0], medallions[1791][0]]).toEqual([whole[0].key.medallion, '?']);
});
