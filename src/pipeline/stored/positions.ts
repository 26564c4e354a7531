import { decodeJson, encodeJson, isObject } from '../../domain/binary/bytes.js';
import { DEAD_LETTER_REASONS } from '../../domain/dead-letters/dead-letter.js';
import { digestText } from '../../domain/binary/digest.js';
import type { Position } from '../../domain/progress/position.js';
import type { Side } from '../../domain/trip/records.js';
import { gapsIn } from '../../domain/progress/sequence-log.js';
import type { PartitionState } from '../../domain/progress/watermark.js';
import { untilWon } from '../concurrency.js';
import type { Uses } from '../ports/parts.js';
import type { Entity, EntityKey } from '../ports/entity-store.js';
import type { SequenceRange } from '../ports/hubs.js';

const PARTITION = 'positions';

const isPosition = ({ read, rejected, log, recentTrips, recentReads, recentCells }: Position): boolean =>
  isObject(rejected) &&
  [read, ...DEAD_LETTER_REASONS.map((reason) => rejected[reason])].every(Number.isInteger) &&
  [log, recentTrips, recentReads, recentCells].every(Array.isArray);

const positionKey = (side: Side, partition: string): EntityKey => ({
  partition: PARTITION,
  row: `${side}-${/^\w{1,32}$/.test(partition) ? partition : digestText(partition)}`,
});

export const decodePosition = ({ data, row }: Pick<Entity, 'data' | 'row'>): Position =>
  decodeJson<Position>(data, `the position ${row}`, ['side', 'partition'], isPosition);

/** Stores what `change` makes of a position, by compare-and-set. Nothing is written if it gives undefined. */
export async function updatePosition(
  { state, clock }: Uses<'clock' | 'state'>,
  { side, partition }: Pick<Position, 'side' | 'partition'>,
  change: (stored: Position | undefined) => Position | undefined | Promise<Position | undefined>,
): Promise<void> {
  const key = positionKey(side, partition);
  await untilWon(clock, `the position ${key.row}`, async () => {
    const entity = await state.get(key);
    const changed = await change(entity && decodePosition(entity));
    return !changed || (await state.put(key, encodeJson(changed), entity?.etag)) || undefined;
  });
}

export async function readPositions({ state }: Uses<'state'>): Promise<Position[]> {
  return (await state.list({ partitions: [PARTITION, PARTITION] })).map(decodePosition);
}

/** Sequence numbers of a partition that were never handed to a trigger. Both ends are included. */
export interface Gap extends SequenceRange {
  side: Side;
}

/** The sequence numbers that no trigger was handed. `hubs` tells of those before the first that one was. */
export function gapsOf(positions: readonly Position[], hubs: readonly PartitionState[]): Gap[] {
  return positions.flatMap(({ side, partition, log }) => {
    const hub = hubs.find((each) => each.side === side && each.partition === partition);
    return gapsIn(log, hub?.retainedFrom ?? undefined).map(([from, to]) => ({ side, partition, from, to }));
  });
}
