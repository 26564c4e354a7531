import type { EventHubConsumerClient } from '@azure/event-hubs';
import { askHub } from '../adapters/event-hubs/faults.js';
import { readRange } from '../adapters/event-hubs/read-range.js';
import type { HubSettings } from '../adapters/settings.js';
import { decodeJson, encodeJson } from '../domain/binary/bytes.js';
import { digestText } from '../domain/binary/digest.js';
import type { Entity, EntityKey, EntityStore } from '../pipeline/ports/entity-store.js';

const DEADLINE_MS = 15_000;

/** The last event of a partition that `dev` has stored. */
export interface Checkpoint {
  sequenceNumber: number;
  offset: string;
}

export interface PartitionName {
  namespace: string;
  hub: string;
  partition: string;
}

const keyOf = ({ namespace, hub, partition }: PartitionName): EntityKey => ({
  partition: 'local-checkpoints',
  row: digestText(`${namespace}/${hub}/${partition}`.toLowerCase()),
});

export const checkpointEntity = (
  name: PartitionName,
  { sequenceNumber, offset }: Checkpoint,
): Omit<Entity, 'etag'> => {
  const stored = { version: 1, sequenceNumber, offset };
  return { ...keyOf(name), data: encodeJson(stored) };
};

export async function readCheckpoint(
  state: EntityStore,
  name: PartitionName,
): Promise<Checkpoint | undefined> {
  const stored = await state.get(keyOf(name));
  return (
    stored &&
    decodeJson<Checkpoint & { version: 1 }>(stored.data, 'a checkpoint', ['sequenceNumber', 'offset'])
  );
}

/**
 * Whether a checkpoint is of an earlier hub of this name: it lies past the end, or its event has moved.
 * It would skip the first events of the new hub, and the emulator makes its hubs anew at every start.
 */
export async function isStale(
  { sequenceNumber: at, offset }: Checkpoint,
  partition: string,
  client: EventHubConsumerClient,
  hub: HubSettings,
): Promise<boolean> {
  const now = await askHub(hub, DEADLINE_MS, (options) => client.getPartitionProperties(partition, options));
  if (at > now.lastEnqueuedSequenceNumber) return true;
  if (now.isEmpty || at < now.beginningSequenceNumber) return false;
  if (at === now.lastEnqueuedSequenceNumber) return String(now.lastEnqueuedOffset) !== String(offset);
  let moved = false;
  await readRange(client, hub, { partition, from: at, to: at }, ([event]) => {
    moved = String(event.offset) !== String(offset);
  });
  return moved;
}
