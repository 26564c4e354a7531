import { ALL_TIME, type EpochSecond } from '../../domain/time/time.js';
import { SUBMITTED } from '../../domain/progress/position.js';
import { passedBy } from '../../domain/progress/watermark.js';
import type { SourcesBySlice } from '../stored/folds/fold-slices.js';
import { readLastTick } from '../stored/last-runs.js';
import { readPositions } from '../stored/positions.js';
import type { Uses, Pages } from '../ports/parts.js';
import { checkMayPublish, checkPruneEdge, storedManifest } from './guards.js';
import { storedWindowsIn } from '../stored/slices.js';
import { refoldWindows, type Refolded, type RefoldParts } from '../close/refold-windows.js';
import { isFirstVersionRide } from '../../domain/cells/place-page.js';
import { isCounted, PLACES, WORDS } from '../../domain/trip/packed-trip.js';
import { scanPages } from '../stored/cells.js';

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

/** Where the stored trips start under this process's boundaries. */
export interface PlaceSurvey {
  trips: number;
  unknown: number;
  /** Trips that version 1 stored under other boundaries, and those of them whose neighborhood has no namesake here. */
  byName: number;
  unknownByName: number;
}

export async function surveyPlaces(
  parts: Uses<Pages>,
  onProgress: (through: EpochSecond) => void,
): Promise<PlaceSurvey> {
  const survey: PlaceSurvey = { trips: 0, unknown: 0, byName: 0, unknownByName: 0 };
  for await (const { slice, page } of scanPages(parts, ALL_TIME)) {
    const { words, size, redrawn } = page.trips;
    for (let at = 0; at < size * WORDS; at += WORDS) {
      if (!isCounted(words, at)) continue;
      const unknown = words[at + PLACES] >>> 16 === parts.locator.unknown ? 1 : 0;
      survey.trips++;
      survey.unknown += unknown;
      if (!redrawn || !isFirstVersionRide(words, at)) continue;
      survey.byName++;
      survey.unknownByName += unknown;
    }
    onProgress(slice);
  }
  return survey;
}
