import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { beforeAll, describe, expect, test } from 'vitest';
import { storedWindows } from '../../../../src/pipeline/query/stored-windows.js';
import { HELLS, NAMES } from './served-app.js';

const hour = (n) => new Date(Date.UTC(2013, 0, 1, n, 30)).toISOString();
const hells = `neighborhood=${encodeURIComponent(HELLS)}`;

/** Thirty closed hours, a stray pickup on either side, a revised hour, an open one and a waiting ride. */
async function fillApp(app) {
  const hours = Array.from({ length: 30 }, (_, n) => n);
  await app.sendTrips([
    { time: '1900-01-01T00:30:00Z' },
    ...hours.flatMap((n) => [{ time: hour(n) }, { time: hour(n), from: NAMES[1], to: HELLS, tip: 1 }]),
    { time: hour(29), from: NAMES[0], miles: 0, fare: -4, tip: 0 },
    { time: '2088-01-01T00:30:00Z' },
  ]);
  await app.closeAll();
  await app.sendTrips([{ time: hour(28), tip: 5 }]);
  await app.closeAll();
  await app.sendTrips([{ time: hour(30) }, { time: hour(30), fare: null, medallion: "A#1?/'" }]);
}

/** What must hold on every results store. */
export function routesSuite(app) {
  describe('the routes', () => {
    let empty;
    beforeAll(async () => {
      empty = await app.json('stats');
      await fillApp(app);
    });

    test('an app with no data has no rows', () => {
      expect(empty).toEqual({ rows: [], next: null, label: 'synthetic', tz: 'UTC' });
    });

    test('the default view is the newest 24 windows, not 1900 or 2088', async () => {
      const { rows } = await app.json(`stats?${hells}`);
      expect([rows.length, rows[0].windowStart]).toEqual([24, '2013-01-01T07:00:00Z']);
      expect(rows.slice(-3)).toMatchObject([
        { neighborhood: HELLS, rides: 2, totalTip: 8, tipPerMile: 2, state: 'closed', revision: 2 },
        { rides: 1, state: 'closed', revision: 1 },
        { windowStart: '2013-01-02T06:00:00Z', rides: 1, state: 'open', revision: 0 },
      ]);
    });

    test('an open range reaches the strays, and rolls up by day', async () => {
      const { rows } = await app.json(`stats?from=1800-01-01&window=1d&${hells}`);
      expect(rows.map((row) => [row.windowStart.slice(0, 10), row.rides, row.state, row.revision])).toEqual([
        ['1900-01-01', 1, 'closed', 1],
        ['2013-01-01', 24, 'closed', 24],
        ['2013-01-02', 8, 'open', 7],
        ['2088-01-01', 1, 'closed', 1],
      ]);
    });

    test('a name with an apostrophe and a slash, or a comma, passes through every route', async () => {
      const day = 'from=2013-01-01&to=2013-01-02';
      const both = await app.json(`stats?${day}&window=1d&${hells}&neighborhood=Astoria,+Queens`);
      expect(both.rows.map((row) => row.neighborhood)).toEqual([NAMES[1], HELLS]);
      expect((await app.json(`ranking?${day}&${hells}`)).rows).toMatchObject([
        { rank: 1, neighborhood: HELLS, tipPerMile: 1.5 },
      ]);
      expect((await app.json(`ranking?${day}&by=dropoff&${hells}`)).rows).toMatchObject([
        { rank: 2, rides: 24, tipPerMile: 0.5 },
      ]);
      expect(await (await app.get(`routes?${day}&${hells}&format=csv`)).text()).toBe(
        `pickup,dropoff,rides\n${HELLS},"Astoria, Queens",24\n`,
      );
      expect((await app.json('neighborhoods')).features.map((each) => each.properties.name)).toEqual(NAMES);
    });

    test('zero miles give no ratio', async () => {
      const query = 'stats?neighborhood=%3D1%2B1';
      expect((await app.json(query)).rows).toMatchObject([
        { totalMiles: 0, tipPerMile: null, cardTipPerMile: null },
      ]);
      expect(await (await app.get(`${query}&format=csv`)).text()).toMatch(
        /,'=1\+1,0,-4\.00,0\.00,0\.00,,,,\n$/,
      );
    });

    test('CSV pages follow one another by their Link, which holds no key', async () => {
      const lines = async (response) => (await response.text()).split('\n').slice(1, -1);
      const paged = [];
      for (let url = `${app.url}/api/stats?from=1800-01-01&format=csv&limit=8&code=secret`; url;) {
        const response = await fetch(url);
        paged.push(...(await lines(response)));
        url = /^<(.+)>; rel="next"$/.exec(response.headers.get('link'))?.[1];
        expect(url ?? '').not.toContain('secret');
      }
      expect(paged).toHaveLength(64);
      expect(paged).toEqual(await lines(await app.get('stats?from=1800-01-01&format=csv')));
    });

    test('every reply fits the OpenAPI document', async () => {
      const document = await app.json('openapi.json');
      const ajv = addFormats(new Ajv({ strict: false })).addSchema(document, 'api');
      const asked = [
        ...Object.keys(document.paths)
          .filter((path) => document.paths[path].get)
          .map((path) => path.slice('/api/'.length)),
        ...[
          'stats?limit=1&window=3h&hop=1h',
          'windows?window=1d&limit=1',
          'ranking?to=1800-01-01',
          'routes?to=1800-01-01',
        ],
        ...['status?waiting=3', 'stats?neighborhood=Hell', 'health?verbose=1'],
      ];
      for (const path of asked) {
        const response = await app.get(path);
        const { content } = document.paths[`/api/${path.split('?')[0]}`].get.responses[response.status];
        const validate = ajv.getSchema(
          `api${content[response.headers.get('content-type').split(';')[0]].schema.$ref}`,
        );
        validate(await response.json());
        expect([path, validate.errors]).toEqual([path, null]);
        expect(validate({})).toBe(false);
      }
      const limit = document.paths['/api/stats'].get.parameters.find(({ name }) => name === 'limit');
      expect(limit.schema).toEqual({ type: 'integer', minimum: 1, maximum: 10_000 });
    });

    test('a stored window decodes only the neighborhoods that are asked for', async () => {
      const source = storedWindows(app.pipeline);
      const entries = await source.list({ start: 0, end: Date.parse(hour(1)) / 1000 }, 1, 'oldest');
      const [all] = await source.read(entries, false);
      const [one] = await source.read(entries, false, [2]);
      expect([...all.pickups.keys()]).toEqual([1, 2]);
      expect(one).toEqual({ ...all, pickups: new Map([[2, all.pickups.get(2)]]) });
    });

    test('a late half in an hour with no trip holds its day open until the timer has seen it', async () => {
      const day = async () => (await app.json('stats?window=1d&to=1900-01-02')).rows;
      const late = { time: '1900-01-01T05:30:00Z', medallion: 'late' };
      await app.sendTrips([{ ...late, fare: null }]);
      expect(await day()).toMatchObject([{ rides: 1, state: 'open', revision: 1 }]);
      await app.closeAll();
      expect(await day()).toMatchObject([{ rides: 1, state: 'closed', revision: 1 }]);
      await app.sendTrips([late]);
      await app.closeAll();
      expect(await day()).toMatchObject([{ rides: 2, state: 'closed', revision: 3 }]);
    });
  });
}
