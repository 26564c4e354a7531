import { joinRepeated, without } from '../../../domain/cells/join-repeated.js';
import { repeatedHourIn, type RepeatedHour } from '../../../domain/time/repeated-hour.js';
import type { EpochSecond, Span } from '../../../domain/time/time.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { openPage, scanEntities, scanPages, slicesOver, type StoredPage } from '../cells.js';
import { timeOfKey } from '../sortable.js';

export const repeatedHourOf = (
  { settings }: Uses<'settings'>,
  slice: EpochSecond,
): RepeatedHour | undefined =>
  repeatedHourIn({ start: slice, end: slice + settings.sliceSeconds }, settings.zone);

/** Every page of an hour that the clocks repeat, with its halves joined across the passes. None may be written back. */
export async function repeatedPages(
  parts: Uses<Pages | 'settings'>,
  hour: RepeatedHour,
): Promise<StoredPage[]> {
  const pages: StoredPage[] = [];
  for await (const stored of scanPages(parts, slicesOver(hour, parts.settings.sliceSeconds)))
    pages.push(stored);
  const given = joinRepeated(
    pages.map(({ page }) => page.trips),
    hour,
  );
  for (const { page } of pages) {
    const gone = given.get(page.trips);
    if (!gone) continue;
    page.trips = without(page.trips, gone);
    page.cabs = page.cabs.filter((_, index) => !gone.has(index));
  }
  return pages;
}

/** As `scanPages`, for whoever counts or lists trips. */
export async function* scanJoinedPages(
  parts: Uses<Pages | 'settings'>,
  slices: Span,
): AsyncGenerator<StoredPage> {
  let done = -Infinity;
  for await (const entity of scanEntities(parts.cells, slices)) {
    const first = timeOfKey(entity.partition);
    if (first < done) continue;
    const hour = repeatedHourOf(parts, first);
    if (!hour) yield await openPage(parts, entity);
    else
      yield* (await repeatedPages(parts, hour)).filter(({ slice }) => slice >= first && slice < slices.end);
    done = hour?.end ?? done;
  }
}
