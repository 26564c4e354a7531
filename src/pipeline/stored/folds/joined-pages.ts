import { joinRepeated, without } from '../../../domain/cells/join-repeated.js';
import { repeatedHourIn, type RepeatedHour } from '../../../domain/time/repeated-hour.js';
import type { Span } from '../../../domain/time/time.js';
import type { Entity } from '../../ports/entity-store.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { openPage, scanEntities, scanPages, slicesOver, type StoredPage } from '../cells.js';
import { timeOfKey } from '../sortable.js';

/** Every page of an hour that the clocks repeat, with its halves joined across the passes. None may be written back. */
async function repeatedPages(parts: Uses<Pages | 'settings'>, hour: RepeatedHour): Promise<StoredPage[]> {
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

/** The pages of a repeated hour that were asked for, and all of its pages, on which those depend. */
export interface Repeated {
  wanted: StoredPage[];
  all: StoredPage[];
}

/** As `scanEntities`, but each hour that the clocks repeat comes as one, with its halves joined. */
export async function* scanJoined(
  parts: Uses<Pages | 'settings'>,
  slices: Span,
): AsyncGenerator<Entity | Repeated> {
  const { sliceSeconds, zone } = parts.settings;
  let done = -Infinity;
  for await (const entity of scanEntities(parts.cells, slices)) {
    const start = timeOfKey(entity.partition);
    if (start < done) continue;
    const hour = repeatedHourIn({ start, end: start + sliceSeconds }, zone);
    const all = hour && (await repeatedPages(parts, hour));
    yield all ? { all, wanted: all.filter(({ slice }) => slice >= start && slice < slices.end) } : entity;
    done = hour?.end ?? done;
  }
}

/** As `scanPages`, for whoever counts or lists trips. */
export async function* scanJoinedPages(
  parts: Uses<Pages | 'settings'>,
  slices: Span,
): AsyncGenerator<StoredPage> {
  for await (const found of scanJoined(parts, slices))
    yield* 'all' in found ? found.wanted : [await openPage(parts, found)];
}
