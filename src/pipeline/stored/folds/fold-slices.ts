// Late records revise a busy window for as long as its longest trips last. The timer therefore remembers the
// fold of a slice that has many pages, lists their ETags, and reads again only those that have changed.
import type { Page } from '../../../domain/cells/page.js';
import type { EpochSecond, Span } from '../../../domain/time/time.js';
import { addFolded, type Folded } from '../../../domain/totals/fold.js';
import type { Sources } from '../../../domain/totals/sources.js';
import { isWaiting, WORDS } from '../../../domain/trip/packed-trip.js';
import { CAPS } from '../../caps.js';
import { mapFew } from '../../concurrency.js';
import type { FoldedSlice } from '../../ports/caches.js';
import type { Entity, EntityKey } from '../../ports/entity-store.js';
import type { Pages, Parts, Uses } from '../../ports/parts.js';
import { foldPage, openPage, pageIdOf, pageRange, type PageName, type StoredPage } from '../cells.js';
import { scanJoined } from './joined-pages.js';
import { timeOfKey } from '../sortable.js';

type FoldSlicesParts = Uses<Pages | 'settings' | 'windowing'>;

export type SourcesBySlice = Map<EpochSecond, Sources>;

export function addSource(sources: SourcesBySlice, stored: PageName & { page: Page }): void {
  const own = sources.get(stored.slice) ?? new Map<number, number>();
  sources.set(stored.slice, own.set(pageIdOf(stored), stored.page.version));
}

/** A fold under way. */
export interface SlicesFold {
  folded: Folded;
  sources: SourcesBySlice;
  /** Without it every page is read. */
  cache?: Parts['foldedSlices'];
  /** Sees every page of a fold that has no cache. */
  onPage?: (stored: StoredPage) => Promise<void>;
}

/** What memory a remembered page and a remembered window take, roughly, beside the page's own bytes. */
const PAGE_BYTES = 200;
const WINDOW_BYTES = 500_000;

const isLikelyToChange = ({ sealed, trips, cabs }: Page): boolean =>
  !sealed || cabs.some((_, index) => isWaiting(trips.words, index * WORDS));

async function addPage(parts: FoldSlicesParts, slice: FoldedSlice, entity: Entity): Promise<void> {
  const stored = await openPage(parts, entity);
  const { page } = stored;
  foldPage(parts, page, slice.folded, true);
  // A page's bytes are what takes it out of the fold again. Without them, a change has the slice read anew.
  const room = CAPS.foldedBytes / (isLikelyToChange(page) ? 8 : 32);
  const kept = slice.bytes < room ? entity : undefined;
  slice.pages.set(entity.row, { etag: entity.etag, entity: kept });
  slice.bytes += kept?.data.length ?? 0;
  slice.sources.set(pageIdOf(stored), page.version);
}

async function subtractPage(parts: FoldSlicesParts, slice: FoldedSlice, entity: Entity): Promise<void> {
  const stored = await openPage(parts, entity);
  const old: Folded = new Map();
  foldPage(parts, stored.page, old, true);
  addFolded(slice.folded, old, -1);
  slice.bytes -= entity.data.length;
  slice.sources.delete(pageIdOf(stored));
}

/** False if the slice must be read anew: a page is gone, or one has changed whose bytes were not kept. */
async function refresh(parts: FoldSlicesParts, start: EpochSecond, slice: FoldedSlice): Promise<boolean> {
  const listed = await parts.cells.keys(pageRange({ start, end: start + 1 }));
  const changed = listed.filter(
    ({ row, etag }) => !slice.pages.has(row) || slice.pages.get(row)?.etag !== etag,
  );
  const isKnown = ({ row }: EntityKey): boolean => slice.pages.has(row);
  if (listed.filter(isKnown).length < slice.pages.size) return false;
  if (changed.some((key) => isKnown(key) && !slice.pages.get(key.row)?.entity)) return false;
  const found = await mapFew(changed, async (key) => {
    const old = slice.pages.get(key.row)?.entity;
    const entity = await parts.cells.get(key);
    if (old) await subtractPage(parts, slice, old);
    if (entity) await addPage(parts, slice, entity);
    return entity !== undefined;
  });
  return found.every(Boolean);
}

function finish(start: EpochSecond, slice: FoldedSlice, into: SlicesFold): void {
  addFolded(into.folded, slice.folded, 1);
  into.sources.set(start, new Map(slice.sources));
  const weight = slice.bytes + slice.pages.size * PAGE_BYTES + slice.folded.size * WINDOW_BYTES;
  into.cache?.set(start, slice, { size: Math.min(weight, into.cache.maxSize) });
}

/** Reads every page. A slice of few pages is not remembered, since one query then costs less than several. */
async function readSlices(parts: FoldSlicesParts, slices: Span, into: SlicesFold): Promise<void> {
  let start = NaN;
  let few = [] as Entity[];
  let busy: FoldedSlice | undefined;
  async function add(stored: StoredPage): Promise<void> {
    foldPage(parts, stored.page, into.folded, true);
    addSource(into.sources, stored);
    await into.onPage?.(stored);
  }
  async function endSlice(): Promise<void> {
    if (busy) finish(start, busy, into);
    for (const entity of few) await add(await openPage(parts, entity));
    few = [];
    busy = undefined;
  }
  for await (const found of scanJoined(parts, slices)) {
    if ('all' in found) {
      // Each slice of an hour that the clocks repeat depends on the pages of both passes, so all are its sources.
      const sources: Sources = new Map(found.all.map((stored) => [pageIdOf(stored), stored.page.version]));
      for (const { slice } of found.wanted) into.sources.set(slice, sources);
      for (const stored of found.wanted) await add(stored);
    } else if (!into.cache) await add(await openPage(parts, found));
    else {
      if (timeOfKey(found.partition) !== start) await endSlice();
      start = timeOfKey(found.partition);
      few.push(found);
      if (!busy && few.length < CAPS.pagesInBusySlice) continue;
      busy ??= { folded: new Map(), pages: new Map(), bytes: 0, sources: new Map() };
      for (const each of few.splice(0)) await addPage(parts, busy, each);
    }
  }
  await endSlice();
}

/** Adds the slices that start in a span. What is remembered of them only saves reading. */
export async function foldSlices(parts: FoldSlicesParts, slices: Span, into: SlicesFold): Promise<void> {
  const remembered = [...(into.cache?.keys() ?? [])].filter(
    (start) => start >= slices.start && start < slices.end,
  );
  const taken = remembered.sort((a, b) => a - b).map((start) => [start, into.cache?.get(start)] as const);
  for (const start of remembered) into.cache?.delete(start);
  let next = slices.start;
  for (const [start, slice] of taken) {
    if (!slice || !(await refresh(parts, start, slice))) continue;
    finish(start, slice, into);
    if (start > next) await readSlices(parts, { start: next, end: start }, into);
    next = start + parts.settings.sliceSeconds;
  }
  await readSlices(parts, { start: next, end: slices.end }, into);
}
