// The way to an id's entry. Pages of entries form chains, and the chains a tree: after a chain's last page an id
// goes on to one of 16 others, by the next hex digit of its digest. An id is on the first page of its way that had
// room for it. As in a cell, a full page is sealed, and an id goes on only when that is stored, so none is on two.
//
// Ids that come together thus share a page. The hashes of the ids on sealed pages are remembered, and stored for
// other processes, so a batch reads only the newest page of a chain and those that may hold one of its ids.
import { ByteReader, ByteWriter, type Format } from '../../../domain/binary/bytes.js';
import { headOf, type Entries } from '../../../domain/cells/entries.js';
import type { Incoming } from '../../../domain/cells/merge.js';
import { TripSet } from '../../../domain/cells/trip-set.js';
import { FormatError } from '../../../domain/errors.js';
import { BITS, WORDS } from '../../../domain/trip/packed-trip.js';
import { inTurn, mapFew } from '../../concurrency.js';
import type { SealedPages } from '../../ports/caches.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { pathAt, readEntries, type EntryPage } from './entries.js';

/** The records of each id that is on a page, with its entry. Those of all the others follow, with -1. */
export type IdsAt<Item> = (entries: Entries) => Iterable<[head: number, items: Item[]]>;

export interface Visitor<Item> {
  read: (path: string) => Promise<EntryPage>;
  /** Gives the page as it then stands. */
  visit: (stored: EntryPage, idsAt: IdsAt<Item>) => Promise<EntryPage>;
  writes: boolean;
}

const FORMAT: Format = { letter: 'H', version: 1 };
const PAGES_PER_ROW = 64;
const KEY_WORDS = BITS + 1;
/** The ids of a chain share the start of their digests, so a later word is their hash. */
const HASH = 2;
const SIEVE = 1 << 17;

const partitionOf = (chain: string): string => `id-hashes-${chain}`;

/** These can all be worked out again, so a row that is short or damaged only ends what is known. */
async function readHashes({ state }: Uses<'state'>, chain: string): Promise<SealedPages> {
  const known: SealedPages = { hashes: [], nextId: 0 };
  try {
    for (const { row, data } of await state.list({ partitions: [partitionOf(chain), partitionOf(chain)] })) {
      if (Number(row) !== known.hashes.length) break;
      const input = new ByteReader(data, FORMAT, 'the hashes of trip ids');
      known.nextId = input.unsigned();
      for (let left = input.unsigned(); left > 0; left--)
        known.hashes.push(new Int32Array(input.raw(input.unsigned()).slice().buffer));
    }
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
  }
  return known;
}

/** Writes the row that ends with the last of the known pages. */
function writeHashes({ state }: Uses<'state'>, chain: string, known: SealedPages): Promise<void> {
  const first = Math.floor((known.hashes.length - 1) / PAGES_PER_ROW) * PAGES_PER_ROW;
  const out = new ByteWriter(FORMAT);
  out.unsigned(known.nextId);
  out.unsigned(known.hashes.length - first);
  for (const { buffer } of known.hashes.slice(first)) {
    out.unsigned(buffer.byteLength);
    out.raw(new Uint8Array(buffer));
  }
  return state.overwrite(
    { partition: partitionOf(chain), row: String(first).padStart(4, '0') },
    out.finish(),
  );
}

/** Takes records to the pages of their ids. */
export async function descend<Item extends Incoming>(
  parts: Uses<Pages>,
  items: readonly Item[],
  { read, visit, writes }: Visitor<Item>,
): Promise<void> {
  const keys = new TripSet(undefined, undefined, KEY_WORDS);
  const itemsOf: Item[][] = [];
  const scratch = new Int32Array(WORDS);
  for (const item of items) {
    const words = headOf(item, scratch);
    const id = keys.find(words, 0);
    if (id >= 0) itemsOf[id].push(item);
    else itemsOf[keys.add({ words, texts: keys.texts }, 0)] = [item];
  }

  /** Leaves only the ids that go on from the page. */
  async function visitPage(stored: EntryPage, left: Set<number>): Promise<EntryPage> {
    const idAt = ({ page }: Entries, head: number): number => keys.find(page.trips.words, head * WORDS);
    const after = await visit(stored, function* (entries) {
      const here = new Map(entries.heads().map((head) => [idAt(entries, head), head]));
      for (const [id, head] of here) if (left.has(id)) yield [head, itemsOf[id]];
      for (const id of left) if (!here.has(id)) yield [-1, itemsOf[id]];
    });
    if (!after.entries.page.sealed) left.clear();
    else for (const head of after.entries.heads()) left.delete(idAt(after.entries, head));
    return after;
  }

  function pagesThatMayHold({ hashes }: SealedPages, ids: Set<number>): number[] {
    const wanted = new Set([...ids].map((id) => keys.words[id * KEY_WORDS + HASH]));
    // Nearly every hash is turned away by its low bits, which is much quicker than asking the set.
    const sieve = new Uint8Array(SIEVE);
    for (const hash of wanted) sieve[hash & (SIEVE - 1)] = 1;
    return hashes.flatMap((own, number) => {
      for (let at = 0; at < own.length; at++)
        if (sieve[own[at] & (SIEVE - 1)] && wanted.has(own[at])) return number;
      return [];
    });
  }

  async function follow(chain: string, left: Set<number>): Promise<void> {
    let known = parts.idChains.known.get(chain) ?? (await readHashes(parts, chain));
    let stored = await read(pathAt(chain, known.hashes.length));
    // The pages may have been lost and restored. What is known holds only if the next page is still the same.
    if (known.hashes.length > 0 && stored.entries.page.id !== known.nextId) {
      known = { hashes: [], nextId: 0 };
      stored = await read(chain);
    }
    await mapFew(pagesThatMayHold(known, left), async (number) => {
      const sealed = await read(pathAt(chain, number));
      // A lost page that others follow must take no id, since any id may be on one of those.
      sealed.entries.page.sealed = true;
      await visitPage(sealed, left);
    });
    let written = known.hashes.length;
    for (
      let number = written, before: Int32Array | undefined;
      left.size > 0;
      stored = await read(pathAt(chain, ++number))
    ) {
      const { entries, etag, isLast } = await visitPage(stored, left);
      const { id, version, trips } = entries.page;
      if (before && (etag !== undefined || version > 0))
        known = { hashes: [...known.hashes, before], nextId: id };
      const isDone = isLast || left.size === 0;
      const { length } = known.hashes;
      if (writes && length > written && (isDone || length % PAGES_PER_ROW === 0)) {
        await writeHashes(parts, chain, known);
        written = length;
      }
      if (isDone) break;
      before = Int32Array.from(entries.heads(), (head) => trips.words[head * WORDS + HASH]);
    }
    const size = known.hashes.reduce((sum, { length }) => sum + length + 32, 32);
    parts.idChains.known.set(chain, known, { size });
  }

  let chains = new Map(items.length > 0 ? [['', new Set(itemsOf.keys())]] : []);
  while (chains.size > 0) {
    const next = new Map<string, Set<number>>();
    await mapFew(chains, async ([chain, left]) => {
      // Batches that raced for the newest page would all but one do their work in vain.
      await inTurn(parts.idChains.turns, writes ? [chain] : [], () => follow(chain, left));
      for (const id of left) {
        const word = keys.words[id * KEY_WORDS + (chain.length >> 3)];
        const child = chain + ((word >>> (28 - (chain.length % 8) * 4)) & 15).toString(16);
        next.set(child, (next.get(child) ?? new Set<number>()).add(id));
      }
    });
    chains = next;
  }
}

/** The trip that stands for the id of each record, if it has an entry. */
export async function findEntered<Item extends Incoming>(
  parts: Uses<Pages>,
  items: readonly Item[],
): Promise<Map<Item, Incoming>> {
  const found = new Map<Item, Incoming>();
  await descend(parts, items, {
    writes: false,
    read: (path) => readEntries(parts, path),
    visit(stored, idsAt) {
      for (const [head, own] of idsAt(stored.entries)) {
        if (head < 0) break;
        for (const item of own) found.set(item, stored.entries.tripOf(head));
      }
      return Promise.resolve(stored);
    },
  });
  return found;
}
