import { app } from '@azure/functions';
import { invoke, settings } from './runtime.js';

const { webhook } = settings;

// It has a timer of its own, so that no receiver can delay closing, and so that it can tell when closing stops.
if (webhook) {
  app.timer('notify', {
    schedule: '15 */2 * * * *',
    useMonitor: false,
    handler: () =>
      invoke(async (pipeline) => {
        const { httpWebhook } = await import('../adapters/webhook/http-webhook.js');
        const { notify } = await import('../pipeline/notify/notify.js');
        await notify(pipeline, httpWebhook(webhook));
      }),
  });
}
