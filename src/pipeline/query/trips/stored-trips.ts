import type { EpochSecond, Span } from '../../../domain/time/time.js';
import type { Trips } from '../../../domain/totals/fold.js';
import { CAPS } from '../../caps.js';
import type { EntityStore } from '../../ports/entity-store.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { pageRange, slicesOver } from '../../stored/cells.js';
import { scanJoinedPages } from '../../stored/folds/joined-pages.js';
import { readManifest } from '../../stored/manifest.js';
import { slicesOfPages } from '../../stored/slices.js';
import { timeOfKey } from '../../stored/sortable.js';
import type { Run, TripSource } from './trip-source.js';

async function* oldestFirst(cells: EntityStore, span: Span): AsyncGenerator<EpochSecond> {
  for await (const slices of slicesOfPages(cells, span)) yield* slices;
}

/** A table lists its keys only forward, so a span with too many for one query is halved. */
async function* newestFirst(cells: EntityStore, span: Span): AsyncGenerator<EpochSecond> {
  if (span.start >= span.end) return;
  const keys = await cells.keys({ ...pageRange(span), limit: CAPS.keysPerQuery });
  const slices = keys.map(({ partition }) => timeOfKey(partition));
  if (keys.length === CAPS.keysPerQuery) {
    const unlisted = slices[slices.length - 1] + 1;
    const middle = Math.floor((unlisted + span.end) / 2);
    yield* newestFirst(cells, { start: middle, end: span.end });
    yield* newestFirst(cells, { start: unlisted, end: middle });
  }
  yield* slices.reverse();
}

/** The trips in the running app's cells. */
export function storedTrips(parts: Uses<Pages | 'settings'>): TripSource {
  const { sliceSeconds } = parts.settings;
  function runOf(slices: readonly EpochSecond[]): Run {
    const span = { start: Math.min(...slices), end: Math.max(...slices) + sliceSeconds };
    return {
      ...span,
      async *sets(): AsyncGenerator<Trips> {
        for await (const { page } of scanJoinedPages(parts, span)) yield page.trips;
      },
    };
  }
  return {
    cardPayments: parts.settings.cardPayments,
    async *runs(span, from, wanted = () => true) {
      const stored = (from === 'oldest' ? oldestFirst : newestFirst)(
        parts.cells,
        slicesOver(span, sliceSeconds),
      );
      // The first runs are short, since one page of cells often fills a page of the answer.
      let slices: EpochSecond[] = [];
      let pages: number = 0;
      let most: number = 1;
      for await (const slice of stored) {
        if (slice !== slices.at(-1)) {
          const isWanted = wanted({ start: slice, end: slice + sliceSeconds });
          if (pages >= most || (pages > 0 && !isWanted)) {
            yield runOf(slices);
            slices = [];
            pages = 0;
            most = Math.min(most * 2, CAPS.pagesPerRun);
          }
          if (!isWanted) continue;
          slices.push(slice);
        }
        pages++;
      }
      if (pages > 0) yield runOf(slices);
    },
    prunedBefore: async () => (await readManifest(parts))?.prunedBefore ?? undefined,
  };
}
