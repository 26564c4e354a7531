// Tells in which state each use finds a process's caches, so that a run can show that it met all three.
import type { Pipeline } from '../../src/pipeline/pipeline.js';
import type { EntityKey } from '../../src/pipeline/ports/entity-store.js';
import { pageNameOf } from '../../src/pipeline/stored/cells.js';
import type { World } from './world.js';

export class CacheWatch {
  /** By slice, why a page of it was removed, each time that one was. */
  private readonly removals = new Map<number, string[]>();

  constructor(private readonly world: World) {}

  pageWasRemoved(key: EntityKey, by: 'prune' | 'loss') {
    const { slice } = pageNameOf(key);
    this.removals.set(slice, [...(this.removals.get(slice) ?? []), by]);
  }

  /** `known` outlives a process. It has what the earlier lives of the same one remembered. */
  watch(pipeline: Pipeline, known: Set<string>) {
    for (const name of ['sealedPages', 'foldedSlices']) {
      const cache = pipeline[name];
      const get = cache.get.bind(cache);
      const set = cache.set.bind(cache);
      /** For each entry, how many pages of its slice had been removed when it was made. */
      const seen = new Map<unknown, number>();
      // Both caches begin their keys with the slice.
      const removalsOf = (key) => this.removals.get(parseInt(key)) ?? [];
      cache.set = (key, ...rest) => {
        if (!seen.has(key) && known.has(`${name} ${key}`)) this.world.note(`cold ${name} after a restart`);
        // A batch stays out of pruned time, so it meets a prune only while it holds the entry.
        if (removalsOf(key)[seen.get(key)] === 'prune') this.world.note(`stale ${name} after a prune`);
        known.add(`${name} ${key}`);
        seen.set(key, removalsOf(key).length);
        return set(key, ...rest);
      };
      cache.get = (key) => {
        const value = get(key);
        if (!value) return value;
        const cause = removalsOf(key)[seen.get(key)];
        this.world.note(cause ? `stale ${name} after a ${cause}` : `warm ${name}`);
        return value;
      };
    }
  }
}
