// Exports of what the app has stored. One of trips follows its cells to the end: the manifest lists it, and
// a prune writes it a last time.
import { ALL_TIME, type EpochSecond } from '../../../domain/time/time.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { storedWindows, type StoredWindowsParts } from '../../query/stored-windows.js';
import { storedTrips } from '../../query/trips/stored-trips.js';
import { copyNamed, listCopy, withCopy } from '../../stored/copies.js';
import { heldWindows } from '../../stored/ledger.js';
import { readManifest, updateManifest, type Copy } from '../../stored/manifest.js';
import { learnCalendar } from '../../stored/results-pin.js';
import { storedManifest } from '../guards.js';
import {
  exportTrips,
  type TripExportOptions,
  type TripExportOutcome,
  type TripExportStore,
} from './export-trips.js';
import { exportWindows, type ExportOptions, type ExportOutcome, type ExportStore } from './export.js';

type FollowParts = Uses<Pages | 'clock' | 'pins' | 'results' | 'settings' | 'windowing'>;

const optionsOf = async (parts: FollowParts): Promise<TripExportOptions> => ({
  zone: parts.windowing.zone,
  names: parts.locator.names,
  held: (await heldWindows(parts, ALL_TIME)).map((start) => parts.windowing.at(start)),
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
  return exportTrips(storedTrips(parts), store, { ...(await optionsOf(parts)), ...options });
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
  const options = { ...(await optionsOf(parts)), span: { end: before }, asExported: true };
  await exportTrips({ ...storedTrips(parts), prunedBefore }, store, options);
  await updateManifest(parts, (manifest) => {
    const copy = copyNamed(manifest, name);
    return copy && (copy.from ?? -Infinity) < before
      ? withCopy(manifest, { ...copy, from: before })
      : manifest;
  });
}
