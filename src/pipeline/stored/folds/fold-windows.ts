import type { Folded } from '../../../domain/totals/fold.js';
import type { EpochSecond, Span } from '../../../domain/time/time.js';
import { emptyWindow, type WindowTotals } from '../../../domain/totals/totals.js';
import { repeatedHourIn } from '../../../domain/time/repeated-hour.js';
import { slicesOver } from '../cells.js';
import { foldSlices, type SlicesFold, type SourcesBySlice } from './fold-slices.js';
import { mapFew } from '../../concurrency.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { joinSpans, overlapsAny } from '../../../domain/time/spans.js';
import type { Sources } from '../../../domain/totals/sources.js';
import { halvesOf } from '../../../domain/totals/counts.js';

export interface Fold extends Span {
  totals: WindowTotals;
  /** The sum of the versions of the pages read. A fold that missed a change has a lower stamp. */
  stamp: number;
  sources: Sources;
  /** The pages of a backup that were merged into these just before. */
  restored?: Sources;
  /** It holds part of an hour that the clocks repeat, so a half may leave it for a partner in the other pass. */
  sharesHalves?: boolean;
}

/** A window whose halves have all left it is still closed, so that its live counters go. */
export const isEmptyFold = ({ totals, sharesHalves, stamp }: Fold): boolean =>
  halvesOf(totals) === 0 && !(sharesHalves && stamp > 0);

export interface FoldOptions extends Pick<SlicesFold, 'cache' | 'onPage'> {
  /** The starts of windows that get a fold even if they have no record, such as those with a row. */
  including?: Iterable<EpochSecond>;
  restored?: SourcesBySlice;
}

function sourcesOver(bySlice: SourcesBySlice, { start, end }: Span, sliceSeconds: number): Sources {
  return new Map(
    [...bySlice].flatMap(([slice, own]) => (slice < end && slice + sliceSeconds > start ? [...own] : [])),
  );
}

/**
 * Folds the cells of some stretches of whole windows. Gives a fold, oldest first, for each stretch that
 * is one window, and for each window of a longer one that has a record.
 */
export async function foldWindows(
  parts: Uses<Pages | 'settings' | 'windowing'>,
  stretches: readonly Span[],
  { including = [], restored, ...reading }: FoldOptions = {},
): Promise<Fold[]> {
  const { sliceSeconds } = parts.settings;
  const folded: Folded = new Map();
  const bySlice: SourcesBySlice = new Map();
  const runs = joinSpans(stretches.map((stretch) => slicesOver(stretch, sliceSeconds)));
  await mapFew(runs, (slices) => foldSlices(parts, slices, { ...reading, folded, sources: bySlice }));
  const singles = stretches.filter((each) => parts.windowing.isWindow(each)).map(({ start }) => start);
  const windows = [...new Set([...singles, ...including, ...folded.keys()])]
    .sort((a, b) => a - b)
    .map((start) => parts.windowing.at(start))
    .filter(overlapsAny(stretches));
  const isRead = overlapsAny(runs);
  const merged = restored && new Map([...restored].filter(([start]) => isRead({ start, end: start + 1 })));
  return windows.map((window) => {
    const sources = sourcesOver(bySlice, window, sliceSeconds);
    const hour = repeatedHourIn(window, parts.settings.zone);
    return {
      sharesHalves: hour && (hour.start < window.start || hour.end > window.end),
      start: window.start,
      end: window.end,
      stamp: [...sources.values()].reduce((sum, version) => sum + version, 0),
      sources,
      restored: merged && sourcesOver(merged, window, sliceSeconds),
      totals: folded.get(window.start) ?? emptyWindow(),
    };
  });
}
