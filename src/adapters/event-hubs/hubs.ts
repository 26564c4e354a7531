import type { EventHubProducerClient } from '@azure/event-hubs';
import type { Side } from '../../domain/trip/records.js';
import type { HubPartition } from '../../domain/progress/watermark.js';
import type { Hubs } from '../../pipeline/ports/hubs.js';
import type { Settings } from '../settings.js';
import { closeClient, openConsumer, openProducer } from './clients.js';
import { askHub } from './faults.js';
import { readRange, receivedEventOf } from './read-range.js';

const DEADLINE_MS = 15_000;

/** Loads the SDK and connects when first asked. Any right on the hub allows `partitions`. */
export function openHubs(settings: Settings, deadlineMs = DEADLINE_MS): Hubs {
  const clients = new Map<Side, Promise<EventHubProducerClient>>();

  async function drop(side: Side): Promise<void> {
    const opening = clients.get(side);
    clients.delete(side);
    const client = await opening?.catch(() => undefined);
    if (client) await closeClient(client, settings.hubs[side]);
  }

  async function partitions(side: Side): Promise<HubPartition[]> {
    if (!settings.hubSides.includes(side)) return [];
    const opening = clients.get(side) ?? openProducer(settings, side);
    clients.set(side, opening);
    try {
      const client = await opening;
      const all = await askHub(settings.hubs[side], deadlineMs, async (options) => {
        const ids = await client.getPartitionIds(options);
        return Promise.all(ids.map((id) => client.getPartitionProperties(id, options)));
      });
      return all.map((partition) => ({
        id: partition.partitionId,
        firstSequenceNumber: partition.beginningSequenceNumber,
        lastSequenceNumber: partition.lastEnqueuedSequenceNumber,
        lastEnqueuedMs: partition.lastEnqueuedOnUtc.getTime(),
        isEmpty: partition.isEmpty,
      }));
    } catch (error) {
      // A connection that has gone silent would fail every later tick too.
      void drop(side);
      throw error;
    }
  }

  return {
    partitions,
    async read(side, range, take) {
      const hub = settings.hubs[side];
      const client = await openConsumer(settings, side, settings.rereadGroup);
      try {
        await readRange(client, hub, range, (events) => take(events.map(receivedEventOf)));
      } finally {
        await closeClient(client, hub);
      }
    },
    async close() {
      await Promise.all([...clients.keys()].map(drop));
    },
  };
}
