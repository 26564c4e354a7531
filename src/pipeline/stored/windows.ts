import { joinSpans } from '../../domain/time/spans.js';
import { formatTime, type EpochSecond, type Span } from '../../domain/time/time.js';
import { decodeTotals, type ClosedTotals } from '../../domain/totals/window-codec.js';
import { mapFew } from '../concurrency.js';
import type { Uses } from '../ports/parts.js';
import type { WindowRow } from '../ports/results-store.js';

const byStart = (rows: readonly WindowRow[]): Map<EpochSecond, WindowRow> =>
  new Map(rows.map((row) => [row.start, row]));

/** New York has fewer places than this. */
const USUAL_PLACES = 300;

/** Of the `most` windows that are read at once, fewer are where each may have thousands of places. */
export const windowsAtOnce = ({ names }: { names: readonly string[] }, most: number): number =>
  Math.ceil(most / Math.max(1, names.length / USUAL_PLACES));

export const describeWindow = ({ start }: Span): string => `the row of the window at ${formatTime(start)}`;

/**
 * The stored rows in some stretches of whole windows, by their starts. They must be read before the cells
 * are folded: a fold from before a row was read could be older than it, yet carry a higher stamp.
 */
export async function readRows(
  { results, windowing }: Uses<'results' | 'windowing'>,
  stretches: readonly Span[],
  withDetails = true,
): Promise<Map<EpochSecond, WindowRow>> {
  const starts = stretches.filter((each) => windowing.isWindow(each)).map(({ start }) => start);
  const longer = joinSpans(stretches.filter((each) => !windowing.isWindow(each)));
  const singles =
    starts.length > 0
      ? await results.readWindows(
          starts.sort((a, b) => a - b),
          withDetails,
        )
      : [];
  return byStart(
    [singles, ...(await mapFew(longer, (span) => results.readWindowsIn(span, withDetails)))].flat(),
  );
}

/** As `readRows`, but each window alone, in the way that is sure to see the winner of a compare-and-set. */
export async function readRowsAfterLoss(
  { results }: Uses<'results'>,
  windows: readonly Span[],
): Promise<Map<EpochSecond, WindowRow>> {
  const rows = await mapFew(windows, ({ start }) => results.readWindow(start));
  return byStart(rows.filter((row) => row !== undefined));
}

export const totalsOf = (row: WindowRow): ClosedTotals => decodeTotals(row.totals, describeWindow(row));
