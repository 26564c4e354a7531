import { loadBoundaries } from '../../../adapters/boundaries/load-boundaries.js';
import { withDeadline } from '../../../adapters/deadline.js';
import type { Environment, Settings } from '../../../adapters/settings.js';
import { accountOf } from '../../../adapters/storage/account.js';
import type { CallLimits } from '../../../adapters/storage/caller.js';
import { openStores } from '../../../adapters/stores.js';
import type { Locator } from '../../../domain/geo/locator.js';
import { SIDES } from '../../../domain/trip/records.js';
import { checkCanBegin, MANIFEST_KEY, readManifest } from '../../../pipeline/stored/manifest.js';
import type { Stores } from '../../../pipeline/ports/parts.js';
import { noTelemetry } from '../../../pipeline/ports/telemetry.js';
import { pinnedManifest } from '../../../pipeline/stored/results-pin.js';
import { commandPipeline } from '../../shared/connect/connect-pipeline.js';
import { counted } from '../../shared/terminal.js';
import { checkHub } from './check-hub.js';
import { checkCassandra } from './check-cassandra.js';
import { checkSettings } from './check-settings.js';
import { fault, faultOf, note, ok, type Finding, type Part, type Verdict } from './finding.js';

/** What the checks of the first round learn, for that of the manifest. */
interface Learned {
  locator?: Locator;
  stores?: Stores;
  results?: { pin: string | undefined };
}

/** Loading a million vertices and drawing their map took about 400 MB, and the app needs some of its own. */
const VERTICES_IN_512_MB = 750_000;

const START_SERVERS = 'locally, start the servers with: docker compose up -d --wait';

const MENDS: Record<Exclude<Part, 'settings'>, string> = {
  boundaries: 'Check that NEIGHBORHOOD_FILE can be read from here.',
  'ride hub': 'Check RIDE_EVENT_HUB.',
  'fare hub': 'Check FARE_EVENT_HUB.',
  storage: `Check STORAGE_CONNECTION_STRING, AzureWebJobsStorage or the two endpoints; ${START_SERVERS}`,
  results: `Check CASSANDRA_CONTACT_POINTS and the other CASSANDRA_ settings; ${START_SERVERS}`,
  manifest: 'Restore the cells with tipstream restore, or start anew with another TABLE_PREFIX.',
};

async function checkBoundaries(settings: Settings, learned: Learned): Promise<Verdict[]> {
  const notes: Verdict[] = [];
  const warn = (text: string): void => void notes.push(note(text));
  const { locator, description, features } = await loadBoundaries(settings.boundaries, { settings, warn });
  learned.locator = locator;
  const rings = features.flatMap(({ polygons }) => polygons.flat());
  const vertices = rings.reduce((sum, ring) => sum + ring.length, 0);
  if (vertices > VERTICES_IN_512_MB) {
    warn(
      `${counted(vertices, 'vertex', 'vertices')} may need more than 512 MB. Deploy with INSTANCE_MEMORY_MB=2048, or simplify the shapes`,
    );
  }
  const text = `${counted(locator.names.length - 1, 'neighborhood')}: ${description}`;
  return [ok(text), ...notes];
}

async function checkStorage(settings: Settings, limits: CallLimits, learned: Learned): Promise<Verdict[]> {
  const stores = await openStores({ ...settings, cassandra: undefined }, noTelemetry, limits);
  const [pin] = await Promise.all([
    stores.results.readPin(),
    stores.state.get(MANIFEST_KEY),
    stores.deadLetters.names('')[Symbol.asyncIterator]().next(),
  ]);
  learned.stores = stores;
  if (!settings.cassandra) learned.results = { pin };
  const { folder } = settings.storage;
  if (folder) return [ok(`the data folder ${folder} can be read`)];
  const { tableUrl, blobUrl } = accountOf(settings.storage);
  const text = `tables at ${new URL(tableUrl).host} and blobs at ${new URL(blobUrl).host} can be read`;
  return [ok(text)];
}

async function checkResults(settings: Settings, limits: CallLimits, learned: Learned): Promise<Verdict[]> {
  if (!settings.cassandra) {
    const place = settings.storage.folder ? 'the data folder' : 'Table Storage';
    const text = `they go to ${place}, as CASSANDRA_CONTACT_POINTS is not set`;
    return [note(text)];
  }
  const { findings, pin } = await checkCassandra(settings.cassandra, settings.unsetForTakeover, limits);
  learned.results = { pin };
  return findings;
}

async function checkManifest(settings: Settings, { locator, stores, results }: Learned): Promise<Verdict[]> {
  if (!locator || !stores) return [{ state: 'skipped', text: 'it needs the storage and the boundaries' }];
  // Cassandra's own store would make its tables, so the pin that was read stands in for it.
  const unwritten = {
    ...stores,
    results: { ...stores.results, readPin: () => Promise.resolve(results?.pin) },
  };
  const pipeline = commandPipeline(settings, unwritten, locator, () => undefined);
  const manifest = await readManifest(pipeline);
  if (!manifest) checkCanBegin(pipeline);
  const pinned = await pinnedManifest(pipeline);
  if (pinned !== undefined && pinned !== manifest?.id) {
    const mend =
      'Restore the cells with tipstream restore, or name new results (CASSANDRA_KEYSPACE or RESULTS_PREFIX).';
    return [fault('the results were folded from cells that are gone, so nothing is published', mend)];
  }
  const agreeing = `the settings agree with the stored cells${pinned === undefined ? '' : ' and results'}`;
  return [ok(manifest ? agreeing : 'nothing is stored yet')];
}

/** Checks all that the app needs, and writes nothing. It takes at most three times `callMs`. */
export async function examine(env: Environment, callMs = 15_000): Promise<Finding[]> {
  const { findings, settings, unsound } = checkSettings(env);
  const limits = { deadlineMs: callMs, tries: 2, backOffMs: 100 };
  const learned: Learned = {};
  /** A part's findings, or a fault if its check throws or outlasts the deadline. */
  async function check(
    part: keyof typeof MENDS,
    run: () => Promise<Verdict[]>,
    ms = 2 * callMs,
  ): Promise<Finding[]> {
    if (unsound.has(part) || (part === 'manifest' && unsound.size > 0))
      return [{ part, state: 'skipped', text: 'a setting that it needs is wrong' }];
    const checking = withDeadline(ms, `no answer in ${ms / 1000} s`, run);
    const verdicts = await checking.catch((error: unknown) => [faultOf(error, MENDS[part])]);
    return verdicts.map((verdict) => ({ part, ...verdict }));
  }
  const first = await Promise.all([
    check('boundaries', () => checkBoundaries(settings, learned)),
    ...SIDES.map((side) => check(`${side} hub`, () => checkHub(settings, side, callMs))),
    check('storage', () => checkStorage(settings, limits, learned)),
    check('results', () => checkResults(settings, limits, learned)),
  ]);
  const last = await check('manifest', () => checkManifest(settings, learned), callMs);
  return [...findings, ...first.flat(), ...last];
}
