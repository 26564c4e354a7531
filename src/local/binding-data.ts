/** An event as a hub holds it. */
export interface WireEvent {
  body: Uint8Array;
  sequenceNumber: number;
  enqueuedMs: number;
  partitionKey?: string;
}

export const json = (value: unknown): object => ({ json: JSON.stringify(value) });

const FRACTIONS = Array.from({ length: 1000 }, (_, ms) => String(ms / 1000).slice(1));

/** The host writes a time in UTC with no zone, and without the zeros that end its fraction. */
function hostTimes(events: readonly WireEvent[]): string[] {
  let second = NaN;
  let text = '';
  return events.map(({ enqueuedMs }) => {
    if (Math.floor(enqueuedMs / 1000) !== second) {
      second = Math.floor(enqueuedMs / 1000);
      text = new Date(enqueuedMs).toISOString().slice(0, -5);
    }
    return text + FRACTIONS[enqueuedMs - second * 1000];
  });
}

const systemProperties = ({ sequenceNumber, partitionKey }: WireEvent, time: string): object => ({
  'x-opt-sequence-number': sequenceNumber,
  'x-opt-offset': sequenceNumber,
  'x-opt-enqueued-time': `${time}+00:00`,
  'x-opt-partition-key': partitionKey,
  SequenceNumber: sequenceNumber,
  Offset: sequenceNumber,
  PartitionKey: partitionKey ?? null,
  EnqueuedTimeUtc: time,
});

/**
 * The eight items that the Functions host sends with a batch, in the forms that it gives them.
 * Nothing reads an offset, so the sequence number stands in for it. The long items are made only if they are read.
 */
export function bindingData(
  trigger: Readonly<Record<string, unknown>>,
  partition: string,
  events: readonly WireEvent[],
): Record<string, object> {
  const context = json({
    IsCheckpointingAfterInvocation: true,
    FullyQualifiedNamespace: '127.0.0.1',
    EventHubName: trigger.eventHubName,
    ConsumerGroup: trigger.consumerGroup,
    PartitionId: partition,
  });
  const numbers = events.map(({ sequenceNumber }) => sequenceNumber);
  return {
    TriggerPartitionContext: context,
    PartitionContext: context,
    SequenceNumberArray: { collectionSint64: { sint64: numbers } },
    EnqueuedTimeUtcArray: json(hostTimes(events)),
    // An event with no key has no entry, so this can be shorter than the batch.
    get PartitionKeyArray() {
      return { collectionString: { string: events.flatMap((event) => event.partitionKey ?? []) } };
    },
    get OffsetArray() {
      return { collectionString: { string: numbers.map(String) } };
    },
    get PropertiesArray() {
      return json(events.map(() => ({})));
    },
    get SystemPropertiesArray() {
      return json(hostTimes(events).map((time, index) => systemProperties(events[index], time)));
    },
  };
}
