import { setImmediate } from 'node:timers/promises';
import { EARLIER_DAYS, earlierWeeks } from '../../../../generator/sample/other-days.js';
import type { Environment } from '../../../adapters/settings.js';
import { HOUR } from '../../../domain/time/calendar.js';
import { load } from '../../../pipeline/operations/load/load.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import { Batch } from '../../../records/batch.js';
import { withStaging } from '../../../replay/staging.js';
import { withProgress } from '../../shared/progress.js';
import { say } from '../../shared/terminal.js';

/** An hour of the sample fills about one page. In the default's cells, its weeks would take 48 times as many. */
export const SAMPLE_CELLS: Environment = { SLICE_INTERVAL: '1h', SHARD_COUNT: '1' };

const SHORTEST_WINDOW = HOUR / 4;

/** Stores the sample's earlier weeks and its planted event as `load` would, if that can be done quickly. */
export async function loadSampleHistory(pipeline: Pipeline, signal: AbortSignal): Promise<void> {
  const { sliceSeconds, shards, windowSeconds } = pipeline.settings;
  if (sliceSeconds !== HOUR || shards !== 1 || windowSeconds < SHORTEST_WINDOW) {
    return say(
      "The sample's earlier weeks are left out: they need SLICE_INTERVAL=1h, SHARD_COUNT=1 and windows of 15m or more.",
    );
  }
  say(`Loading the ${EARLIER_DAYS} days before it, and a concert in Williamsburg that evening.`);
  let done = 0;
  await withProgress('Loading', async (update) => {
    for (const day of earlierWeeks()) {
      await withStaging(pipeline, {}, async (staged) => {
        for (const hour of day) {
          staged.add(Batch.of(hour), 'sample');
          // The page is being served meanwhile.
          await setImmediate(undefined, { signal });
        }
        await load(pipeline, staged);
      });
      update(done++ / EARLIER_DAYS);
    }
  });
}
