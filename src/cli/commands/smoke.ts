import type { Command } from 'commander';
import { readSettings } from '../../adapters/settings.js';
import { addAppFlags, connectToApp, type AppOptions } from '../shared/connect/app-client.js';
import { azdEnvironment } from '../shared/connect/azd.js';
import { exitSoon } from '../shared/exit-soon.js';
import { wholeNumber } from '../shared/settings-flags.js';
import { print, say } from '../shared/terminal.js';

const EXAMPLES = `
The hubs are those of RIDE_EVENT_HUB and FARE_EVENT_HUB, or of the azd environment.
With HUBS=none it posts them, under EVENTS_KEY.

Examples:
  tipstream smoke
  AZURE_ENV_NAME=staging tipstream smoke --timeout 900
  tipstream smoke --url http://127.0.0.1:7071`;

async function smoke(options: AppOptions & { timeout: number }): Promise<void> {
  const { requireHub } = await import('../../adapters/event-hubs/clients.js');
  const { describeTotals, runSmoke } = await import('./smoke/run-smoke.js');
  const app = await connectToApp(options);
  // A test of some other app must not send trips to the deployed one.
  const azd = azdEnvironment();
  const deployed = azd.TIPSTREAM_URL === app.url ? azd : {};
  const settings = readSettings({ ...deployed, ...process.env, CASSANDRA_CONTACT_POINTS: '' });
  for (const side of settings.hubSides) requireHub(settings.hubs[side]);
  const startedMs = Date.now();
  const totals = await runSmoke(app, settings, { timeoutSeconds: options.timeout, say }).finally(exitSoon);
  const seconds = ((Date.now() - startedMs) / 1000).toFixed(1);
  await print(`Passed in ${seconds} s: ${describeTotals(totals)} came back exactly.\n`);
}

export function define(command: Command): void {
  command
    .summary('send a few trips to a running app and check their totals')
    .description(
      'Sends three trips through the hubs, or by POST if there is none, and waits until the HTTP API gives their exact totals. They are ' +
        'picked up in Unknown, after the year 9000, so no real window and no watermark is changed. ' +
        'Exits with 1 if the totals are wrong or do not come.',
    )
    .option('--timeout <seconds>', 'how long to wait for the app and the totals', wholeNumber(1, 3600), 300);
  addAppFlags(command).addHelpText('after', EXAMPLES).action(smoke);
}
