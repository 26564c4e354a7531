import type { Conventions } from '../../domain/trip/conventions.js';
import { decodeJson, encodeJson, isObject } from '../../domain/binary/bytes.js';
import { SettingError } from '../../domain/errors.js';
import { formatDuration, type EpochSecond, type Span } from '../../domain/time/time.js';
import type { Side } from '../../domain/trip/records.js';
import { untilWon } from '../concurrency.js';
import type { Uses } from '../ports/parts.js';
import type { EntityKey } from '../ports/entity-store.js';
import { digestText } from '../../domain/binary/digest.js';
import { SLOT_IDS } from '../../domain/totals/sums.js';
import { keepFirstPlaces } from './first-places.js';

/** The settings that give the cells their meaning, each by its name. Their boundaries are those that they began with. */
export type CellSettings = Record<
  'SLICE_INTERVAL' | 'SHARD_COUNT' | 'TIME_ZONE' | 'RIDE_TIME_OFFSET' | 'NEIGHBORHOOD_FILE',
  string
>;

/** Version 1 of the app would count a void as a ride. It stops at a manifest of version 2, so that is written first. */
export const MANIFEST_VERSION = 2;

/** The results that the timer publishes to, and the time that it has yet to compare with them. */
export interface Sweep {
  view: string;
  /** Rises each time that a timer takes the markers over from another view. */
  round: number;
  left: Span[];
}

/**
 * Results and exports of trips are made from the cells, and can be put right only while those exist. The manifest
 * lists them all, so that a prune can bring each up to date before it removes anything.
 */
export interface Copy {
  kind: 'results' | 'trips';
  name: string;
  /** What it takes to open it: the settings that results are pinned to, or an export's `folder` and `host`. */
  settings: Partial<Record<string, string>>;
  /** No prune writes to it before this time, whose cells may be gone in part. */
  from: EpochSecond | null;
}

export interface Manifest {
  version: number;
  /** Tells these cells from any that were in their tables before. */
  id: string;
  settings: CellSettings;
  /** Records before this time are dead-lettered, and only `prune` publishes windows before it. */
  prunedBefore: EpochSecond | null;
  /** Lower than `prunedBefore` while a prune runs, or after one was interrupted. */
  prunedThrough: EpochSecond | null;
  /** The zone that the pruned windows are cut in. Those of earlier releases name none. */
  prunedClock?: string;
  /** Whether the first records of each side stated true instants. It is noted only where no calendar is set. */
  instants?: Partial<Record<Side, boolean>>;
  /** The units and the currency that records first showed. */
  conventions?: Conventions;
  /**
   * Before this time the cells may hold trips that had an id, and that an earlier release stored with no entry. It
   * is null if no such release wrote them. In its manifest it is absent, until the first id comes.
   */
  earlierTripsEnd?: EpochSecond | null;
  sweep?: Sweep;
  copies?: Copy[];
}

export const MANIFEST_KEY: EntityKey = { partition: 'manifest', row: 'manifest' };

const isManifest = ({ id, settings, prunedBefore, prunedThrough }: Manifest): boolean =>
  typeof id === 'string' &&
  isObject(settings) &&
  [prunedBefore, prunedThrough].every((time) => time === null || Number.isInteger(time));

export const decodeManifest = (data: Uint8Array): Manifest =>
  decodeJson<Manifest>(
    data,
    'the manifest',
    ['id', 'settings', 'prunedBefore', 'prunedThrough'],
    isManifest,
    MANIFEST_VERSION,
  );

export const cellSettings = ({ settings, locator }: Uses<'locator' | 'settings'>): CellSettings => ({
  SLICE_INTERVAL: formatDuration(settings.sliceSeconds),
  SHARD_COUNT: String(settings.shards),
  TIME_ZONE: settings.zone.name,
  RIDE_TIME_OFFSET: settings.rideOffset,
  NEIGHBORHOOD_FILE: locator.fingerprint,
});

/** Names this process's results, and all that decides what their rows hold. */
export const viewOf = ({ settings, locator }: Uses<'locator' | 'settings'>): string =>
  digestText(
    JSON.stringify([
      settings.resultsName,
      settings.windowSeconds,
      locator.fingerprint,
      SLOT_IDS,
      ...settings.cardPayments,
    ]),
  );

/** For cells whose markers no timer has cleared yet. */
export const noSweep = (parts: Uses<'locator' | 'settings'>): Sweep => ({
  view: viewOf(parts),
  round: 0,
  left: [],
});

/** Throws a `SettingError` for the first setting that differs from what `things` were stored with. */
export function checkAgreement(
  stored: Record<string, string>,
  own: Record<string, string>,
  things: string,
  mend: string,
): void {
  const name = Object.keys(own).find((each) => own[each] !== stored[each]);
  if (name === undefined) return;
  const difference =
    name === 'NEIGHBORHOOD_FILE'
      ? `the stored ${things} were made with other boundaries, or another name field, id field or layer`
      : `it is ${own[name]}, but the stored ${things} were made with ${stored[name]}`;
  throw new SettingError(name, `${difference}. Set it back, or ${mend}`);
}

function checked(parts: Uses<'locator' | 'settings'>, manifest: Manifest): Manifest {
  const mend = 'start a second pipeline with another TABLE_PREFIX and results (locally, another --data-dir)';
  const { NEIGHBORHOOD_FILE, ...own } = cellSettings(parts);
  checkAgreement(manifest.settings, own, 'cells', mend);
  // Boundaries belong to the results, once the names that version-1 rides depend on have been kept.
  if (manifest.version === 1) {
    checkAgreement(
      manifest.settings,
      { NEIGHBORHOOD_FILE },
      'cells',
      'run this release once with them, and then `tipstream refold --neighborhoods FILE`',
    );
  }
  return manifest;
}

/** The manifest, if there is one. Throws a `SettingError` if this process's settings disagree with it. */
export async function readManifest(
  parts: Uses<'locator' | 'settings' | 'state'>,
): Promise<Manifest | undefined> {
  const entity = await parts.state.get(MANIFEST_KEY);
  return entity && checked(parts, decodeManifest(entity.data));
}

/** Throws a `SettingError` if no new pipeline may begin with these boundaries. */
export function checkCanBegin({ locator }: Uses<'locator'>): void {
  if (locator.refusal !== undefined) throw new SettingError('NEIGHBORHOOD_FILE', locator.refusal);
}

/** Applies a change to the manifest, first made from this process's settings if there is none. */
export function updateManifest(
  parts: Uses<'clock' | 'locator' | 'settings' | 'state'>,
  change: (manifest: Manifest) => Manifest,
): Promise<Manifest> {
  const { state, clock } = parts;
  return untilWon(clock, 'the manifest', async () => {
    const entity = await state.get(MANIFEST_KEY);
    if (!entity) checkCanBegin(parts);
    const id = new Date(clock.nowMs()).toISOString();
    const before: Manifest = entity
      ? checked(parts, decodeManifest(entity.data))
      : {
          version: MANIFEST_VERSION,
          id,
          settings: cellSettings(parts),
          prunedBefore: null,
          prunedThrough: null,
          earlierTripsEnd: null,
          sweep: noSweep(parts),
        };
    if (before.version === 1) await keepFirstPlaces(parts, parts.locator);
    const after = change(
      before.version === MANIFEST_VERSION ? before : { ...before, version: MANIFEST_VERSION },
    );
    if (entity && after === before) return after;
    return (await state.put(MANIFEST_KEY, encodeJson(after), entity?.etag)) ? after : undefined;
  });
}

export const ensureManifest = (parts: Uses<'clock' | 'locator' | 'settings' | 'state'>): Promise<Manifest> =>
  updateManifest(parts, (manifest) => manifest);

export const copyNamed = ({ copies }: Manifest, name: string): Copy | undefined =>
  copies?.find((copy) => copy.name === name);

export const withoutCopies = (manifest: Manifest, names: readonly string[]): Manifest => ({
  ...manifest,
  copies: manifest.copies?.filter(({ name }) => !names.includes(name)),
});

export const withCopy = (manifest: Manifest, copy: Copy): Manifest => ({
  ...manifest,
  copies: [...(withoutCopies(manifest, [copy.name]).copies ?? []), copy],
});

/** Lists a copy that is not yet listed. It must be done before the copy is written to. */
export async function listCopy(
  parts: Uses<'clock' | 'locator' | 'settings' | 'state'>,
  copyOf: (manifest: Manifest) => Copy,
): Promise<void> {
  await updateManifest(parts, (manifest) => {
    const copy = copyOf(manifest);
    const listed = copyNamed(manifest, copy.name);
    return JSON.stringify(listed?.settings) === JSON.stringify(copy.settings)
      ? manifest
      : withCopy(manifest, copy);
  });
}
