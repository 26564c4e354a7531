import { loadBoundaries } from '../../../adapters/boundaries/load-boundaries.js';
import { openHubs } from '../../../adapters/event-hubs/hubs.js';
import type { Settings } from '../../../adapters/settings.js';
import { accountOf } from '../../../adapters/storage/account.js';
import { openStores } from '../../../adapters/stores.js';
import { systemClock } from '../../../adapters/system-clock.js';
import { SettingError } from '../../../domain/errors.js';
import { createPipeline, type Pipeline } from '../../../pipeline/pipeline.js';
import { noTelemetry } from '../../../pipeline/ports/telemetry.js';
import { say } from '../terminal.js';

/** Names the tables and their servers, and no secret. `source` is where the settings came from. */
export function describeStores({ storage, cassandra }: Settings, source: string): string {
  if (!storage.folder && !storage.connectionString && !storage.tableEndpoint) {
    throw new SettingError(
      'STORAGE_CONNECTION_STRING',
      `no storage is named by ${source}. Set this, select an azd environment, or give the --data-dir of \`tipstream dev\``,
    );
  }
  const results = cassandra
    ? `the keyspace ${cassandra.keyspace} at ${cassandra.contactPoints.join(', ')}`
    : `the tables ${storage.resultsPrefix}*`;
  const place = storage.folder ? '' : ` at ${new URL(accountOf(storage).tableUrl).host}`;
  return `cells in ${storage.prefix}cells${place}, results in ${results}`;
}

/** A command is not the app, so it reports no metrics. */
export async function connectPipeline(settings: Settings): Promise<Pipeline> {
  const { locator } = await loadBoundaries(settings.boundaries, { settings, warn: say });
  return createPipeline({
    ...(await openStores(settings, noTelemetry)),
    settings,
    locator,
    hubs: openHubs(settings),
    telemetry: noTelemetry,
    clock: systemClock,
    warn: say,
  });
}
