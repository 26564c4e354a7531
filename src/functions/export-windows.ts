import { app } from '@azure/functions';
import { exportStoredWindows } from '../pipeline/operations/export/export-stored.js';
import { runtime, settings } from './runtime.js';

/** A longer backlog drains across runs. */
const DATES_A_RUN = 31;

if (settings.exportSchedule) {
  app.timer('exportWindows', {
    schedule: settings.exportSchedule,
    handler: async (_timer, context) => {
      const { pipeline } = await runtime();
      const { blobExports } = await import('../adapters/export/blob-exports.js');
      const { written, more } = await exportStoredWindows(pipeline, blobExports(settings), {
        mostDates: DATES_A_RUN,
        quick: true,
      });
      context.log(`Dates exported: ${written}${more ? '; the next run goes on' : ''}`);
      await pipeline.telemetry.flush();
    },
  });
}
