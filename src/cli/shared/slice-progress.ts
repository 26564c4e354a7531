import { formatTime, type EpochSecond, type Span } from '../../domain/time/time.js';
import { storedSlices } from '../../pipeline/stored/slices.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import { withProgress } from './progress.js';

/**
 * Runs work that goes through the cells of a span in order, under a progress bar. The bar counts stored
 * slices, since one stray record in 1900 would make nonsense of a bar over time.
 */
export async function withSliceProgress<T>(
  title: string,
  pipeline: Pipeline,
  span: Span,
  work: (onProgress: (through: EpochSecond) => void) => Promise<T>,
): Promise<T> {
  const starts: EpochSecond[] = [];
  let passed = 0;
  return withProgress(title, async (update) => {
    if (process.stderr.isTTY) {
      for await (const slices of storedSlices(pipeline, span)) {
        starts.push(...slices.map(({ start }) => start));
        update(0, 'listing the cells');
      }
    }
    return work((through) => {
      while (passed < starts.length && starts[passed] < through) passed++;
      update(passed / Math.max(starts.length, 1), formatTime(through));
    });
  });
}
