// `--corrections` on stored trips, for `load` and `dev`.
import { hasId, hasPickup, pickupOf } from '../../../domain/trip/packed-trip.js';
import { formatKey, keyOfCab } from '../../../domain/trip/trip-key.js';
import { load } from '../../../pipeline/operations/load/load.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import { readManifest } from '../../../pipeline/stored/manifest.js';
import { Batch } from '../../../records/batch.js';
import type { IsKnown } from '../../../records/validate.js';
import { withStaging, type Staging } from '../../../replay/staging.js';
import type { TripFile } from '../../../trip-files/trips.js';
import { withProgress } from '../../shared/progress.js';
import { Rejections } from '../../shared/rejections.js';
import { readReport, type LoadReport } from './show-load.js';
import { findStored } from '../../../pipeline/stored/stored-trips.js';

async function stage(staged: Staging, files: readonly TripFile[]): Promise<void> {
  for (const file of files)
    for await (const records of file.records()) staged.add(Batch.of(records), file.name);
}

/** The keys of the files that no stored trip has. */
const unknownKeys = (pipeline: Pipeline, files: readonly TripFile[]): Promise<Set<string>> =>
  withStaging(pipeline, {}, async (staged) => {
    await stage(staged, files);
    const prunedBefore = (await readManifest(pipeline))?.prunedBefore ?? -Infinity;
    const unknown = new Set<string>();
    for (const { arrivals } of staged.batches()) {
      const stored = await findStored(pipeline, arrivals);
      for (const [index, { cab, words, at }] of arrivals.entries()) {
        const pickup = pickupOf(words, at);
        // A record of pruned time is left out as such.
        if (!stored[index] && (pickup >= prunedBefore || !hasPickup(words, at)))
          unknown.add(formatKey(keyOfCab(cab, pickup, hasId(words, at))));
      }
    }
    return unknown;
  });

/** Loads each path's files in turn. They are read twice, so that one which corrects nothing keeps its whole record. */
export async function loadCorrections(
  pipeline: Pipeline,
  corrections: readonly (readonly TripFile[])[],
): Promise<LoadReport[]> {
  const reports: LoadReport[] = [];
  for (const files of corrections) {
    const unknown = await unknownKeys(pipeline, files);
    const rejections = new Rejections('`tipstream dead-letters` lists them.');
    const isKnown: IsKnown = (key) => unknown.size === 0 || !unknown.has(formatKey(key));
    await withStaging(pipeline, { onRejection: rejections.add.bind(rejections), isKnown }, async (staged) => {
      await stage(staged, files);
      rejections.finish();
      const loaded = await withProgress('Correcting', (update) =>
        load(pipeline, staged, update, { asEdits: true }),
      );
      reports.push({ done: true, ...readReport(staged, 'next'), ...loaded });
    });
  }
  return reports;
}
