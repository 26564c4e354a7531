import type { EventHubConsumerClient, EventHubProducerClient, TokenCredential } from '@azure/event-hubs';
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

async function connect<Client>(
  settings: Settings,
  side: Side,
  withKey: (connectionString: string, name: string) => Client,
  withIdentity: (namespace: string, name: string, credential: TokenCredential) => Client,
): Promise<Client> {
  const hub = settings.hubs[side];
  requireHub(hub);
  if (!hub.connectionString)
    return withIdentity(hub.namespace ?? '', hub.name, await azureCredential(settings));
  try {
    return withKey(hub.connectionString, hub.name.trim());
  } catch (error) {
    throw new SettingError(hub.connection, withoutKeys(messageOf(error), hub));
  }
}

/** Makes no call until it is used. */
export async function openProducer(settings: Settings, side: Side): Promise<EventHubProducerClient> {
  const { EventHubProducerClient: Producer } = await import('@azure/event-hubs');
  return connect(
    settings,
    side,
    (text, name) => new Producer(text, name, { retryOptions }),
    (namespace, name, credential) => new Producer(namespace, name, credential, { retryOptions }),
  );
}

/** It reads with no epoch, so it never puts another reader of the group off a partition. */
export async function openConsumer(
  settings: Settings,
  side: Side,
  group: string,
): Promise<EventHubConsumerClient> {
  const { EventHubConsumerClient: Consumer } = await import('@azure/event-hubs');
  return connect(
    settings,
    side,
    (text, name) => new Consumer(group, text, name, { retryOptions }),
    (namespace, name, credential) => new Consumer(group, namespace, name, credential, { retryOptions }),
  );
}

/** Never throws, and does not wait long for a hub that has stopped answering. */
export async function closeClient(client: { close(): Promise<void> }, hub: HubSettings): Promise<void> {
  await askHub(hub, CLOSE_MS, () => client.close()).catch(() => undefined);
}
