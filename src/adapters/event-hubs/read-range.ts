import type { EventHubConsumerClient, ReceivedEventData } from '@azure/event-hubs';
import type { ReceivedEvent, SequenceRange } from '../../pipeline/ports/hubs.js';
import type { HubSettings } from '../settings.js';
import { closeClient } from './clients.js';
import { hubFault } from './faults.js';

/** Every hub has this group. The app's own is no use for a second reader, as the app holds its partitions. */
export const SPARE_GROUP = '$Default';

/** An event may have a megabyte, so few are fetched at once. They are handed over when they reach either bound. */
const FETCHED = 50;
const BATCH = { events: 2000, bytes: 8 * 2 ** 20 };
const SILENCE_MS = 30_000;

/** A sender may use an AMQP value or sequence in place of bytes, or send no body at all. */
function bytesOf(body: unknown): Buffer {
  if (Buffer.isBuffer(body)) return body;
  if (Array.isArray(body) && body.every((part) => Buffer.isBuffer(part))) return Buffer.concat(body);
  if (body === undefined || body === null) return Buffer.alloc(0);
  return Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
}

export const receivedEventOf = (event: ReceivedEventData): ReceivedEvent => ({
  body: bytesOf(event.body),
  sequenceNumber: event.sequenceNumber,
  enqueuedMs: event.enqueuedTimeUtc.getTime(),
  partitionKey: event.partitionKey ?? undefined,
});

/** Hands over, a batch at a time, what the partition retains of a range that does not pass its last event. */
export async function readRange(
  client: EventHubConsumerClient,
  hub: HubSettings,
  { partition, from, to }: SequenceRange,
  take: (events: ReceivedEventData[]) => Promise<void> | void,
): Promise<void> {
  let subscription: { close(): Promise<void> } | undefined;
  let silence: NodeJS.Timeout | undefined;
  let ended = false;
  const held: ReceivedEventData[] = [];
  try {
    await new Promise<void>((resolve, reject) => {
      const watch = (): void => {
        silence = setTimeout(() => reject(hubFault(new Error('it stopped sending events'), hub)), SILENCE_MS);
      };
      watch();
      subscription = client.subscribe(
        partition,
        {
          async processEvents(events) {
            if (ended || events.length === 0) return;
            clearTimeout(silence);
            held.push(...events.filter(({ sequenceNumber }) => sequenceNumber <= to));
            const isLast = events[events.length - 1].sequenceNumber >= to;
            const bytes = held.reduce((sum, { body }) => sum + bytesOf(body).length, 0);
            const isDue = isLast || held.length >= BATCH.events || bytes >= BATCH.bytes;
            try {
              if (isDue && held.length > 0) await take(held.splice(0));
              ended ||= isLast;
              if (ended) resolve();
              else watch();
            } catch (error) {
              ended = true;
              reject(error instanceof Error ? error : new Error(String(error)));
            }
          },
          processError: (error) => Promise.resolve(reject(hubFault(error, hub))),
        },
        {
          startPosition: { sequenceNumber: from, isInclusive: true },
          maxBatchSize: Math.min(to - from + 1, FETCHED),
          prefetchCount: 1,
          skipParsingBodyAsJson: true,
        },
      );
    });
  } finally {
    ended = true;
    clearTimeout(silence);
    if (subscription) await closeClient(subscription, hub);
  }
}
