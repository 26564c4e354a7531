import { decodePage } from '../../domain/cells/page-codec.js';
import { emptyPage, type Page } from '../../domain/cells/page.js';
import { formatTime, type EpochSecond, type Span } from '../../domain/time/time.js';
import { foldTrips, type Folded } from '../../domain/totals/fold.js';
import { digestText } from '../../domain/binary/digest.js';
import { newPageId } from '../../domain/totals/sources.js';
import { CAPS } from '../caps.js';
import type { Entity, EntityKey, EntityRange, EntityStore } from '../ports/entity-store.js';
import { timeKey, timeOfKey } from './sortable.js';
import { hasFirstVersionRides, placePage } from '../../domain/cells/place-page.js';
import type { Pages, Uses } from '../ports/parts.js';
import { readFirstPlaces } from './first-places.js';

export interface CellName {
  /** The start of its slice. */
  slice: EpochSecond;
  shard: number;
}

export interface PageName extends CellName {
  /** The page's number within its cell, from 0. */
  number: number;
}

export interface StoredPage extends PageName {
  page: Page;
  /** None while the page is not stored. */
  etag: string | undefined;
}

const LAST_PAGE = 99_999;

export const sliceOf = (time: EpochSecond, sliceSeconds: number): EpochSecond =>
  Math.floor(time / sliceSeconds) * sliceSeconds;

/** The span in which the slices that overlap a span begin. */
export const slicesOver = (span: Span, sliceSeconds: number): Span => ({
  start: sliceOf(span.start, sliceSeconds),
  end: span.end,
});

const rowOf = (shard: number, number: number): string =>
  `${String(shard).padStart(4, '0')}-${String(number).padStart(5, '0')}`;

export const pageKey = ({ slice, shard, number }: PageName): EntityKey => ({
  partition: timeKey(slice),
  row: rowOf(shard, number),
});

export function pageNameOf({ partition, row }: EntityKey): PageName {
  const [shard, number] = row.split('-').map(Number);
  return { slice: timeOfKey(partition), shard, number };
}

/** An old page with no id of its own is known by its place, since any page that is made there later has one. */
export const pageIdOf = ({ slice, shard, number, page }: PageName & { page: Page }): number =>
  page.id || parseInt(digestText(`${slice}/${shard}/${number}`).slice(0, 12), 16);

export const describePage = ({ slice, shard, number }: PageName): string =>
  `page ${number} of the cell at ${formatTime(slice)}, shard ${shard}`;

/** Numbers a page's places by this process's boundaries. */
export async function placed(parts: Uses<Pages>, page: Page): Promise<Page> {
  placePage(page, parts.locator, hasFirstVersionRides(page) ? await readFirstPlaces(parts) : undefined);
  return page;
}

export async function openPage(parts: Uses<Pages>, entity: Entity): Promise<StoredPage> {
  const name = pageNameOf(entity);
  const label = `${describePage(name)} (PartitionKey ${entity.partition}, RowKey ${entity.row})`;
  return { ...name, page: await placed(parts, decodePage(entity.data, label)), etag: entity.etag };
}

/** Adds a page's trips to the totals of their windows, as this process's settings count them. */
export function foldPage(
  { windowing, settings }: Uses<'settings' | 'windowing'>,
  { trips }: Page,
  into: Folded,
  withDetails: boolean,
): void {
  foldTrips(trips, windowing, into, { withDetails, cardPayments: settings.cardPayments });
}

export const unstoredPage = ({ locator }: Uses<'locator'>, name: PageName): StoredPage => ({
  ...name,
  page: { ...emptyPage(), id: newPageId(), boundaries: locator.fingerprint },
  etag: undefined,
});

export async function readPage(parts: Uses<Pages>, name: PageName): Promise<StoredPage> {
  const entity = await parts.cells.get(pageKey(name));
  return entity ? openPage(parts, entity) : unstoredPage(parts, name);
}

/** Every page of the slices that start in a span, within a range of shards if one is given. */
export const pageRange = (slices: Span, shards?: readonly [first: number, last: number]): EntityRange => ({
  partitions: [timeKey(slices.start), timeKey(slices.end - 1)],
  ...(shards && { rows: [rowOf(shards[0], 0), rowOf(shards[1], LAST_PAGE)] }),
});

/** A cell's pages, from one on. */
export const pagesFrom = ({ slice, shard, number }: PageName): EntityRange => ({
  partitions: [timeKey(slice), timeKey(slice)],
  rows: [rowOf(shard, number), rowOf(shard, LAST_PAGE)],
});

/** The entities of the slices that start in a span, in order, a bounded number at a time. */
export async function* scanEntities(cells: EntityStore, slices: Span): AsyncGenerator<Entity> {
  for (let { start } = slices; start < slices.end;) {
    let entities = await cells.list({ ...pageRange({ start, end: slices.end }), limit: CAPS.pagesPerQuery });
    yield* entities;
    if (entities.length < CAPS.pagesPerQuery) return;
    const { partition } = entities[entities.length - 1];
    while (entities.length === CAPS.pagesPerQuery) {
      const rows = [`${entities[entities.length - 1].row}0`, 'z'] as const;
      entities = await cells.list({ partitions: [partition, partition], rows, limit: CAPS.pagesPerQuery });
      yield* entities;
    }
    start = timeOfKey(partition) + 1;
  }
}

export async function* scanPages(parts: Uses<Pages>, slices: Span): AsyncGenerator<StoredPage> {
  for await (const entity of scanEntities(parts.cells, slices)) yield await openPage(parts, entity);
}
