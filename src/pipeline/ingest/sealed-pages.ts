// A sealed page gains no key, so a trigger remembers which keys each has. A batch then reads only the newest
// pages of a busy cell, and those that may hold one of its keys.
import { keyHashesOf, pagesThatMayHold } from '../../domain/cells/key-hashes.js';
import type { Incoming } from '../../domain/cells/merge.js';
import type { Page } from '../../domain/cells/page.js';
import { CAPS } from '../caps.js';
import type { SealedPages } from '../ports/caches.js';
import type { Entity } from '../ports/entity-store.js';
import type { Pages, Uses } from '../ports/parts.js';
import { openPage, pageNameOf, pagesFrom, type CellName } from '../stored/cells.js';

const nameOf = ({ slice, shard }: CellName): string => `${slice}/${shard}`;

export function takeSealedPages(
  { sealedPages }: Uses<'sealedPages'>,
  cell: CellName,
): SealedPages | undefined {
  const known = sealedPages.get(nameOf(cell));
  sealedPages.delete(nameOf(cell));
  return known;
}

/** What a merge knows of a cell when it begins. */
export interface CellListing {
  /** The stored pages after the remembered ones. */
  entities: readonly Entity[];
  known?: SealedPages;
  /** For each remembered page, whether it must be read. */
  wanted: readonly boolean[];
}

/** Another process may have deleted or restored the cell. What is remembered holds only if the next page is still the same. */
export async function listRemembered(
  parts: Uses<Pages>,
  cell: CellName,
  known: SealedPages,
  items: readonly Incoming[],
): Promise<CellListing> {
  const { slice, shard } = cell;
  const entities = await parts.cells.list(pagesFrom({ slice, shard, number: known.hashes.length }));
  const next = entities.find((entity) => pageNameOf(entity).number === known.hashes.length);
  if (next && (await openPage(parts, next)).page.id === known.nextId) {
    return { entities, known, wanted: pagesThatMayHold(known.hashes, items) };
  }
  return { entities: await parts.cells.list(pagesFrom({ slice, shard, number: 0 })), wanted: [] };
}

/** `later` are the pages after the remembered ones, in order, as the merge left them stored. */
export function rememberSealedPages(
  { sealedPages }: Uses<'sealedPages'>,
  cell: CellName,
  known: SealedPages | undefined,
  later: readonly Page[],
): void {
  const last = later.findLastIndex(({ id }) => id !== 0);
  const nextId = last < 0 ? known?.nextId : later[last].id;
  const sealed = later.slice(0, Math.max(last, 0));
  if (nextId === undefined || (known?.hashes.length ?? 0) + sealed.length < CAPS.sealedPagesInBusyCell)
    return;
  const hashes = [...(known?.hashes ?? []), ...sealed.map(keyHashesOf)];
  const weight = hashes.reduce((sum, { length }) => sum + length + 32, 0);
  sealedPages.set(nameOf(cell), { hashes, nextId }, { size: Math.min(weight, sealedPages.maxSize) });
}
