import { expect, test } from 'vitest';
import { takeBatchesAsTheyCome } from '../../src/functions/plain-batches.js';
import { loadFunctions } from '../../src/local/host.js';

test('a trigger gets the very bodies that the host sent, and only the metadata that it reads', async () => {
  let given;
  const host = await loadFunctions(async () => {
    const { app } = await import('@azure/functions');
    const handler = (bodies, { triggerMetadata }) => void (given = { bodies, triggerMetadata });
    app.eventHub('rides', {
      connection: 'RIDE_EVENT_HUB',
      eventHubName: 'hub',
      cardinality: 'many',
      handler,
    });
    takeBatchesAsTheyCome();
  });
  const event = { body: Buffer.from('x'), sequenceNumber: 7, enqueuedMs: 0, partitionKey: 'cab' };
  await host.deliver({ side: 'ride', partition: '3', events: [event] });

  expect(given.bodies[0]).toBe(event.body);
  expect(given.triggerMetadata).toEqual({
    triggerPartitionContext: expect.objectContaining({ partitionId: '3' }),
    partitionContext: expect.objectContaining({ partitionId: '3' }),
    sequenceNumberArray: [7],
    enqueuedTimeUtcArray: ['1970-01-01T00:00:00'],
  });
});
