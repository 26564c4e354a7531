import { beforeAll, expect, test } from 'vitest';
import { DEFAULTS } from '../../src/adapters/settings.js';
import { ROUTES } from '../../src/pipeline/query/api/route-names.js';
import { HELLS } from './query/api/served-app.js';
import { runCli } from '../support/cli.js';

const MEDALLION = "A#1?/'";
const at = (minute) => `2013-01-01T08:${minute}:00Z`;
const keyAt = (minute) => `${MEDALLION},H,VTS,${at(minute)}`;

/** A medallion that no Table key or blob name may hold, and a neighborhood that would end a string or a path. */
export function oddNamesSuite(app) {
  const hells = `neighborhood=${encodeURIComponent(HELLS)}`;
  const command = async (...args) => {
    const env = Object.fromEntries(Object.keys(DEFAULTS).map((name) => [name, process.env[name]]));
    const { code, stdout, stderr } = await runCli(args, { env });
    expect(code, stderr).toBe(0);
    return stdout;
  };
  let whileOpen;

  beforeAll(async () => {
    const trip = { medallion: MEDALLION, from: HELLS, to: HELLS };
    await app.sendTrips([
      { ...trip, time: at(10) },
      { ...trip, time: at(20), tip: 'abc' },
    ]);
    whileOpen = await app.json(`stats?${hells}`);
    await app.closeAll();
    await app.sendTrips([{ ...trip, time: at(10), miles: 6 }]);
    await app.closeAll();
  });

  test('odd names pass through live counters, a closed row and its copy', async () => {
    expect(whileOpen.rows).toMatchObject([{ neighborhood: HELLS, state: 'open', tipPerMile: 1.5 }]);
    expect(await app.pipeline.results.readStats([HELLS], { start: 0, end: 2e9 })).toMatchObject([
      { neighborhood: HELLS, rides: 1, totalMiles: 6, revision: 2 },
    ]);
  });

  test('odd names come out of every route that has names', async () => {
    const replies = {
      [`stats?${hells}`]: { rows: [{ neighborhood: HELLS, state: 'closed', tipPerMile: 0.5 }] },
      [`ranking?${hells}&by=dropoff`]: { rows: [{ neighborhood: HELLS, rides: 1 }] },
      [`routes?${hells}`]: { rows: [{ pickup: HELLS, dropoff: HELLS, rides: 1 }] },
      [`trips?${hells}`]: { rows: [{ pickup: HELLS, dropoff: HELLS, miles: 6 }] },
      [`profile?${hells}`]: { rows: [{ rides: 1, totalMiles: 6 }] },
      [`unusual?${hells}`]: { rows: [] },
      [`forecast?${hells}`]: { rows: [], weeks: 0 },
      neighborhoods: { features: [{}, {}, { properties: { name: HELLS } }] },
      'status?waiting=5': { waiting: { oldest: [{ side: 'ride', pickupTime: expect.any(String) }] } },
    };
    for (const [path, reply] of Object.entries(replies)) expect(await app.json(path)).toMatchObject(reply);
    const asked = Object.keys(replies).map((path) => path.split('?')[0]);
    expect(ROUTES.filter((route) => !asked.includes(route))).toEqual(['windows', 'health', 'openapi.json']);
    expect(await (await app.get('stats?format=csv')).text()).toContain(`Z,${HELLS},1,10.00,3.00,6.00,`);
  });

  test('odd names are found by the commands, in cells and dead letters', async () => {
    const status = await command('status', '--url', app.url, '--waiting', '5', '--format', 'json');
    expect(JSON.parse(status).waiting.oldest).toMatchObject([{ side: 'ride', key: keyAt(20) }]);
    expect(await command('trip', keyAt(10))).toContain(HELLS);
    const letters = (await command('dead-letters', 'list', '--format', 'jsonl')).trim().split('\n');
    expect(
      letters.map((line) => JSON.parse(line)).sort((a, b) => a.reason.localeCompare(b.reason)),
    ).toMatchObject([
      { reason: 'conflict', key: keyAt(10), body: expect.stringContaining(HELLS) },
      { reason: 'malformed', key: keyAt(20), body: expect.stringContaining(MEDALLION) },
    ]);
  });
}
