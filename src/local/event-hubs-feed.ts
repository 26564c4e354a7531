import { setMaxListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import {
  earliestEventPosition,
  type EventHubConsumerClient,
  type ReceivedEventData,
} from '@azure/event-hubs';
import { closeClient, openConsumer } from '../adapters/event-hubs/clients.js';
import { probeGroup } from '../adapters/event-hubs/consumer-group.js';
import { askHub, hubFault, withAdvice } from '../adapters/event-hubs/faults.js';
import { receivedEventOf } from '../adapters/event-hubs/read-range.js';
import type { ReceivedEvent } from '../pipeline/ports/hubs.js';
import type { Settings } from '../adapters/settings.js';
import { messageOf, SettingError, StoreError } from '../domain/errors.js';
import type { Side } from '../domain/trip/records.js';
import type { EntityStore } from '../pipeline/ports/entity-store.js';
import { checkpointEntity, isStale, readCheckpoint } from './event-hubs-checkpoints.js';
import { BATCH_EVENTS } from './local-hubs.js';

export interface FeedOptions {
  settings: Settings;
  /** Keeps the checkpoints. */
  state: EntityStore;
  /** Given a partition's batches one at a time, in order. A batch that it rejects is given again. */
  deliver: (batch: { side: Side; partition: string; events: ReceivedEvent[] }) => Promise<void>;
  signal: AbortSignal;
  /** In an outage it is told the same by every partition, every few seconds. */
  warn: (message: string) => void;
}

const START_DEADLINE_MS = 20_000;
const RETRY_MS = 2000;

/**
 * The SDK grants the hub credit for a whole batch each time it asks for one, whatever is still unused.
 * After a quiet spell a flood would be taken into memory whole, so the link is then opened anew.
 */
const MOST_UNUSED_CREDIT = 4 * BATCH_EVENTS;

/** Reads a partition from its checkpoint, until the signal aborts or its link is to be opened anew. */
async function readPartition(
  { settings, state, deliver, signal, warn }: FeedOptions,
  client: EventHubConsumerClient,
  side: Side,
  partition: string,
): Promise<void> {
  const hub = settings.hubs[side];
  const name = { namespace: client.fullyQualifiedNamespace, hub: hub.name, partition };
  let checkpoint = await readCheckpoint(state, name);
  if (checkpoint && (await isStale(checkpoint, partition, client, hub))) {
    warn(`Hub ${hub.name} was made anew, so it is read from the start.`);
    checkpoint = undefined;
  }
  if (signal.aborted) return;

  async function store(events: ReceivedEventData[]): Promise<void> {
    await deliver({ side, partition, events: events.map(receivedEventOf) });
    const entity = checkpointEntity(name, events[events.length - 1]);
    await state.overwrite(entity, entity.data);
  }

  let ended = false;
  let unusedCredit = 0;
  let storing = Promise.resolve();
  let end: (fault?: Error) => void;
  const ending = new Promise<Error | undefined>((resolve) => {
    end = (fault) => {
      ended = true;
      resolve(fault);
    };
  });
  const onAbort = (): void => end();
  signal.addEventListener('abort', onAbort);
  const subscription = client.subscribe(
    partition,
    {
      async processEvents(events) {
        unusedCredit += BATCH_EVENTS - events.length;
        if (events.length === BATCH_EVENTS && unusedCredit > MOST_UNUSED_CREDIT) end();
        if (ended || events.length === 0) return;
        storing = store(events).catch((cause: unknown) =>
          end(new StoreError(`a batch of ${side}s will be read again: ${messageOf(cause)}`, { cause })),
        );
        await storing;
      },
      processError: (error) => Promise.resolve(end(hubFault(error, hub))),
    },
    {
      startPosition: checkpoint ? { offset: checkpoint.offset } : earliestEventPosition,
      maxBatchSize: BATCH_EVENTS,
      prefetchCount: BATCH_EVENTS,
      // A lost connection is noticed only when this wait ends.
      maxWaitTimeInSeconds: 5,
      skipParsingBodyAsJson: true,
    },
  );
  const fault = await ending;
  signal.removeEventListener('abort', onAbort);
  await Promise.all([closeClient(subscription, hub), storing]);
  if (fault) throw fault;
}

/** Each partition has a connection of its own, which begins anew after a fault. */
async function keepReading(options: FeedOptions, side: Side, partition: string): Promise<void> {
  const { settings, signal, warn } = options;
  const hub = settings.hubs[side];
  while (!signal.aborted) {
    const client = await openConsumer(settings, side, hub.consumerGroup);
    try {
      await readPartition(options, client, side, partition).finally(() => closeClient(client, hub));
    } catch (error) {
      if (!signal.aborted) warn(`Still trying: ${messageOf(error)}`);
      await setTimeout(RETRY_MS, undefined, { signal }).catch(() => undefined);
    }
  }
}

async function partitionsOf(settings: Settings, side: Side): Promise<string[]> {
  const hub = settings.hubs[side];
  const client = await openConsumer(settings, side, hub.consumerGroup);
  const partitions = await askHub(hub, START_DEADLINE_MS, (call) => client.getPartitionIds(call)).finally(
    () => closeClient(client, hub),
  );
  if ((await probeGroup(settings, side, partitions[0], START_DEADLINE_MS)) === 'free') return partitions;
  throw new SettingError(
    `${side.toUpperCase()}_CONSUMER_GROUP`,
    `a running app reads the hub ${hub.name} in the group ${hub.consumerGroup}, and \`dev\` leaves it alone. Name another group`,
  );
}

/**
 * Hands the hubs' events to `deliver`, from each partition's checkpoint or else its start, until the
 * signal aborts. A batch is checkpointed only after it was delivered. Rejects if it cannot begin.
 *
 * It reads with no epoch and no lease, so it can take no partition from another reader.
 */
export async function feedFromEventHubs(options: FeedOptions): Promise<void> {
  const { hubSides } = options.settings;
  const reaching = hubSides.map((side) => partitionsOf(options.settings, side));
  await Promise.allSettled(reaching);
  const partitions = await Promise.all(reaching).catch((error: unknown) => {
    throw withAdvice(error);
  });
  setMaxListeners(0, options.signal);
  await Promise.all(
    hubSides.flatMap((side, index) =>
      partitions[index].map((partition) => keepReading(options, side, partition)),
    ),
  );
}
