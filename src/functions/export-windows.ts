import { app } from '@azure/functions';
import { exportStoredWindows } from '../pipeline/operations/export/export.js';
import { runtime, settings } from './runtime.js';

/** A longer backlog drains across runs. */
const DATES_A_RUN = 31;

if (settings.exportSchedule) {
  app.timer('exportWindows', {
    schedule: settings.exportSchedule,
    handler: async (_timer, context) => {
      const { pipeline } = await runtime();
      const { statsIn } = await import('../adapters/export/parquet.js');
      const { openExports } = await import('../adapters/export/export-files.js');
      const [files] = openExports(settings, 'stats');
      const { written, more } = await exportStoredWindows(pipeline, statsIn(files), {
        mostDates: DATES_A_RUN,
        quick: true,
      });
      context.log(`Dates exported: ${written}${more ? '; the next run goes on' : ''}`);
      await pipeline.telemetry.flush();
    },
  });
}
