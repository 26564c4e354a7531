import { app, type EventHubFunctionOptions } from '@azure/functions';
import type { Side } from '../domain/trip/records.js';
import { ingest } from '../pipeline/ingest/ingest.js';
import { batchOf } from './event-batch.js';
import { invoke, settings } from './runtime.js';
import { takeBatchesAsTheyCome } from './plain-batches.js';

/** The binding, retry policy and handler that both triggers have. */
function hubTrigger(side: Side): EventHubFunctionOptions & { dataType: 'binary' } {
  const { connection, name, consumerGroup } = settings.hubs[side];
  return {
    connection,
    eventHubName: name,
    consumerGroup,
    cardinality: 'many',
    // Otherwise the host parses a batch as JSON, and one CSV fare fails it before the handler runs.
    dataType: 'binary',
    // The host moves its checkpoint even after a throw. Only a retry that never ends holds it.
    retry: {
      strategy: 'exponentialBackoff',
      maxRetryCount: -1,
      minimumInterval: { seconds: 1 },
      maximumInterval: { seconds: 30 },
    },
    handler: (bodies, context) =>
      invoke((pipeline) => {
        const batch = batchOf(side, bodies, context.triggerMetadata, pipeline.clock.nowMs());
        // It would otherwise be held for as long as the batch waits for storage.
        context.triggerMetadata = undefined;
        return ingest(pipeline, batch);
      }),
  };
}

for (const side of settings.hubSides) app.eventHub(`${side}s`, hubTrigger(side));
if (settings.hubSides.length > 0) takeBatchesAsTheyCome();
