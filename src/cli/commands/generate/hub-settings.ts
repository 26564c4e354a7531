import { readSettings, type Environment, type Settings } from '../../../adapters/settings.js';
import { environmentFor } from '../../shared/connect/connect.js';
import type { GenerateOptions } from './flags.js';

/** A wrong setting that only the app uses must not stop the generator. */
const USED = /^((RIDE|FARE)_(EVENT_HUB|HUB_NAME)|HUBS$|TIME_ZONE$|AZURE_CLIENT_ID$)/;

function namespaceSettings(name: string): Environment {
  const host = name.includes('.') ? name : `${name}.servicebus.windows.net`;
  return {
    RIDE_EVENT_HUB: '',
    FARE_EVENT_HUB: '',
    RIDE_EVENT_HUB__fullyQualifiedNamespace: host,
    FARE_EVENT_HUB__fullyQualifiedNamespace: host,
  };
}

/** The hubs and the zone: from the flags, over the environment, over azd or `local.settings.json`. */
export async function hubSettings(options: GenerateOptions, environment: Environment): Promise<Settings> {
  const flags = Object.entries({
    RIDE_EVENT_HUB: options.rideEventHub,
    FARE_EVENT_HUB: options.fareEventHub,
    RIDE_HUB_NAME: options.rideHubName,
    FARE_HUB_NAME: options.fareHubName,
    TIME_ZONE: options.timeZone,
    ...(options.namespace !== undefined && namespaceSettings(options.namespace)),
  }).filter(([, value]) => value !== undefined);
  // Given a password, the vault is not asked for one.
  const { env } = await environmentFor(
    {},
    { ...environment, ...Object.fromEntries(flags), CASSANDRA_PASSWORD: '-' },
  );
  return readSettings(Object.fromEntries(Object.entries(env).filter(([name]) => USED.test(name))));
}
