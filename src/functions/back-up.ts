import { app } from '@azure/functions';
import { isBuiltIn } from '../adapters/boundaries/built-in.js';
import { invoke, settings } from './runtime.js';

const { backup, boundaries } = settings;

if (backup) {
  // Most invocations find nothing due. Those of the night go on until it is whole.
  app.timer('backUp', {
    schedule: '0 */10 * * * *',
    useMonitor: false,
    handler: () =>
      invoke(async (pipeline) => {
        const { blobBackups } = await import('../adapters/blob-backups.js');
        const { backUp } = await import('../pipeline/operations/backup/nightly.js');
        const builtInBoundaries = boundaries.file && isBuiltIn(boundaries.file) ? boundaries.file : undefined;
        await backUp(
          { ...pipeline, backups: blobBackups(settings) },
          { retentionSeconds: backup.retentionSeconds, builtInBoundaries },
        );
      }),
  });
}
