import { app } from '@azure/functions';
import { tick } from '../pipeline/close/tick.js';
import { catchUp } from '../pipeline/operations/catch-up.js';
import { watchUnusual } from '../pipeline/status/watch-unusual.js';
import { recordBackupAge } from '../pipeline/stored/last-runs.js';
import { invoke, settings } from './runtime.js';

app.timer('closeWindows', {
  schedule: settings.closeSchedule,
  // A missed tick needs no making up, so the host need not keep a record of each in storage.
  useMonitor: false,
  handler: () =>
    invoke(async (pipeline) => {
      await recordBackupAge(pipeline);
      // The hubs forget, so their events are fetched even while nothing can be published.
      await tick(pipeline).finally(() => catchUp(pipeline));
      await watchUnusual(pipeline);
    }),
});
