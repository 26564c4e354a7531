// The pages of entries form a tree. An id is on the first page along the hex digits of its digest that had room
// for it. As in a cell, a full page is sealed, and an id goes on only when that is stored, so none is on two pages.
import { ByteReader, ByteWriter, decodeJson, encodeJson, type Format } from '../../domain/binary/bytes.js';
import { Entries, headOf } from '../../domain/cells/entries.js';
import type { Incoming } from '../../domain/cells/merge.js';
import { decodePage, encodePage } from '../../domain/cells/page-codec.js';
import { emptyPage } from '../../domain/cells/page.js';
import { ALL_TIME, type EpochSecond } from '../../domain/time/time.js';
import { addCounts, zeroCounts, type Counts } from '../../domain/totals/counts.js';
import { mapFew, untilWon } from '../concurrency.js';
import type { Entity, EntityKey, EntityRange } from '../ports/entity-store.js';
import type { Pages, Uses } from '../ports/parts.js';
import { placed } from './cells.js';

export interface EntryPage {
  /** The digits that lead to it. The root has none. */
  path: string;
  entries: Entries;
  /** A prune writes its edge here, so that no writer of this page can have missed it. */
  prunedBefore: EpochSecond;
  /** When its offsets last changed, or 0. It only rises, even if the page is lost and made anew. */
  countedAtMs: number;
  etag: string | undefined;
}

const FORMAT: Format = { letter: 'E', version: 1 };

/** These partitions of the cells' table sort after every slice. */
const PREFIX = 'ids-';
export const ENTRY_PAGES: EntityRange = { partitions: [PREFIX, `${PREFIX}z`] };
export const entryKey = (path: string): EntityKey => ({ partition: PREFIX + path, row: '0' });
export const isEntryKey = ({ partition }: EntityKey): boolean => partition.startsWith(PREFIX);
export const pathOf = ({ partition }: EntityKey): string => partition.slice(PREFIX.length);

export const childrenOf = (path: string): string[] =>
  Array.from({ length: 16 }, (_, digit) => path + digit.toString(16));

export const describeEntries = (path: string): string => `the page ${PREFIX}${path} of trip ids`;

export const unstoredEntries = ({ locator }: Uses<'locator'>, path: string): EntryPage => ({
  path,
  entries: new Entries({ ...emptyPage(), boundaries: locator.fingerprint }),
  prunedBefore: ALL_TIME.start,
  countedAtMs: 0,
  etag: undefined,
});

export function decodeEntries(path: string, data: Uint8Array): Omit<EntryPage, 'etag'> {
  const name = describeEntries(path);
  const input = new ByteReader(data, FORMAT, name);
  const prunedBefore = input.signed();
  const countedAtMs = input.unsigned();
  const entries = new Entries(decodePage(input.raw(input.unsigned()), name));
  input.end();
  return { path, entries, prunedBefore, countedAtMs };
}

export async function openEntries(
  parts: Uses<Pages>,
  path: string,
  { data, etag }: Pick<Entity, 'data'> & Partial<Entity>,
): Promise<EntryPage> {
  const stored = decodeEntries(path, data);
  await placed(parts, stored.entries.page);
  return { ...stored, etag };
}

export async function readEntries(parts: Uses<Pages>, path: string): Promise<EntryPage> {
  const entity = await parts.cells.get(entryKey(path));
  return entity ? openEntries(parts, path, entity) : unstoredEntries(parts, path);
}

/** False if another writer came first. */
export function writeEntries({ cells }: Uses<'cells'>, stored: EntryPage): Promise<boolean> {
  const page = encodePage(stored.entries.page);
  const out = new ByteWriter(FORMAT, page.length + 32);
  out.signed(stored.prunedBefore);
  out.unsigned(stored.countedAtMs);
  out.unsigned(page.length);
  out.raw(page);
  return cells.put(entryKey(stored.path), out.finish(), stored.etag);
}

/** Takes some records down the tree. `visit` is given those that come to a page, and gives back those that go on. */
export async function descend<Item extends Incoming>(
  items: readonly Item[],
  visit: (path: string, items: Item[]) => Promise<Item[]>,
): Promise<void> {
  const hex = (word: number): string => (word >>> 0).toString(16).padStart(8, '0');
  const digits = new Map(items.map((item) => [item, Array.from(headOf(item).subarray(0, 2), hex).join('')]));
  for (let depth = 0, left = items; left.length > 0; depth++) {
    const byPath = new Map<string, Item[]>();
    for (const item of left) {
      const path = digits.get(item)?.slice(0, depth) ?? '';
      if (!byPath.get(path)?.push(item)) byPath.set(path, [item]);
    }
    left = (await mapFew(byPath, ([path, own]) => visit(path, own))).flat();
  }
}

/** The trip that stands for the id of each record, if it has an entry. */
export async function findEntered<Item extends Incoming>(
  parts: Uses<Pages>,
  items: readonly Item[],
): Promise<Map<Item, Incoming>> {
  const found = new Map<Item, Incoming>();
  await descend(items, async (path, own) => {
    const { entries } = await readEntries(parts, path);
    for (const item of own) {
      const head = entries.find(item);
      if (head >= 0) found.set(item, entries.tripOf(head));
    }
    return entries.page.sealed ? own.filter((item) => !found.has(item)) : [];
  });
  return found;
}

/** The offsets of up to 273 pages, so that the status need read no page. */
interface OffsetNote {
  version: 1;
  pages: Partial<Record<string, { countedAtMs: number; counts: Counts }>>;
}

const NOTES = 'id-offsets';
const decodeNote = ({ data }: Entity): OffsetNote => decodeJson(data, 'the counts of trip ids', ['pages']);

/** Copies the offsets of some pages to their notes, each only over older ones. */
export async function noteOffsets(
  { state, clock }: Uses<'clock' | 'state'>,
  pages: OffsetNote['pages'],
): Promise<void> {
  const noteOf = (path: string): string => `p${path.slice(0, -2)}`;
  const all = Object.entries(pages);
  await mapFew(new Set(all.map(([path]) => noteOf(path))), (row) =>
    untilWon(clock, 'the counts of trip ids', async () => {
      const entity = await state.get({ partition: NOTES, row });
      const note: OffsetNote = entity ? decodeNote(entity) : { version: 1, pages: {} };
      const newer = all.filter(
        ([path, own]) =>
          noteOf(path) === row && (own?.countedAtMs ?? 0) > (note.pages[path]?.countedAtMs ?? 0),
      );
      if (newer.length === 0) return true;
      Object.assign(note.pages, Object.fromEntries(newer));
      return (await state.put({ partition: NOTES, row }, encodeJson(note), entity?.etag)) || undefined;
    }),
  );
}

/** What the accounting adds to the counts of the windows. */
export async function readOffsets({ state }: Uses<'state'>): Promise<Counts> {
  const sum = zeroCounts();
  for (const entity of await state.list({ partitions: [NOTES, NOTES] }))
    for (const page of Object.values(decodeNote(entity).pages)) if (page) addCounts(sum, page.counts);
  return sum;
}
