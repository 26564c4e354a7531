import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, vi } from 'vitest';
import { DEFAULTS } from '../../../../src/adapters/settings.js';
import { loadFunctions } from '../../../../src/local/host.js';
import { serve } from '../../../../src/local/http-server.js';
import { ingest } from '../../../../src/pipeline/ingest/ingest.js';
import { tick } from '../../../../src/pipeline/close/tick.js';
import { useAzurite } from '../../../support/azurite.js';

export const HELLS = "Hell's Kitchen/Clinton";
export const NAMES = ['=1+1', 'Astoria, Queens', HELLS];

/** Each is a square, one degree wide, east of the one before. */
const boundaries = {
  type: 'FeatureCollection',
  features: NAMES.map((name, at) => {
    const ring = [
      [0, 40],
      [1, 40],
      [1, 41],
      [0, 41],
      [0, 40],
    ].map(([lon, lat]) => [lon + at - 75, lat]);
    return { type: 'Feature', properties: { name }, geometry: { type: 'Polygon', coordinates: [ring] } };
  }),
};
const lonOf = (name) => NAMES.indexOf(name) - 74.5;

/** The registered HTTP functions, served in this process over real stores. A test file can have one. */
export function useServedApp(moreEnv = () => ({})) {
  const azurite = useAzurite();
  const sent = { ride: 0, fare: 0 };
  let folder = undefined;
  let server = undefined;
  let runtime = undefined;
  let medallions = 0;
  let idle = false;
  const partitions = async (side) => [
    {
      id: '0',
      isEmpty: idle,
      firstSequenceNumber: 0,
      lastSequenceNumber: sent[side] - 1,
      lastEnqueuedMs: Date.now(),
    },
  ];

  async function send(side, bodies) {
    const events = bodies.map((body) => ({ body, sequenceNumber: sent[side]++, enqueuedMs: Date.now() }));
    await ingest(app.pipeline, { side, partition: '0', events });
  }

  const app = {
    url: '',
    host: undefined,
    pipeline: undefined,
    logged: [],
    get: (path, init = {}) => fetch(`${app.url}/api/${path}`, init),
    json: async (path) => (await app.get(path)).json(),
    /** Sends both halves of each trip, or the ride alone when its `fare` is null. */
    async sendTrips(given) {
      const trips = given.map((trip) => ({
        from: HELLS,
        to: NAMES[1],
        miles: 2,
        fare: 10,
        tip: 3,
        medallion: `M${++medallions}`,
        ...trip,
      }));
      const rides = trips.map(({ medallion, time, miles, from, to }) => ({
        ...{ medallion, hackLicense: 'H', vendorId: 'VTS', pickupTime: time, tripDistanceInMiles: miles },
        ...{ pickupLon: lonOf(from), pickupLat: 40.5, dropoffLon: lonOf(to), dropoffLat: 40.5 },
      }));
      const fares = trips.filter(({ fare }) => fare !== null);
      await send('ride', rides);
      await send(
        'fare',
        fares.map(
          ({ medallion, time, fare, tip }) => `${medallion},H,VTS,${time},CRD,${fare},0,0,${tip},0,0`,
        ),
      );
    },
    /** Runs the timer with every partition idle. */
    async closeAll() {
      idle = true;
      await tick(app.pipeline);
      idle = false;
    },
  };

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'tipstream-api-'));
    const file = join(folder, 'places.geojson');
    writeFileSync(file, JSON.stringify(boundaries));
    const own = { NEIGHBORHOOD_FILE: file, DATA_LABEL: 'synthetic', CALENDAR_ZONE: 'UTC' };
    const env = { ...azurite.env(), ...own, ...moreEnv() };
    for (const name of [...Object.keys(DEFAULTS), 'TIPSTREAM_URL', 'TIPSTREAM_KEY'])
      vi.stubEnv(name, env[name]);
    vi.stubEnv('TIPSTREAM_AZD', 'off');
    const warn = (message) => app.logged.push(message);
    runtime = await import('../../../../src/functions/runtime.js');
    runtime.override({ hubs: { partitions, close: async () => undefined }, warn });
    app.host = await loadFunctions(() => import('../../../../src/functions/http.js'), warn);
    app.pipeline = (await runtime.runtime()).pipeline;
    server = await serve(app.host, 0);
    app.url = server.url;
  });
  afterAll(async () => {
    await server?.close();
    await runtime?.closeRuntime();
    rmSync(folder, { recursive: true, force: true });
  });
  return app;
}
