import rhea from 'rhea';
import { notFound } from './requests.js';

const EPOCH = 'com.microsoft:epoch';
const stolen = {
  condition: 'amqp:link:stolen',
  description: 'A receiver with an epoch holds the partition.',
};

const toMessage = (event) => ({
  body: event.section ?? rhea.message.data_section(event.body),
  message_annotations: {
    'x-opt-sequence-number': rhea.types.wrap_long(event.sequenceNumber),
    'x-opt-offset': String(event.offset),
    'x-opt-enqueued-time': new Date(event.enqueuedMs),
    ...(event.partitionKey !== undefined && { 'x-opt-partition-key': event.partitionKey }),
  },
});

/** Serves `HUB/ConsumerGroups/GROUP/Partitions/ID` on a link, or returns the error to close it with. */
export function serveReader(broker, link) {
  const { address, filter } = link.source;
  const [name, , group, , id] = address.split('/');
  const hub = broker.hubs.get(name);
  const log = hub?.groups.includes(group) && hub.partitions[id];
  if (!log) return notFound(address);
  let next = log.startOf(filter['apache.org:selector-filter:string'].value);
  if (next === undefined) {
    return { condition: 'com.microsoft:argument-error', description: 'The supplied offset is invalid.' };
  }

  // As in the service, a reader with an epoch puts the group's others off, and keeps those without one out.
  const hasEpoch = link.properties?.[EPOCH] !== undefined;
  const rivals = [...log.readers].filter((reader) => reader.group === group && reader.link.is_open());
  if (!hasEpoch && rivals.some((reader) => reader.hasEpoch)) return stolen;
  if (hasEpoch) for (const rival of rivals) rival.link.close(stolen);

  function pump() {
    next = Math.max(next, log.first);
    for (; next < Math.min(log.next, broker.readableBelow) && link.is_open() && link.sendable(); next++) {
      if (broker.withhold({ hub: name, partition: Number(id), sequenceNumber: next })) continue;
      link.send(toMessage(log.events[next - log.first]));
      broker.delivered++;
    }
  }
  const reader = { link, group, hasEpoch, pump };
  log.readers.add(reader);
  link.on('sendable', pump);
  link.on('sender_close', () => log.readers.delete(reader));
}
