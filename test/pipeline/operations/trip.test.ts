import { expect, test } from 'vitest';
import { statusText } from '../../../src/cli/shared/output/status.js';
import { fareRow, HELLS, NAMES } from '../../domain/records.js';
import { tripsAt } from '../test-pipeline.js';
import { useAzurite } from '../../support/azurite.js';
import { CONTROL, sendMorning, storedApp } from './stored-app.js';

const azurite = useAzurite();

test('a counted trip shows its window, neighborhood and amounts, and the version that lost', async () => {
  const app = await sendMorning(await storedApp(azurite.env()));
  await app.sendFares(tripsAt('08:10:00', 1, { tip: 2 }));
  const { code, stdout } = await app.cli('trip m0_h1_vts_2013-01-01 08:10:00');
  expect(code).toBe(0);
  expect(stdout.split('\n')).toEqual([
    'Trip         M0,H1,VTS,2013-01-01T08:10:00Z',
    `State        counted, in ${NAMES[HELLS]} in the window from 2013-01-01T08:00:00Z`,
    'Window       2013-01-01T08:00:00Z to 2013-01-01T09:00:00Z, closed, revision 1',
    `Ride         2.00 miles, from ${NAMES[HELLS]} to Astoria`,
    'Fare         10.00 and a tip of 3.00, by card',
    expect.stringMatching(/^Dead letter {2}conflict\/fare\/\w{32}: a greater version/),
    '',
  ]);
  const env = { UNITS: 'km', CURRENCY: 'EUR' };
  expect((await app.cli('trip m0_h1_vts_2013-01-01 08:10:00', { env })).stdout).toMatch(
    /Ride +3\.2 km, .*\nFare +€10\.00 and a tip of €3\.00/,
  );
});

test('a trip that is not counted says why', async () => {
  const app = await sendMorning(await storedApp(azurite.env()));
  await app.sendRides(tripsAt('12:00:00', 1, { tripDistanceInMiles: 5000 }));
  const trip = (time) => app.json(['trip', fareRow(tripsAt(time)[0])]);
  expect(await trip('08:20:00')).toMatchObject({
    ...{ state: 'waiting', ride: { miles: 2 }, fare: null, shiftHours: null },
    deadLetters: [{ side: 'fare', reason: 'malformed', detail: 'tip "ERR" is not a number' }],
  });
  expect(await trip('12:00:00')).toMatchObject({
    state: 'rejected',
    deadLetters: [{ reason: 'implausible' }],
  });
  expect(await trip('08:10:01')).toMatchObject({ state: 'unseen', ride: null, fare: null, deadLetters: [] });
});

test('a key is taken as status prints it, whatever is in it, and a shifted partner is pointed out', async () => {
  const app = await storedApp({ ...azurite.env(), TIME_ZONE: 'America/New_York' });
  const medallion = 'a#1?/\', "é_\u001b[2J\u009b\u202e\\u0041';
  await app.sendRides([{ medallion, pickupTime: '2013-01-01T08:10:00+00:00' }]);
  await app.sendFares([
    { medallion: `"${medallion.replaceAll('"', '""')}"`, pickupTime: '2013-01-01 08:10:00' },
  ]);
  const printed = statusText(await app.status(5), '');
  for (const [side, hint] of [
    ['ride', 'A fare of this cab waits 5 hours later'],
    ['fare', 'A ride of this cab waits 5 hours earlier'],
  ]) {
    const [, key] = new RegExp(`^${side} +(".*)$`, 'm').exec(printed);
    const { stdout } = await app.cli(['trip', key]);
    expect(stdout).toContain(`Trip         ${key}\nState        waiting`);
    expect(stdout).toContain(hint);
    expect(stdout).not.toMatch(CONTROL);
  }
});

test.each([
  ['M0,H1,VTS', 'is not a key'],
  [`${'M'.repeat(500)},H1,VTS,2013-01-01T08:10`, 'over 400 bytes'],
])('a wrong key is a wrong call (%#)', async (key, cause) => {
  const app = await storedApp(azurite.env());
  expect(await app.cli(['trip', key])).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
});
