import { expect, test } from 'vitest';
import { batchOf } from '../../src/functions/event-batch.js';
import { loadFunctions } from '../../src/local/host.js';

const events = [0, 120, 5].map((ms, index) => ({
  body: Buffer.from('x'),
  sequenceNumber: 2 ** 33 + index,
  enqueuedMs: Date.UTC(2024, 4, 1, 10, 0, 10, ms),
  partitionKey: index === 1 ? 'cab' : undefined,
}));
const positions = events.map(({ sequenceNumber, enqueuedMs }) => ({ sequenceNumber, enqueuedMs }));

test("the local host sends the real host's eight items, and the app finds a position in either set", async () => {
  let metadata;
  const host = await loadFunctions(async () => {
    const { app } = await import('@azure/functions');
    const handler = (_, context) => void (metadata = context.triggerMetadata);
    app.eventHub('rides', {
      connection: 'RIDE_EVENT_HUB',
      eventHubName: 'hub',
      cardinality: 'many',
      handler,
    });
  });
  await host.deliver({ side: 'ride', partition: '3', events });

  expect(metadata).toMatchObject({
    triggerPartitionContext: { partitionId: '3', eventHubName: 'hub' },
    partitionContext: { partitionId: '3' },
    partitionKeyArray: ['cab'],
    offsetArray: events.map(({ sequenceNumber }) => sequenceNumber),
    enqueuedTimeUtcArray: ['2024-05-01T10:00:10', '2024-05-01T10:00:10.12', '2024-05-01T10:00:10.005'],
    propertiesArray: [{}, {}, {}],
  });
  const { partitionContext, systemPropertiesArray, ...others } = metadata;
  for (const given of [{ partitionContext, systemPropertiesArray }, others])
    expect(batchOf('ride', ['x', 'x', 'x'], given, 0)).toMatchObject({ partition: '3', events: positions });
});

test.each([
  ['2024-05-01T10:00:10.0079999', 7],
  ['2024-05-01T10:00:10.29Z', 290],
  ['2024-05-01T12:00:10.5+02:00', 500],
  ['2024-05-01T10:00:11', 1000],
])('the time %s is read to the millisecond', (time, ms) => {
  const [{ enqueuedMs }] = batchOf('ride', ['x'], { enqueuedTimeUtcArray: [time] }, 0).events;
  expect(enqueuedMs).toBe(Date.UTC(2024, 4, 1, 10, 0, 10, ms));
});
