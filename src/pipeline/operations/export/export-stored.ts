// Exports of what the app has stored. One of trips follows its cells to the end: the manifest lists it, and
// a prune writes it a last time.
import type { EpochSecond, Span } from '../../../domain/time/time.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { storedWindows, type StoredWindowsParts } from '../../query/stored-windows.js';
import { storedTrips } from '../../query/trips/stored-trips.js';
import { copyNamed, listCopy, withCopy } from '../../stored/copies.js';
import { foldWindows } from '../../stored/folds/fold-windows.js';
import { readManifest, updateManifest, type Copy } from '../../stored/manifest.js';
import { learnCalendar } from '../../stored/results-pin.js';
import { storedWindowsIn } from '../../stored/slices.js';
import { readRows } from '../../stored/windows.js';
import { storedManifest } from '../guards.js';
import { isAheadOf } from '../inspect.js';
import {
  exportTrips,
  type TripExportOptions,
  type TripExportOutcome,
  type TripExportStore,
} from './export-trips.js';
import { exportWindows, type ExportOptions, type ExportOutcome, type ExportStore } from './export.js';

type FollowParts = Uses<Pages | 'clock' | 'pins' | 'results' | 'settings' | 'windowing'>;

async function isLost(parts: FollowParts, span: Span): Promise<boolean> {
  for await (const stretches of storedWindowsIn(parts, parts.windowing.cover([span])[0])) {
    const rows = await readRows(parts, stretches);
    for (const fold of await foldWindows(parts, stretches, { including: rows.keys() })) {
      const row = rows.get(fold.start);
      if (row?.end === fold.end && !row.final && isAheadOf(row, fold)) return true;
    }
  }
  return false;
}

const optionsOf = (parts: FollowParts): TripExportOptions => ({
  zone: parts.windowing.zone,
  names: parts.locator.names,
  isLost: (span) => isLost(parts, span),
});

export async function exportStoredWindows(
  parts: StoredWindowsParts,
  store: ExportStore,
  options: ExportOptions = {},
): Promise<ExportOutcome> {
  await learnCalendar(parts);
  const prunedBefore = (await readManifest(parts))?.prunedBefore;
  return exportWindows(storedWindows(parts), store, { ...options, prunedBefore });
}

/** `place` says how a prune can find the export again. */
export async function exportStoredTrips(
  parts: FollowParts,
  store: TripExportStore,
  place: Pick<Copy, 'name' | 'settings'>,
  options: Partial<TripExportOptions>,
): Promise<TripExportOutcome> {
  await learnCalendar(parts);
  if (await readManifest(parts))
    await listCopy(parts, ({ prunedBefore }) => ({ ...place, kind: 'trips', from: prunedBefore }));
  return exportTrips(storedTrips(parts), store, { ...optionsOf(parts), ...options });
}

/** Brings the files that an export has up to date before a time. The caller has yet to remove any cell there. */
export async function finishTrips(
  parts: FollowParts,
  store: TripExportStore,
  name: string,
  before: EpochSecond,
): Promise<void> {
  /** Another prune removes cells only after it has raised this. */
  async function prunedBefore(): Promise<EpochSecond | undefined> {
    const manifest = await storedManifest(parts);
    const copy = copyNamed(manifest, name);
    return (copy ? copy.from : manifest.prunedBefore) ?? undefined;
  }
  const options = { ...optionsOf(parts), span: { end: before }, asExported: true };
  await exportTrips({ ...storedTrips(parts), prunedBefore }, store, options);
  await updateManifest(parts, (manifest) => {
    const copy = copyNamed(manifest, name);
    return copy && (copy.from ?? -Infinity) < before
      ? withCopy(manifest, { ...copy, from: before })
      : manifest;
  });
}
