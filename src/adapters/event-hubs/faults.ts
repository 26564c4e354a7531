import { messageOf, StoreError } from '../../domain/errors.js';
import { withoutSecrets } from '../../domain/secrets.js';
import type { HubSettings } from '../settings.js';
import { withDeadline, type CallOptions } from '../deadline.js';

/** `held`: a reader with an epoch, such as the running app, has the partition in that consumer group. */
export type FaultKind = 'unauthorized' | 'missing' | 'held' | 'throttled' | 'unreachable' | 'refused';

const KINDS: readonly (readonly [FaultKind, codes: RegExp])[] = [
  ['unauthorized', /^(Unauthorized|CredentialUnavailable|(Aggregate)?Authentication)/],
  ['missing', /^(MessagingEntityNotFound|ServiceCommunication)/],
  ['held', /^ReceiverDisconnected/],
  ['throttled', /^ServerBusy/],
  ['refused', /^(MessageTooLarge|Argument|InvalidOperation|MessagingEntityDisabled|QuotaExceeded)/],
];

/** The message names the hub and never holds a key, so the SDK's error is not kept as its cause. */
export class HubError extends StoreError {
  constructor(
    message: string,
    readonly kind: FaultKind,
    /** How to mend it. */
    readonly advice: string,
  ) {
    super(message);
  }

  /** Whether the same call may succeed later. */
  get retryable(): boolean {
    return this.kind === 'throttled' || this.kind === 'unreachable';
  }
}

/** The host and any port. */
export const addressOf = (hub: HubSettings): string =>
  /Endpoint=\s*\w+:\/\/([\w.:[\]-]+)/i.exec(hub.connectionString ?? '')?.[1] ?? hub.namespace ?? 'no address';

export const isEmulator = (hub: HubSettings): boolean =>
  /UseDevelopmentEmulator=true/i.test(hub.connectionString ?? '');

export function withoutKeys(text: string, hub: HubSettings): string {
  const key = /SharedAccessKey\s*=([^;]+)/i.exec(hub.connectionString ?? '')?.[1].trim();
  const named = withoutSecrets(text);
  return key && key.length >= 8 ? named.replaceAll(key, '…') : named;
}

function describe(hub: HubSettings): Record<FaultKind, [what: string, advice: string]> {
  const setting = hub.connectionString ? hub.connection : `${hub.connection}__fullyQualifiedNamespace`;
  const signIn = hub.connectionString
    ? `Check the key in ${setting}, and that its policy has the Send or Listen right.`
    : 'Sign in (az login, or azd auth login) with the role Azure Event Hubs Data Sender or Data Receiver.';
  const create = `Create it, or correct EntityPath in ${hub.connection} or ${hub.connection.slice(0, 4)}_HUB_NAME.`;
  const reach = isEmulator(hub)
    ? `Start the emulator (docker compose up -d), or correct ${setting}.`
    : `Check the address in ${setting}, and that port 5671 is open.`;
  return {
    unauthorized: ['refused the sign-in', signIn],
    missing: ['or its consumer group was not found', create],
    held: ['gave the partition to another reader', 'Give each reader a consumer group of its own.'],
    throttled: ['is throttling', 'Send more slowly, or give the namespace more throughput units.'],
    refused: ['refused the request', "Check the hub's state and quotas in the Azure portal."],
    unreachable: ['cannot be reached', reach],
  };
}

/** What an error of the SDK means for this hub. */
export function hubFault(error: unknown, hub: HubSettings): HubError {
  if (error instanceof HubError) return error;
  // The SDK gathers its attempts, and Node the addresses that it tried.
  if (error instanceof AggregateError && error.errors.length > 0) return hubFault(error.errors.at(-1), hub);
  const { code, name } = Object(error) as { code?: string; name?: string };
  const kind = KINDS.find(([, codes]) => codes.test(String(code ?? name)))?.[0] ?? 'unreachable';
  const [what, advice] = describe(hub)[kind];
  const detail = withoutKeys(messageOf(error), hub).split('\n')[0].slice(0, 300) || String(code ?? name);
  return new HubError(`hub ${hub.name} at ${addressOf(hub)} ${what} (${detail})`, kind, advice);
}

/** Runs calls to a hub as `withDeadline` does, and throws a `HubError` if they fail. */
export const askHub = <T>(
  hub: HubSettings,
  deadlineMs: number,
  ask: (options: CallOptions) => Promise<T>,
  aliveAtMs?: () => number,
): Promise<T> =>
  withDeadline(deadlineMs, 'no answer in time', ask, aliveAtMs).catch((error: unknown) => {
    throw hubFault(error, hub);
  });

/** The error to show a user: a hub's fault with how to mend it, and any other as it is. */
export const withAdvice = (error: unknown): unknown =>
  error instanceof HubError ? new StoreError(`${error.message}\n${error.advice}`) : error;
