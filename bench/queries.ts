import { randomBytes } from 'node:crypto';
import pMap from 'p-map';
import { Dice } from '../generator/sample/dice.js';
import { loadBoundaries } from '../src/adapters/boundaries/load-boundaries.js';
import { createClient } from '../src/adapters/cassandra/client.js';
import { MemoryResults } from '../test/support/memory/results.js';
import { readSettings, type CassandraSettings } from '../src/adapters/settings.js';
import { openStores } from '../src/adapters/stores.js';
import { systemClock } from '../src/adapters/system-clock.js';
import { revise } from '../src/domain/totals/revise.js';
import { DAY, daysOf, formatTime, type Span } from '../src/domain/time/time.js';
import { emptyWindow, routeOf, totalsAt, type WindowTotals } from '../src/domain/totals/totals.js';
import { startAzurite } from '../scripts/azurite.js';
import { LocalHubs } from '../src/local/local-hubs.js';
import { sumWindows } from '../src/pipeline/close/store-sums.js';
import type { WindowRow } from '../src/pipeline/ports/results-store.js';
import { enterInLedger, readLedgerOf } from '../src/pipeline/stored/ledger.js';
import { ensureManifest } from '../src/pipeline/stored/manifest.js';
import { createPipeline, type Pipeline } from '../src/pipeline/pipeline.js';
import { noTelemetry } from '../src/pipeline/ports/telemetry.js';
import { pinnedManifest } from '../src/pipeline/stored/results-pin.js';
import { withDev } from './commands.js';
import { peakMbOf } from './processes.js';
import { progress } from './report.js';
import { countsOf } from '../src/domain/totals/counts.js';
import { SUMS } from '../src/domain/totals/sums.js';

export interface QueryOptions {
  /** `host:port` of a Cassandra. The benchmark makes a keyspace there, and drops it. Without one, Azurite serves. */
  cassandra: string | undefined;
  /** Timed requests for each figure. */
  requests: number;
  /** New processes for each figure of a first question. */
  runs: number;
  /** How many days are stored in each round, in ascending order and at least 30. */
  days: readonly number[];
  /** The length of a stored window. */
  windowSeconds: number;
}

export interface QueryFigures {
  storedDays: number;
  query: string;
  rows: number;
  /** The first request, which finds only what the questions before it left in the caches. */
  firstMs: number;
  p50Ms: number;
  p95Ms: number;
  /** Of the app, up to the end of this question. */
  peakMb: number;
}

interface Timing {
  rows: number;
  tookMs: number;
}

type Roll = (least: number, most: number) => number;

const END = daysOf(2014, 1, 1) * DAY;
const WARM_UP_REQUESTS = 20;
const ROUTES_A_PLACE = 10;
const KINDS_OF_WINDOW = 100;

/** Each is also asked as the very first question of new processes. */
const COLD = [
  'all days, ranked',
  'all but a month, ranked',
  'all weekdays from 6 to 22, ranked',
  'all days, as a profile',
];

/** Every neighborhood has rides in every hour, which is more than a real hour has. */
function busyWindow(places: number, roll: Roll): WindowTotals {
  const hour = emptyWindow();
  for (let place = 0; place < places; place++) {
    const rides = roll(1, 200);
    // Sums of the size that so many rides give, and larger still where they are of products.
    const totals = totalsAt(hour.pickups, place);
    for (const { slot, parts } of SUMS)
      totals.sums[slot] = rides * (slot === 0 ? 1 : roll(50, parts > 1 ? 200_000 : 2000));
    for (let n = 0; n < ROUTES_A_PLACE; n++)
      hour.routes.set(routeOf(place, roll(0, places - 1)), roll(1, 20));
    hour.trips += rides;
  }
  return { ...hour, dropoffs: hour.pickups };
}

/**
 * Writes closed windows and their sums as the timer would, but for the copies in `neighborhoodstats`, which the API
 * never reads. `written` holds the same rows, so that they need not be read back to be summed.
 */
async function storeWindows(
  pipeline: Pipeline,
  span: Span,
  written: MemoryResults,
  roll: Roll,
): Promise<void> {
  const kinds = Array.from({ length: KINDS_OF_WINDOW }, () => {
    const hour = busyWindow(pipeline.locator.names.length, roll);
    return { ...revise(undefined, hour, 'an hour'), ...countsOf(hour), version: 1, stamp: 1, final: false };
  });
  const rows = pipeline.windowing
    .over(span)
    .map((window) => ({ ...window, ...kinds[roll(0, kinds.length - 1)], updatedAtMs: Date.now() }));
  for (const row of rows) await written.replaceWindow(row);
  await enterInLedger(pipeline, rows, await readLedgerOf(pipeline, rows));
  async function store(row: WindowRow): Promise<void> {
    if (!(await pipeline.results.replaceWindow(row)))
      throw new Error(`${formatTime(row.start)} was stored already`);
  }
  const results = { ...pipeline.results, readWindows: written.readWindows.bind(written) };
  await Promise.all([pMap(rows, store, { concurrency: 8 }), sumWindows({ ...pipeline, results })]);
}

export async function dropKeyspace(settings: CassandraSettings): Promise<void> {
  const client = await createClient(settings, 60_000, 'localOne');
  await client.execute(`DROP KEYSPACE IF EXISTS ${settings.keyspace}`).finally(() => client.shutdown());
}

/** One request, until its whole body has been received and decompressed. */
async function timeOne(url: string): Promise<Timing> {
  const startedMs = performance.now();
  const response = await fetch(url, { headers: { 'accept-encoding': 'br, gzip' } });
  const body = await response.text();
  const tookMs = performance.now() - startedMs;
  const reply = JSON.parse(body) as { rows?: unknown[]; next?: string | null };
  if (!reply.rows?.length || reply.next)
    throw new Error(`${url} gave no whole answer: ${body.slice(0, 200)}`);
  return { rows: reply.rows.length, tookMs };
}

/** One request at a time. The percentiles leave out those that `warmUp`. */
async function time(
  request: () => Promise<Timing>,
  requests: number,
  warmUp: number,
): Promise<Omit<QueryFigures, 'storedDays' | 'query' | 'peakMb'>> {
  const timings = await pMap(Array.from({ length: warmUp + requests }), request, { concurrency: 1 });
  const sorted = timings.slice(warmUp).sort((a, b) => a.tookMs - b.tookMs);
  const percentile = (share: number): number => sorted[Math.ceil(requests * share) - 1].tookMs;
  return {
    rows: timings[0].rows,
    firstMs: timings[0].tookMs,
    p50Ms: percentile(0.5),
    p95Ms: percentile(0.95),
  };
}

/** Each request draws its own day and neighborhood from all that is stored. */
function queriesOver(
  days: number,
  byHour: string,
  names: readonly string[],
  roll: Roll,
): Record<string, () => string> {
  const range = (length: number): string => {
    const end = END - roll(0, days - length) * DAY;
    return `from=${formatTime(end - length * DAY)}&to=${formatTime(end)}`;
  };
  const all = range(days);
  return {
    'the newest window': () => 'stats?last=1',
    'a day of all neighborhoods, by hour': () => `stats?${range(1)}&limit=10000${byHour}`,
    'the same, with two measures': () => `stats?${range(1)}&limit=10000&columns=rides,tipPerMile${byHour}`,
    'a day of all neighborhoods, ranked': () => `ranking?${range(1)}`,
    'a month of one neighborhood, by hour': () =>
      `stats?${range(30)}&neighborhood=${encodeURIComponent(names[roll(0, names.length - 1)])}${byHour}`,
    'all days, ranked': () => `ranking?${all}`,
    'all but a month, ranked': () => `ranking?${range(Math.max(days - 30, 15))}`,
    'all days, as a profile': () => `profile?${all}`,
    'all Fridays from 18 to 22, ranked': () => `ranking?${all}&days=fri&hours=18-22`,
    'all weekdays from 6 to 22, ranked': () => `ranking?${all}&days=mon-fri&hours=6-22`,
  };
}

/** Times the API over HTTP with more and more synthetic windows stored. Needs a build. */
export async function benchQueries({
  cassandra,
  requests,
  runs,
  days,
  windowSeconds,
}: QueryOptions): Promise<QueryFigures[]> {
  const dice = new Dice(2013);
  const roll: Roll = (least, most) => least + dice.below(most - least + 1);
  const azurite = await startAzurite();
  const env = {
    STORAGE_CONNECTION_STRING: azurite.connectionString,
    CASSANDRA_CONTACT_POINTS: cassandra,
    CASSANDRA_KEYSPACE: `bench${randomBytes(4).toString('hex')}`,
    WINDOW_INTERVAL: `${windowSeconds}s`,
    DATA_LABEL: 'synthetic',
  };
  const settings = readSettings(env);
  const stores = await openStores(settings, noTelemetry);
  try {
    const { locator } = await loadBoundaries(settings.boundaries, { warn: console.warn });
    const parts = {
      settings,
      locator,
      hubs: new LocalHubs(),
      telemetry: noTelemetry,
      clock: systemClock,
      warn: console.warn,
    };
    const pipeline = createPipeline({ ...stores, ...parts });
    await pinnedManifest(pipeline, await ensureManifest(pipeline));
    const figures: QueryFigures[] = [];
    const written = new MemoryResults();
    let storedFrom = END;
    for (const storedDays of days) {
      progress(`storing ${storedDays} days`);
      await storeWindows(pipeline, { start: END - storedDays * DAY, end: storedFrom }, written, roll);
      storedFrom = END - storedDays * DAY;
      const queries = queriesOver(
        storedDays,
        windowSeconds === 3600 ? '' : '&window=1h',
        locator.names,
        roll,
      );
      for (const name of COLD) {
        const query = `${name}, first in a new process`;
        progress(query);
        const request = (): Promise<Timing> =>
          withDev([], env, ({ url }) => timeOne(`${url}/api/${queries[name]()}`));
        figures.push({ storedDays, query, ...(await time(request, runs, 0)), peakMb: NaN });
      }
      await withDev([], env, async ({ url, pid }) => {
        for (const [query, next] of Object.entries(queries)) {
          progress(query);
          const timed = await time(
            () => timeOne(`${url}/api/${next()}`),
            requests,
            Math.min(requests, WARM_UP_REQUESTS),
          );
          figures.push({ storedDays, query, ...timed, peakMb: peakMbOf(pid) });
        }
      });
    }
    return figures;
  } finally {
    await stores.results.close();
    await azurite.stop();
    if (settings.cassandra) await dropKeyspace(settings.cassandra);
  }
}
