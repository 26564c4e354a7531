// The stored pages of entries, and what they add to the accounting. entry-chains.ts finds the page of an id.
import { ByteReader, ByteWriter, decodeJson, encodeJson, type Format } from '../../../domain/binary/bytes.js';
import { Entries } from '../../../domain/cells/entries.js';
import { decodePage, encodePage } from '../../../domain/cells/page-codec.js';
import { emptyPage } from '../../../domain/cells/page.js';
import { ALL_TIME, type EpochSecond } from '../../../domain/time/time.js';
import { addCounts, zeroCounts, type Counts } from '../../../domain/totals/counts.js';
import { newPageId } from '../../../domain/totals/sources.js';
import { inTurn, mapFew, untilWon } from '../../concurrency.js';
import type { Entity, EntityKey, EntityRange } from '../../ports/entity-store.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { placed } from '../cells.js';

export interface EntryPage {
  /** The digits that lead to its chain, and after the first page its number there: `a3-0017`. The root has no digits. */
  path: string;
  entries: Entries;
  /** It ends its chain, and takes no new id. */
  isLast: boolean;
  /** A prune writes its edge here, so that no writer of this page can have missed it. */
  prunedBefore: EpochSecond;
  /** When its offsets last changed, or 0. It only rises, even if the page is lost and made anew. */
  countedAtMs: number;
  etag: string | undefined;
}

const FORMAT: Format = { letter: 'E', version: 2 };

/** These partitions of the cells' table sort after every slice. */
const PREFIX = 'ids-';
export const ENTRY_PAGES: EntityRange = { partitions: [PREFIX, `${PREFIX}z`] };
export const entryKey = (path: string): EntityKey => ({ partition: PREFIX + path, row: '0' });
export const isEntryKey = ({ partition }: EntityKey): boolean => partition.startsWith(PREFIX);
export const pathOf = ({ partition }: EntityKey): string => partition.slice(PREFIX.length);

export const pathAt = (chain: string, number: number): string =>
  number === 0 ? chain : `${chain}-${String(number).padStart(4, '0')}`;

export function placeOf(path: string): { chain: string; number: number } {
  const [chain, number = 0] = path.split('-');
  return { chain, number: Number(number) };
}

/** The pages to which ids go on from one that is sealed. */
export function pagesAfter({ path, isLast }: Pick<EntryPage, 'path' | 'isLast'>): string[] {
  const { chain, number } = placeOf(path);
  return isLast
    ? Array.from({ length: 16 }, (_, digit) => chain + digit.toString(16))
    : [pathAt(chain, number + 1)];
}

export const describeEntries = (path: string): string => `the page ${PREFIX}${path} of trip ids`;

export const unstoredEntries = ({ locator }: Uses<'locator'>, path: string): EntryPage => ({
  path,
  entries: new Entries({ ...emptyPage(), id: newPageId(), boundaries: locator.fingerprint }),
  isLast: false,
  prunedBefore: ALL_TIME.start,
  countedAtMs: 0,
  etag: undefined,
});

export function decodeEntries(path: string, data: Uint8Array): Omit<EntryPage, 'etag'> {
  const name = describeEntries(path);
  const input = new ByteReader(data, FORMAT, name);
  const prunedBefore = input.signed();
  const countedAtMs = input.unsigned();
  const endsChain = input.version > 1 && input.unsigned() === 1;
  const entries = new Entries(decodePage(input.raw(input.unsigned()), name));
  input.end();
  // In version 1 every chain had one page, so ids went on from any that was sealed to the 16 below it.
  const isLast = input.version > 1 ? endsChain : entries.page.sealed;
  return { path, entries, isLast, prunedBefore, countedAtMs };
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
  out.unsigned(stored.isLast ? 1 : 0);
  out.unsigned(page.length);
  out.raw(page);
  return cells.put(entryKey(stored.path), out.finish(), stored.etag);
}

/** The offsets of up to 273 pages, so that the status need read no page. */
interface OffsetNote {
  version: 1;
  pages: Partial<Record<string, { countedAtMs: number; counts: Counts }>>;
}

const NOTES = 'id-offsets';
const decodeNote = ({ data }: Entity): OffsetNote => decodeJson(data, 'the counts of trip ids', ['pages']);

/** Pages that are written together share a note: neighbors in the root, or the pages of one number in sibling chains. */
function noteOf(path: string): string {
  const { chain, number } = placeOf(path);
  return `p${chain === '' ? path.slice(0, -2) : pathAt(chain.slice(0, -2), number)}`;
}

/** Copies the offsets of some pages to their notes, each only over older ones. */
export async function noteOffsets(
  { clock, idChains, state }: Uses<'clock' | 'idChains' | 'state'>,
  pages: OffsetNote['pages'],
): Promise<void> {
  async function update(row: string): Promise<true | undefined> {
    const entity = await state.get({ partition: NOTES, row });
    const note: OffsetNote = entity ? decodeNote(entity) : { version: 1, pages: {} };
    const newer = Object.entries(pages).filter(
      ([path, own]) => noteOf(path) === row && (own?.countedAtMs ?? 0) > (note.pages[path]?.countedAtMs ?? 0),
    );
    if (newer.length === 0) return true;
    Object.assign(note.pages, Object.fromEntries(newer));
    return (await state.put({ partition: NOTES, row }, encodeJson(note), entity?.etag)) || undefined;
  }
  await mapFew(new Set(Object.keys(pages).map(noteOf)), (row) =>
    inTurn(idChains.turns, [row], () => untilWon(clock, 'the counts of trip ids', () => update(row))),
  );
}

/** What the accounting adds to the counts of the windows. */
export async function readOffsets({ state }: Uses<'state'>): Promise<Counts> {
  const sum = zeroCounts();
  for (const entity of await state.list({ partitions: [NOTES, NOTES] }))
    for (const page of Object.values(decodeNote(entity).pages)) if (page) addCounts(sum, page.counts);
  return sum;
}
