import { TipstreamError, UsageError } from '../../domain/errors.js';
import { formatDuration, formatTime } from '../../domain/time/time.js';
import { readManifest, type Manifest } from '../stored/manifest.js';
import type { Uses } from '../ports/parts.js';
import { permissionToPublish } from '../stored/results-pin.js';

type GuardsParts = Uses<'clock' | 'locator' | 'pins' | 'results' | 'settings' | 'state' | 'takeoverCheck'>;

/** An operation on tables that no trigger has written to is most likely aimed at the wrong ones. */
export async function storedManifest(parts: Uses<'locator' | 'settings' | 'state'>): Promise<Manifest> {
  const manifest = await readManifest(parts);
  if (manifest) return manifest;
  throw new TipstreamError(
    'these tables have no manifest: no record has reached them, or TABLE_PREFIX or the account is not the ' +
      "app's. For a data folder, give --data-dir. If the tables were lost, run `tipstream restore`",
  );
}

/** An operation may publish only when the timer may. Results that have no pin get one. */
export async function checkMayPublish(parts: GuardsParts): Promise<void> {
  const { obstacle } = await permissionToPublish(parts);
  if (obstacle) throw new TipstreamError(`nothing may be published: ${obstacle}`);
}

/** A window that began in pruned time could never be published, though it would take records. */
export function checkPruneEdge({ windowing }: Uses<'windowing'>, { prunedBefore }: Manifest): void {
  if (prunedBefore === null || windowing.at(prunedBefore).start === prunedBefore) return;
  throw new UsageError(
    `the cells were pruned before ${formatTime(prunedBefore)}, which is inside a window of ` +
      `${formatDuration(windowing.seconds)}. With the old window, prune up to a time at which both windows begin`,
  );
}
