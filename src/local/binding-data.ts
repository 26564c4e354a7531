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

/** Written out, since `JSON.stringify` of an object for each event takes as long as decoding the events. */
function systemProperties({ sequenceNumber: number, partitionKey }: WireEvent, time: string): string {
  const key = partitionKey === undefined ? undefined : JSON.stringify(partitionKey);
  return (
    `{"x-opt-sequence-number":${number},"x-opt-offset":${number},"x-opt-enqueued-time":"${time}+00:00",` +
    (key === undefined ? '' : `"x-opt-partition-key":${key},`) +
    `"SequenceNumber":${number},"Offset":${number},"PartitionKey":${key ?? 'null'},"EnqueuedTimeUtc":"${time}"}`
  );
}

const jsonList = (items: readonly string[]): object => ({ json: `[${items.join(',')}]` });

/**
 * The eight items that the Functions host sends with a batch, in the forms that it gives them.
 * Nothing reads an offset, so the sequence number stands in for it.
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
  const times = hostTimes(events);
  const numbers = events.map(({ sequenceNumber }) => sequenceNumber);
  return {
    TriggerPartitionContext: context,
    PartitionContext: context,
    // An event with no key has no entry, so this can be shorter than the batch.
    PartitionKeyArray: { collectionString: { string: events.flatMap((event) => event.partitionKey ?? []) } },
    OffsetArray: { collectionString: { string: numbers.map(String) } },
    SequenceNumberArray: { collectionSint64: { sint64: numbers } },
    EnqueuedTimeUtcArray: json(times),
    PropertiesArray: jsonList(events.map(() => '{}')),
    SystemPropertiesArray: jsonList(events.map((event, index) => systemProperties(event, times[index]))),
  };
}
