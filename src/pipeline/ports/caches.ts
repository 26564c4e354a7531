// What a process remembers of the cells. It is checked against the store each time that it is used.
import type { Rejected } from '../../domain/progress/left-out.js';
import type { Side } from '../../domain/trip/records.js';
import type { Folded } from '../../domain/totals/fold.js';
import type { Sources } from '../../domain/totals/sources.js';
import type { Entity } from './entity-store.js';

/** The first pages of a cell, all sealed, and the page after them. */
export interface SealedPages {
  /** For each sealed page, the hashes of its keys. */
  hashes: Int32Array[];
  /** The id of the next page. While that page exists, those before it have gained no key. */
  nextId: number;
}

export interface FoldedSlice {
  folded: Folded;
  /** By row key, the pages that are in the fold. */
  pages: Map<string, { etag: string; entity: Entity | undefined }>;
  /** The bytes of the entities that are kept. */
  bytes: number;
  sources: Sources;
}

/** The dead letters of rejected records by name, and what the cells held for their keys. */
export interface LeftOutSearch {
  letters: Map<string, Rejected>;
  trips: Map<string, Int32Array | undefined>;
  unread: Record<Side, number>;
  /** The summary of that moment, as JSON. */
  summary: string;
  atMs: number;
  tookMs: number;
}
