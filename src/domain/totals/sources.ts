// Counts cannot show that cells were lost, since one late trip makes up for a lost correction. So a closed window's
// row lists the pages that it was folded from. A page only gains, and one that is made anew has another id.
import type { ByteReader, ByteWriter } from '../binary/bytes.js';

/** The version of each page, by its id. */
export type Sources = Map<number, number>;

/** Ids up to this belong to pages that version 1 or 2 made. */
const LAST_OLD_ID = 2 ** 48;

/** A row that has more pages lists those with the lowest ids, which are a random sample. It takes about 20 KB. */
const MOST_SOURCES = 2500;

export const newPageId = (): number => LAST_OLD_ID + 1 + Math.floor(Math.random() * 2 ** 48);

/**
 * Whether some pages hold all that a row was folded from. A row of version 1 or 2 lists no pages, but its stamp is
 * the sum of their versions, and none of them was made by a later release.
 */
export function descendsFrom(pages: Sources, listed: Sources | undefined, stamp: number): boolean {
  if (listed) return [...listed].every(([id, version]) => (pages.get(id) ?? 0) >= version);
  return [...pages].reduce((sum, [id, version]) => sum + (id <= LAST_OLD_ID ? version : 0), 0) >= stamp;
}

export function writeSources(out: ByteWriter, sources: Sources): void {
  const kept = [...sources].sort(([a], [b]) => a - b).slice(0, MOST_SOURCES);
  out.unsigned(kept.length);
  let previous = 0;
  for (const [id, version] of kept) {
    out.unsigned(id - previous);
    out.unsigned(version);
    previous = id;
  }
}

export function readSources(input: ByteReader): Sources {
  const sources: Sources = new Map();
  let id = 0;
  for (let left = input.unsigned(); left > 0; left--) sources.set((id += input.unsigned()), input.unsigned());
  return sources;
}
