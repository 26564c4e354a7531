import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Span } from '../../domain/time/time.js';
import type { Entity, EntityStore } from '../../pipeline/ports/entity-store.js';
import type { ResultsStore, StatsCopy, StoredStatsRow } from '../../pipeline/ports/results-store.js';
import { timeKey, timeOfKey } from '../../pipeline/stored/sortable.js';
import { packEntity, unpackEntity } from './result-entities.js';
import { untilWon } from '../../pipeline/concurrency.js';
import { systemClock } from '../system-clock.js';

type Line = [
  name: string,
  revision: number,
  rides: number,
  fareCents: number,
  tipCents: number,
  centimiles: number,
];

const PARTITION = 'stats';

const linesOf = (entity: Entity): Line[] =>
  JSON.parse(inflateRawSync(unpackEntity(entity, 0)[1]).toString()) as Line[];

/** `neighborhoodstats` without Cassandra: all of a window's rows are one entity, so that they cost one write. */
export const tableStats = (table: EntityStore): Pick<ResultsStore, 'putStats' | 'readStats'> => ({
  async putStats(window: Span, rows: readonly StatsCopy[]): Promise<void> {
    const key = { partition: PARTITION, row: timeKey(window.end) };
    const likelyNew = rows.every((row) => row.revision === 1);
    await untilWon(systemClock, "a window's statistics", async (isRetry) => {
      const stored = !isRetry && likelyNew ? undefined : await table.get(key);
      const lines = new Map((stored ? linesOf(stored) : []).map((line) => [line[0], line]));
      const newer = rows.filter((row) => row.revision > (lines.get(row.neighborhood)?.[1] ?? -1));
      if (newer.length === 0) return true;
      for (const { neighborhood: name, revision, totals } of newer) {
        const [rides, fareCents, tipCents, centimiles] = totals.sums;
        lines.set(name, [name, revision, rides, fareCents, tipCents, centimiles]);
      }
      const data = packEntity([], deflateRawSync(JSON.stringify([...lines.values()])));
      return (await table.put(key, data, stored?.etag)) || undefined;
    });
  },

  async readStats(neighborhoods: readonly string[], span: Span): Promise<StoredStatsRow[]> {
    const wanted = new Set(neighborhoods);
    const entities = await table.list({
      partitions: [PARTITION, PARTITION],
      rows: [timeKey(span.start + 1), timeKey(span.end)],
    });
    return entities.flatMap((entity) =>
      linesOf(entity)
        .filter(([name]) => wanted.has(name))
        .map(([neighborhood, revision, rides, fareCents, tipCents, centimiles]) => ({
          neighborhood,
          windowEnd: timeOfKey(entity.row),
          rides,
          totalFare: fareCents / 100,
          totalTip: tipCents / 100,
          totalMiles: centimiles / 100,
          revision,
        })),
    );
  },
});
