import type { EventHubConsumerClient, EventHubProducerClient } from '@azure/event-hubs';
import { messageOf, SettingError } from '../../domain/errors.js';
import type { Side } from '../../domain/trip/records.js';
import { azureCredential } from '../credential.js';
import type { HubSettings, Settings } from '../settings.js';
import { askHub, withoutKeys } from './faults.js';

/** Callers retry, because the SDK would wait 30 seconds between attempts, even with a wrong key. */
const retryOptions = { maxRetries: 0, timeoutInMs: 30_000 };
const CLOSE_MS = 3000;

/** Throws a `SettingError` unless the settings say where this hub is. */
export function requireHub(hub: HubSettings): void {
  if (hub.connectionString ?? hub.namespace) return;
  throw new SettingError(
    hub.connection,
    `it is not set; give it a connection string, or set ${hub.connection}__fullyQualifiedNamespace to use Entra ID`,
  );
}

/** The SDK's clients take a connection string and a name, or else a namespace, a name and a credential. */
async function connect<Client>(
  settings: Settings,
  side: Side,
  make: (sdk: typeof import('@azure/event-hubs'), address: [string, string]) => Client,
): Promise<Client> {
  const hub = settings.hubs[side];
  requireHub(hub);
  const sdk = await import('@azure/event-hubs');
  const address = hub.connectionString
    ? [hub.connectionString, hub.name.trim()]
    : [hub.namespace, hub.name, await azureCredential(settings)];
  try {
    return make(sdk, address as [string, string]);
  } catch (error) {
    throw new SettingError(hub.connection, withoutKeys(messageOf(error), hub));
  }
}

/** Makes no call until it is used. */
export const openProducer = (settings: Settings, side: Side): Promise<EventHubProducerClient> =>
  connect(settings, side, (sdk, address) => new sdk.EventHubProducerClient(...address, { retryOptions }));

/** It reads with no epoch, so it never puts another reader of the group off a partition. */
export const openConsumer = (
  settings: Settings,
  side: Side,
  group: string,
): Promise<EventHubConsumerClient> =>
  connect(
    settings,
    side,
    (sdk, address) => new sdk.EventHubConsumerClient(group, ...address, { retryOptions }),
  );

/** Never throws, and does not wait long for a hub that has stopped answering. */
export async function closeClient(client: { close(): Promise<void> }, hub: HubSettings): Promise<void> {
  await askHub(hub, CLOSE_MS, () => client.close()).catch(() => undefined);
}
