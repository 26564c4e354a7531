import { ALL_TIME, type EpochSecond } from '../../domain/time/time.js';
import { SUBMITTED } from '../../domain/progress/position.js';
import { passedBy } from '../../domain/progress/watermark.js';
import type { SourcesBySlice } from '../stored/folds/fold-slices.js';
import { readLastTick } from '../stored/last-runs.js';
import { readPositions } from '../stored/positions.js';
import type { Uses } from '../ports/parts.js';
import { checkMayPublish, checkPruneEdge, storedManifest } from './guards.js';
import { storedWindowsIn } from '../stored/slices.js';
import { refoldWindows, type Refolded, type RefoldParts } from '../close/refold-windows.js';

export type { Refolded };

/** The time up to which the timer last found that windows may close. Cells that only `load` has filled wait for none. */
export async function lastPassed(parts: Uses<'state'>): Promise<number> {
  const tick = await readLastTick(parts);
  if (tick) return passedBy(tick.watermarks.pipeline);
  const positions = await readPositions(parts);
  const isLoaded = positions.length > 0 && positions.every(({ partition }) => partition === SUBMITTED);
  return passedBy(isLoaded ? 'idle' : 'held');
}

/**
 * Folds every cell into the pipeline's results, which may be new, and closes the windows that end by
 * `passed`. It follows the timer's rules, so it is safe beside one, and clears no marker: a timer that
 * publishes to other tables still needs them. A second run writes only what has changed.
 */
export async function refold(
  parts: RefoldParts & Uses<'takeoverCheck'>,
  passed: number,
  onProgress: (through: EpochSecond) => void = () => undefined,
  restored?: SourcesBySlice,
): Promise<Refolded> {
  const manifest = await storedManifest(parts);
  checkPruneEdge(parts, manifest);
  await checkMayPublish(parts);
  const done: Refolded = { published: 0, unchanged: 0, open: 0, ahead: 0 };
  const span = { start: manifest.prunedBefore ?? ALL_TIME.start, end: ALL_TIME.end };
  for await (const stretches of storedWindowsIn(parts, span)) {
    await refoldWindows(parts, stretches, { passed, manifestId: manifest.id, restored }, done);
    onProgress(stretches[stretches.length - 1].end);
  }
  return done;
}
