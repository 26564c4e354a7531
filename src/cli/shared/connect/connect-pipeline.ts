import { once } from 'node:events';
import { connect } from 'node:net';
import { loadBoundaries } from '../../../adapters/boundaries/load-boundaries.js';
import { openHubs } from '../../../adapters/event-hubs/hubs.js';
import type { Settings } from '../../../adapters/settings.js';
import { accountOf } from '../../../adapters/storage/account.js';
import { openStores } from '../../../adapters/stores.js';
import { systemClock } from '../../../adapters/system-clock.js';
import { UsageError } from '../../../domain/errors.js';
import type { Locator } from '../../../domain/geo/locator.js';
import type { Stores } from '../../../pipeline/ports/parts.js';
import { createPipeline, type Pipeline } from '../../../pipeline/pipeline.js';
import { noTelemetry } from '../../../pipeline/ports/telemetry.js';
import { say } from '../terminal.js';

async function isRefused({ hostname, port }: URL): Promise<boolean> {
  if (!/^(127\.0\.0\.1|localhost)$/.test(hostname)) return false;
  const socket = connect(Number(port), hostname);
  return once(socket, 'connect')
    .then(
      () => false,
      () => true,
    )
    .finally(() => socket.destroy());
}

/** Every checkout has a `local.settings.json`, so its emulator is the user's store only while it runs. */
export async function requireStore({ storage }: Settings, isFromLocalSettings: boolean): Promise<void> {
  if (storage.folder) return;
  const missing = (why: string, otherwise: string): UsageError =>
    new UsageError(
      `no store was found: ${why}. Give --data-dir DIR for a data folder on this machine, or ${otherwise}`,
    );
  if (!storage.connectionString && !storage.tableEndpoint)
    throw missing(
      'nothing names a storage account',
      'select an azd environment, or set STORAGE_CONNECTION_STRING',
    );
  if (isFromLocalSettings && (await isRefused(new URL(accountOf(storage).tableUrl))))
    throw missing(
      'the emulator of local.settings.json is not running',
      'start it with `docker compose up -d --wait`',
    );
}

/** Names the tables and their servers, and no secret. */
export function describeStores({ storage, cassandra }: Settings): string {
  const results = cassandra
    ? `the keyspace ${cassandra.keyspace} at ${cassandra.contactPoints.join(', ')}`
    : `the tables ${storage.resultsPrefix}*`;
  const place = storage.folder ? '' : ` at ${new URL(accountOf(storage).tableUrl).host}`;
  return `cells in ${storage.prefix}cells${place}, results in ${results}`;
}

/** A command is not the app, so it reports no metrics. */
export function commandPipeline(settings: Settings, stores: Stores, locator: Locator, warn = say): Pipeline {
  const hubs = openHubs(settings);
  return createPipeline({
    ...stores,
    settings,
    locator,
    hubs,
    telemetry: noTelemetry,
    clock: systemClock,
    warn,
  });
}

export async function connectPipeline(settings: Settings): Promise<Pipeline> {
  const { locator } = await loadBoundaries(settings.boundaries, { settings, warn: say });
  return commandPipeline(settings, await openStores(settings, noTelemetry), locator);
}
