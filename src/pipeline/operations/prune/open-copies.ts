import { messageOf, StoreError, TipstreamError, UsageError } from '../../../domain/errors.js';
import type { Copy, Manifest } from '../../stored/manifest.js';
import { pinnedManifest } from '../../stored/results-pin.js';
import type { TripExportStore } from '../export/export-trips.js';
import { checkMayPublish } from '../guards.js';
import type { PruneParts } from './finalize.js';

/** Opens what the manifest lists. An export that has been deleted gives undefined. */
export interface CopyOpener {
  results(copy: Copy): Promise<PruneParts>;
  trips(copy: Copy): Promise<TripExportStore | undefined>;
}

/** All that is made from the cells, but for the results that the prune is run on. */
export interface Copies {
  results: PruneParts[];
  trips: Map<string, TripExportStore>;
  /** The names of those that are deleted or given up. */
  dropped: string[];
}

/** Throws if a copy can neither be brought up to date nor is named in `abandon`. */
export async function openCopies(
  parts: PruneParts,
  manifest: Manifest,
  opener: CopyOpener | undefined,
  abandon: readonly string[],
): Promise<Copies> {
  const listed = (manifest.copies ?? []).filter(({ name }) => name !== parts.settings.resultsName);
  const copies: Copies = { results: [], trips: new Map(), dropped: [] };
  if (abandon.includes(parts.settings.resultsName))
    throw new UsageError(
      `--abandon: "${parts.settings.resultsName}" are the results that this prune is run on`,
    );
  /** False if it is no longer there. */
  async function open(copy: Copy): Promise<boolean> {
    if (!opener) throw new TipstreamError('it cannot be opened from here');
    if (copy.kind === 'trips') {
      const store = await opener.trips(copy);
      if (store) copies.trips.set(copy.name, store);
      return store !== undefined;
    }
    if (copy.settings.NEIGHBORHOOD_FILE !== parts.locator.fingerprint)
      throw new TipstreamError(
        'they have other boundaries. If the app is yet to move to them, move it first',
      );
    const other = await opener.results(copy);
    if ((await pinnedManifest(other)) !== manifest.id) return false;
    await checkMayPublish(other);
    copies.results.push(other);
    return true;
  }

  for (const copy of listed) {
    const { name, kind } = copy;
    try {
      if (abandon.includes(name) || !(await open(copy))) copies.dropped.push(name);
    } catch (cause) {
      if (!(cause instanceof TipstreamError)) throw cause;
      const what = kind === 'results' ? `the results "${name}"` : `the "${name}"`;
      throw new (cause instanceof StoreError ? StoreError : TipstreamError)(
        `nothing was pruned, since ${what} could never be put right afterwards, and cannot be brought up to date ` +
          `now: ${messageOf(cause)}. If you have no more use for that copy, add --abandon "${name}"`,
        { cause },
      );
    }
  }
  return copies;
}
