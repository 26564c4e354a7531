import { encodeJson } from '../../../domain/binary/bytes.js';
import { SettingError, TipstreamError, UsageError } from '../../../domain/errors.js';
import { ALL_TIME, formatDuration, type EpochSecond } from '../../../domain/time/time.js';
import { pageRange, sliceOf } from '../../stored/cells.js';
import { untilWon } from '../../concurrency.js';
import { scanLedger } from '../../stored/ledger.js';
import {
  cellSettings,
  checkAgreement,
  decodeManifest,
  ensureManifest,
  MANIFEST_KEY,
  MANIFEST_VERSION,
  noSweep,
  readManifest,
  viewOf,
  withCopy,
  type Manifest,
  type Sweep,
} from '../../stored/manifest.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { pinnedManifest, resultsCopy } from '../../stored/results-pin.js';
import { clockNamed } from '../../stored/calendar.js';
import { cutAlike } from '../../../domain/time/windowing.js';
import type { BackupHead } from '../backup/format.js';
import { keepFirstPlaces, readFirstPlaces } from '../../stored/first-places.js';

type RestoreManifestParts = Uses<Pages | 'clock' | 'pins' | 'results' | 'settings' | 'windowing'>;

const latest = (...times: (EpochSecond | null | undefined)[]): EpochSecond | null => {
  const known = times.filter((time) => typeof time === 'number');
  return known.length > 0 ? Math.max(...known) : null;
};

/**
 * Throws unless the backup belongs in these stores. `merge` allows cells that it does not descend from. Tells whether
 * its pruned windows fit the results: an app that has moved to other ones still takes the cells of its older backups.
 */
export async function checkTarget(
  parts: Uses<'locator' | 'pins' | 'settings' | 'state'>,
  head: BackupHead,
  merge: boolean,
): Promise<boolean> {
  const saved = head.manifest;
  const { fingerprint } = parts.locator;
  const pinned = await pinnedManifest(parts);
  const stored = await readManifest(parts);
  const isOwn = pinned === saved.id;
  const boundaries = head.boundaries ?? saved.settings.NEIGHBORHOOD_FILE;
  checkAgreement(
    { ...saved.settings, NEIGHBORHOOD_FILE: isOwn ? fingerprint : boundaries },
    cellSettings(parts),
    'cells of the backup',
    'restore another backup',
  );
  const clock = clockNamed(parts, saved.prunedClock);
  const fits = pinned === undefined || cutAlike(head.windowSeconds, clock, parts.pins.windowing.clock);
  if (isOwn) return fits && boundaries === fingerprint && head.windowSeconds === parts.settings.windowSeconds;
  if (saved.prunedBefore !== null && head.windowSeconds !== parts.settings.windowSeconds) {
    const window = formatDuration(head.windowSeconds);
    throw new SettingError('WINDOW_INTERVAL', `it must be ${window}, as the backup's pruned windows are`);
  }
  if (saved.prunedBefore !== null && !fits) {
    throw new TipstreamError(
      `the backup's pruned windows are cut on the clock of ${clock.label}, and these results on another. ` +
        'Name new results tables (CASSANDRA_KEYSPACE or RESULTS_PREFIX)',
    );
  }
  if (pinned !== undefined && pinned !== stored?.id) {
    throw new TipstreamError(
      "the results were folded from other cells than the backup's. Restore a backup of those, " +
        'or name new results tables (CASSANDRA_KEYSPACE or RESULTS_PREFIX)',
    );
  }
  if (stored && stored.id !== saved.id && !merge) {
    throw new UsageError(
      `these tables hold another pipeline, begun at ${stored.id}, than the backup's, begun at ${saved.id}. ` +
        "Add --merge to add the backup's trips to it, which cannot be undone",
    );
  }
  return true;
}

/** Before any page: version-1 rides of the backup and of the cells must be numbered by the same boundaries. */
export async function restoreFirstPlaces(
  parts: RestoreManifestParts,
  { manifest, firstPlaces }: BackupHead,
): Promise<void> {
  if (await readManifest(parts)) await ensureManifest(parts);
  const fingerprint =
    firstPlaces?.fingerprint ?? (manifest.version === 1 ? manifest.settings.NEIGHBORHOOD_FILE : undefined);
  if (fingerprint === undefined) return;
  const names =
    firstPlaces?.names ?? (fingerprint === parts.locator.fingerprint ? parts.locator.names : undefined);
  if (names) await keepFirstPlaces(parts, { fingerprint, names });
  if ((await readFirstPlaces(parts))?.fingerprint === fingerprint) return;
  throw new TipstreamError(
    "the backup's oldest trips have no points, and were placed by other boundaries than these tables' oldest. " +
      'Restore it into new tables with the boundaries that it was made with, or `tipstream load` its files here',
  );
}

/**
 * How far these stores have no use for cells: a prune that has not finished still needs those ahead of it.
 * Results that outlived their manifest show it by their final rows.
 */
export async function prunedHere(parts: RestoreManifestParts): Promise<EpochSecond | null> {
  const stored = await readManifest(parts);
  if ((await pinnedManifest(parts)) !== undefined) {
    for await (const entries of scanLedger(parts, ALL_TIME, 'newest')) {
      const newest = entries.find(({ final }) => final);
      if (newest) return latest(stored?.prunedThrough, parts.windowing.at(newest.start).end);
    }
  }
  return stored?.prunedThrough ?? null;
}

/** A restore marks no window. If the timer publishes to other results than it does, that timer must sweep. */
const sweepAfter = (parts: RestoreManifestParts, { sweep }: Manifest): Sweep | undefined =>
  sweep && sweep.view !== viewOf(parts) ? { ...sweep, round: sweep.round + 1, left: [ALL_TIME] } : sweep;

/** Writes a manifest that the results accept, and that is pruned as far as the backup or the stores were. */
export async function restoreManifest(
  parts: RestoreManifestParts,
  saved: Manifest,
  pruned: EpochSecond | null,
): Promise<void> {
  const { state, cells, settings } = parts;
  await untilWon(parts.clock, 'the manifest', async () => {
    const entity = await state.get(MANIFEST_KEY);
    const stored = entity && decodeManifest(entity.data);
    const isOwn = (await pinnedManifest(parts)) === saved.id;
    const id = isOwn ? saved.id : (stored?.id ?? saved.id);
    const prunedBefore = latest(stored?.prunedBefore, saved.prunedBefore, pruned);
    const below = { start: ALL_TIME.start, end: sliceOf(prunedBefore ?? 0, settings.sliceSeconds) };
    // Cells below the limit make it an unfinished prune, which `status` asks to have run again.
    const isClean =
      prunedBefore !== null && (await cells.keys({ ...pageRange(below), limit: 1 })).length === 0;
    const finished = latest(saved.prunedThrough, stored?.prunedBefore === pruned ? null : pruned);
    const prunedThrough = latest(stored?.prunedThrough, isClean ? finished : null);
    const ends = [saved, stored ?? saved].map(({ earlierTripsEnd }) => earlierTripsEnd);
    const manifest: Manifest = {
      ...saved,
      version: MANIFEST_VERSION,
      id,
      prunedBefore,
      prunedThrough,
      prunedClock: saved.prunedBefore === null ? stored?.prunedClock : saved.prunedClock,
      instants: stored?.instants ?? saved.instants,
      conventions: stored?.conventions ?? saved.conventions,
      earlierTripsEnd: ends.includes(undefined) ? undefined : latest(...ends),
      sweep: stored ? sweepAfter(parts, stored) : noSweep(parts),
      // In other tables, the backup's list would lead a prune to another pipeline's results and exports.
      copies:
        stored?.copies ??
        (isOwn ? saved.copies?.map((copy) => ({ ...copy, from: latest(copy.from, pruned) })) : []),
    };
    const listed = withCopy(manifest, resultsCopy(parts, null));
    return (await state.put(MANIFEST_KEY, encodeJson(listed), entity?.etag)) || undefined;
  });
}
