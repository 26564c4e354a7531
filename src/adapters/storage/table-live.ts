import pMap from 'p-map';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import type { Side } from '../../domain/trip/records.js';
import type { EntityStore, Entity, EntityKey, EntityRange } from '../../pipeline/ports/entity-store.js';
import type { LiveRow, ResultsStore } from '../../pipeline/ports/results-store.js';
import { timeKey, timeOfKey } from '../../pipeline/stored/sortable.js';
import { packEntity, unpackEntity } from './result-entities.js';

const AT_ONCE = { concurrency: 8 };
const HOUR = 3600;

/** An hour's rows share a partition, so that a few transactions write those of a batch, or remove those of a window. */
const partitionOf = (slice: EpochSecond): string => `h${timeKey(Math.floor(slice / HOUR) * HOUR)}`;

/** Version 1 had a partition for each slice. Its rows are read and removed, but no longer written. */
const rangesOf = ({ start, end }: Span): EntityRange[] => [
  { partitions: [partitionOf(start), partitionOf(end - 1)], rows: [timeKey(start), `${timeKey(end - 1)}z`] },
  { partitions: [timeKey(start), timeKey(end - 1)] },
];

function liveOf(entity: Entity): LiveRow {
  const [[version, updatedAtMs], data] = unpackEntity(entity, 2);
  const name = entity.partition.startsWith('h') ? entity.row : `${entity.partition}-${entity.row}`;
  const [slice, shard, page, side] = name.split('-');
  const key = { slice: timeOfKey(slice), shard: Number(shard), page: Number(page) };
  return { ...key, side: side as Side, version, updatedAtMs, data };
}

/** Live counters in a table of entities. */
export function tableLive(
  table: EntityStore,
): Pick<ResultsStore, 'putLive' | 'readLive' | 'removeLive' | 'removeLiveRows'> {
  /** The entity that each row was read from. */
  const sources = new WeakMap<LiveRow, EntityKey & { etag: string }>();
  return {
    putLive(rows: readonly LiveRow[]): Promise<void> {
      return table.overwriteAll(
        rows.map(({ slice, shard, page, side, version, updatedAtMs, data }) => ({
          partition: partitionOf(slice),
          row: `${timeKey(slice)}-${shard}-${page}-${side}`,
          data: packEntity([version, updatedAtMs], data),
        })),
      );
    },

    async readLive(slices: Span): Promise<LiveRow[]> {
      const lists = await Promise.all(rangesOf(slices).map((range) => table.list(range)));
      return lists.flat().map((entity) => {
        const row = liveOf(entity);
        sources.set(row, entity);
        return row;
      });
    },

    async removeLive(slices: Span): Promise<void> {
      const lists = await Promise.all(rangesOf(slices).map((range) => table.keys(range)));
      await table.removeAll(lists.flat());
    },

    async removeLiveRows(rows: readonly LiveRow[]): Promise<void> {
      const found = rows.flatMap((row) => sources.get(row) ?? []);
      await pMap(found, ({ partition, row, etag }) => table.remove({ partition, row }, etag), AT_ONCE);
    },
  };
}
