import { decodeJson } from '../../domain/binary/bytes.js';
import { formatDuration } from '../../domain/time/time.js';
import type { TimeZone } from '../../domain/time/time-zone.js';
import { cutAlike } from '../../domain/time/windowing.js';
import {
  clockForResults,
  clockNamed,
  placeZoneOf,
  statesInstants,
  unnamedClock,
  windowingOn,
} from './calendar.js';
import {
  cellSettings,
  checkAgreement,
  ensureManifest,
  MANIFEST_VERSION,
  readManifest,
  copyNamed,
  listCopy,
  type CellSettings,
  type Copy,
  type Manifest,
  type Sweep,
} from './manifest.js';
import type { Uses } from '../ports/parts.js';

type ResultsPinParts = Uses<
  'clock' | 'locator' | 'pins' | 'results' | 'settings' | 'state' | 'takeoverCheck'
>;

/** Ties the results to one window length and one set of boundaries, and to the cells that they are folded from. */
interface Pin {
  /** It is 2 where a release that knows no `clock` would cut other windows, and so must stop. */
  version: 1 | 2;
  manifest: string;
  /** The zone that the windows are cut in. */
  clock?: string;
  settings: CellSettings & { WINDOW_INTERVAL: string };
}

const RECHECK_TABLE_MS = 60 * 60_000;

const OTHER_CELLS =
  'the results were folded from cells whose manifest is gone, and folding what is left would shrink them. ' +
  'Restore the cells with `tipstream restore`, or publish to new tables (CASSANDRA_KEYSPACE or RESULTS_PREFIX)';

const NO_CALENDAR =
  'the windows wait for the first records of both rides and fares, whose times tell which calendar to cut them on. ' +
  'Set CALENDAR_ZONE to publish without them';

const pinSettings = (parts: Uses<'locator' | 'settings'>): Pin['settings'] => ({
  ...cellSettings(parts),
  WINDOW_INTERVAL: formatDuration(parts.settings.windowSeconds),
});

export const resultsCopy = (parts: Uses<'locator' | 'settings'>, from: Copy['from']): Copy => ({
  kind: 'results',
  name: parts.settings.resultsName,
  settings: pinSettings(parts),
  from,
});

/**
 * The id of the manifest that the results are pinned to. If they have no pin, they get one for
 * `manifest` when that is given and tells their calendar. From then on `windowing` is theirs.
 * Throws a `SettingError` if this process's settings disagree with the pin.
 */
export async function pinnedManifest(
  parts: Uses<'locator' | 'pins' | 'settings'>,
  manifest?: Manifest,
  cutOn?: TimeZone,
): Promise<string | undefined> {
  const { pins } = parts;
  const settings = pinSettings(parts);
  let text = await pins.readPin();
  if (text === undefined && manifest) {
    const clock = cutOn ?? (await clockForResults(parts, manifest));
    if (!clock) return undefined;
    const version = cutAlike(parts.settings.windowSeconds, clock, unnamedClock(parts)) ? 1 : 2;
    const made: Pin = { version, manifest: manifest.id, settings, clock: clock.label };
    text = await pins.pin(JSON.stringify(made));
  }
  if (text === undefined) return undefined;
  const pin = decodeJson<Pin>(text, "the results' pin", ['manifest', 'settings'], undefined, 2);
  const mend = 'name new results tables (CASSANDRA_KEYSPACE or RESULTS_PREFIX) and run `tipstream refold`';
  checkAgreement(pin.settings, settings, 'results', mend);
  pins.instants ??= manifest && statesInstants(manifest);
  pins.windowing = await windowingOn(parts, clockNamed(parts, pin.clock), pins.instants);
  return pin.manifest;
}

/** Makes `windowing` that of the results, with their calendar. Whoever reads a date or a question calls it first. */
export async function learnCalendar(parts: Uses<'locator' | 'pins' | 'settings' | 'state'>): Promise<void> {
  if (parts.pins.instants === undefined && placeZoneOf(parts)) {
    const manifest = await readManifest(parts);
    parts.pins.instants ??= manifest && statesInstants(manifest);
  }
  await pinnedManifest(parts);
}

async function takeoverObstacle({
  settings,
  results,
  takeoverCheck,
  clock,
}: Uses<'clock' | 'results' | 'settings' | 'takeoverCheck'>): Promise<string | undefined> {
  const checkedLately = clock.nowMs() < (takeoverCheck.passedAtMs ?? -Infinity) + RECHECK_TABLE_MS;
  if (settings.unsetForTakeover.length === 0 || checkedLately) return undefined;
  if (await results.holdsForeignRows()) {
    return `neighborhoodstats holds rows that tipstream did not write. To share it, set ${settings.unsetForTakeover.join(', ')}`;
  }
  takeoverCheck.passedAtMs = clock.nowMs();
  return undefined;
}

/** Either the cells whose windows may be published, or why none may be. Neither, before the first record. */
export interface Permission {
  manifestId?: string;
  sweep?: Sweep;
  obstacle?: string;
}

/** Results that have no pin get one, and the manifest lists them. */
export async function permissionToPublish(parts: ResultsPinParts): Promise<Permission> {
  // The pin first: it is made after the manifest, so a manifest read later is missing only if it was lost.
  const pinned = await pinnedManifest(parts);
  const manifest = await readManifest(parts);
  if (!manifest && pinned === undefined) return {};
  const own = await pinnedManifest(parts, manifest);
  if (own !== manifest?.id) return { obstacle: own === undefined ? NO_CALENDAR : OTHER_CELLS };
  if (manifest && manifest.version < MANIFEST_VERSION) await ensureManifest(parts);
  const listed = manifest && copyNamed(manifest, parts.settings.resultsName);
  if (manifest && JSON.stringify(listed?.settings) !== JSON.stringify(pinSettings(parts)))
    await listCopy(parts, ({ prunedBefore }) =>
      resultsCopy(parts, pinned === undefined ? prunedBefore : null),
    );
  const obstacle = await takeoverObstacle(parts);
  return obstacle ? { obstacle } : { manifestId: manifest?.id, sweep: manifest?.sweep };
}
