import { resolve } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { loadBoundaries } from '../../../src/adapters/boundaries/load-boundaries.js';
import { readSettings } from '../../../src/adapters/settings.js';
import { openStores } from '../../../src/adapters/stores.js';
import { noTelemetry } from '../../../src/pipeline/ports/telemetry.js';
import { WOODSIDE } from '../../domain/records.js';
import { testPipeline, tripsAt } from '../test-pipeline.js';
import { runCli } from '../../support/cli.js';

/** The neighborhoods of `aRide`, as a file that the command line can load. */
export const STRIP = resolve('test/pipeline/operations/strip.geojson');

export const EVERY_KEY = { partitions: ['0', 'z'] };

/** A pipeline on real stores that the test drives as triggers and a timer would, with the command line beside it. */
export async function storedApp(given, parts = {}) {
  const env = { NEIGHBORHOOD_FILE: STRIP, ...given };
  const settings = readSettings(env);
  const stores = await openStores(settings, noTelemetry);
  onTestFinished(() => stores.results.close());
  const { locator } = await loadBoundaries(settings.boundaries, { settings, warn: () => undefined });
  const app = testPipeline({ stores, env, locator, ...parts });
  /** `args` is a list, or a line to split at its spaces. */
  const cli = (args, options = {}) =>
    runCli(typeof args === 'string' ? args.split(' ') : args, {
      ...options,
      env: { ...env, ...options.env },
    });
  return Object.assign(app, {
    env,
    cli,
    /** What a command prints as JSON, once it has exited with `code`. */
    async json(args, code = 0, options = {}) {
      const words = typeof args === 'string' ? args.split(' ') : args;
      const run = await cli([...words, '--format', 'json'], options);
      expect(run.code, run.stderr).toBe(code);
      return JSON.parse(run.stdout);
    },
    summary: async () => (await app.status()).summary,
    /** All that a reader can get: statistics, drop-offs, routes, and the rows of `neighborhoodstats`. */
    async results() {
      const ask = async (route, more = '') =>
        (await app.ask(route, `from=1800-01-01&format=csv${more}`)).body;
      const year = { start: Date.UTC(2012, 11) / 1000, end: Date.UTC(2013, 1) / 1000 };
      const copies = (await stores.results.readStats(locator.names, year))
        .map((row) => [row.windowEnd, row.neighborhood, row.rides, row.totalFare, row.totalTip].join())
        .sort();
      return [await ask('stats'), await ask('ranking', '&by=dropoff'), await ask('routes'), copies];
    },
  });
}

/** Nine trips in three closed windows, a ride that waits at 08:20, and a fare that is malformed. */
export async function sendMorning(app) {
  await app.sendTrips([
    ...tripsAt('08:10:00', 3),
    ...tripsAt('08:40:00', 1, { pickupLon: WOODSIDE, tip: 1 }),
    ...tripsAt('09:10:00', 3),
    ...tripsAt('10:50:00', 2),
  ]);
  await app.sendTrips(tripsAt('08:20:00', 1, { tip: 'ERR' }));
  await app.closeAll();
  return app;
}

export async function empty(table) {
  for (const key of await table.keys(EVERY_KEY)) await table.remove(key);
}

/** Turns one bit in the oldest page, and gives the page as it was. */
export async function damageFirstPage({ stores: { cells } }, at = 9) {
  const [page] = await cells.list({ ...EVERY_KEY, limit: 1 });
  await cells.overwrite(
    page,
    page.data.map((byte, index) => (index === at ? byte ^ 8 : byte)),
  );
  return page;
}

/** Any control character but the line feed. */
export const CONTROL = /[^\P{Cc}\n]|[\u202A-\u202E]/u;
