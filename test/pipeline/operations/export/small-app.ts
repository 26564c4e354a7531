import { loadBoundaries } from '../../../../src/adapters/boundaries/load-boundaries.js';
import { memoryStores } from '../../../support/memory/stores.js';
import { readSettings } from '../../../../src/adapters/settings.js';
import { ingest } from '../../../../src/pipeline/ingest/ingest.js';
import { createPipeline } from '../../../../src/pipeline/pipeline.js';
import { noTelemetry } from '../../../../src/pipeline/ports/telemetry.js';
import { tick } from '../../../../src/pipeline/close/tick.js';

/** A pipeline over New York's neighborhoods, fed by hubs of one partition. `hubEnds` are their next positions. */
export async function smallApp({ env = {}, stores = memoryStores(), telemetry = noTelemetry } = {}) {
  const settings = readSettings(env);
  let nowMs = Date.UTC(2026, 0);
  let enqueuedMs = 0;
  const hubEnds = { ride: 0, fare: 0 };
  const partitions = async (side) => [
    {
      id: '0',
      isEmpty: hubEnds[side] === 0,
      firstSequenceNumber: 0,
      lastSequenceNumber: hubEnds[side] - 1,
      lastEnqueuedMs: enqueuedMs,
    },
  ];
  const pipeline = createPipeline({
    ...stores,
    settings,
    locator: (await loadBoundaries({}, { warn: console.warn })).locator,
    hubs: { partitions },
    telemetry,
    clock: { nowMs: () => nowMs++, backOff: async () => undefined, advance: (ms) => (nowMs += ms) },
    warn: () => undefined,
  });
  return {
    pipeline,
    settings,
    hubEnds,
    async deliver(messages) {
      enqueuedMs = nowMs;
      for (const side of ['ride', 'fare']) {
        const own = messages.filter((message) => message.side === side);
        const events = own.map(({ body }) => ({ body, sequenceNumber: hubEnds[side]++, enqueuedMs }));
        await ingest(pipeline, { side, partition: '0', events });
      }
    },
    /** Lets the hubs go idle, so that every window closes. */
    async close() {
      nowMs += settings.idleSeconds * 1000 + 1;
      await tick(pipeline);
    },
  };
}
