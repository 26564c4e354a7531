import { setTimeout as sleep } from 'node:timers/promises';
import pRetry from 'p-retry';
import { messageOf, StoreError } from '../../domain/errors.js';
import type { Telemetry } from '../../pipeline/ports/telemetry.js';
import { withDeadline, type CallOptions } from '../deadline.js';

export interface CallLimits {
  /** For a call and all of its retries. Well inside the function's timeout. */
  deadlineMs: number;
  tries: number;
  /** The longest wait before the second try. It doubles with each one after. */
  backOffMs: number;
}

export const CALL_LIMITS: CallLimits = { deadlineMs: 30_000, tries: 5, backOffMs: 200 };

/** What both SDKs put on their errors, and Node on those of a socket. */
interface Fault {
  name?: string;
  statusCode?: number;
  code?: string;
  details?: { odataError?: { code?: string } };
  response?: { headers?: { get(name: string): string | undefined } };
}

export const statusOf = (error: unknown): number | undefined => (error as Fault).statusCode;

export function codeOf(error: unknown): string | undefined {
  const { code, details, response } = error as Fault;
  return details?.odataError?.code ?? response?.headers?.get('x-ms-error-code') ?? code;
}

/** A 404 from a proxy or a wrong address has none of the service's codes, and must not pass for an empty store. */
export const isMissing = (error: unknown): boolean =>
  statusOf(error) === 404 && /NotFound$/.test(codeOf(error) ?? '');

export function unlessMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
}

const isThrottling = (error: unknown): boolean => statusOf(error) === 429 || statusOf(error) === 503;

const askedWaitMs = (error: unknown): number =>
  Number((error as Fault).response?.headers?.get('retry-after')) * 1000 || 0;

function isTransient(error: unknown): boolean {
  // The Blob SDK's word for a body that broke off. After our own abort, the wait for the next try throws.
  if ((error as Fault).name === 'AbortError') return true;
  const status = statusOf(error);
  if (status === undefined || status < 300)
    return /^(E[A-Z_]+|REQUEST_SEND_ERROR|PARSE_ERROR)$/.test(codeOf(error) ?? '');
  return status === 408 || status === 429 || (status >= 500 && status !== 501);
}

/** The SDKs' own texts are left out where they can quote a signed address or the string to sign. */
function explain(error: unknown): string {
  const status = statusOf(error);
  const code = codeOf(error);
  const answer = `it answered ${status}${code ? ` (${code})` : ''}`;
  if (status === 401 || status === 403) {
    return `${answer}. Check the account key, or that the identity has the Storage Table and Blob Data Contributor roles`;
  }
  if (status !== undefined && status >= 300) return answer;
  if ((error as Fault).name === 'AbortError') return 'its reply broke off';
  if (code === 'ECONNREFUSED') return 'the connection was refused. Is it, or Azurite, running?';
  if (code === 'ENOTFOUND') return 'there is no such host. Check the account name';
  return messageOf(error).split('\n')[0].replace(/\?\S+/g, '');
}

/** Makes one call. `attempt` must be safe to repeat, and hand its options to the SDK. Every failure is a `StoreError`. */
export type Call<Client> = <T>(
  verb: string,
  attempt: (client: Client, options: CallOptions) => Promise<T>,
) => Promise<T>;

/** Calls one table or container, each time with a deadline and a few retries. The first call makes the client. */
export function callerOf<Client>(
  { store, name, url }: { store: 'table' | 'blob'; name: string; url: string },
  connect: () => Promise<Client>,
  telemetry: Telemetry,
  { deadlineMs, tries, backOffMs }: CallLimits,
): Call<Client> {
  const lateness = `it did not answer within ${deadlineMs / 1000} seconds`;
  let connecting: Promise<Client> | undefined;
  return async (verb, attempt) => {
    const client = await (connecting ??= connect());
    // Not everything that a call waits for heeds the signal: getting a token may not.
    return withDeadline(deadlineMs, lateness, ({ abortSignal: signal }) =>
      pRetry(() => attempt(client, { abortSignal: signal }), {
        retries: tries - 1,
        minTimeout: backOffMs / 2,
        randomize: true,
        signal,
        onFailedAttempt: ({ error }) => {
          if (isThrottling(error)) telemetry.record('throttled', 1, { store });
        },
        shouldRetry: ({ error }) => isTransient(error) && sleep(askedWaitMs(error), true, { signal }),
      }),
    ).catch((cause: unknown) => {
      const service = `${store === 'table' ? 'Table' : 'Blob'} Storage at ${new URL(url).host}`;
      throw new StoreError(`Could not ${verb} ${name} in ${service}: ${explain(cause)}`, {
        cause: withoutRequest(cause),
      });
    });
  };
}

/** An SDK error holds its request, signature and all, and a host logs a cause in full. */
function withoutRequest(error: unknown): unknown {
  if (!(error instanceof Error) || error.name !== 'RestError') return error;
  const facts = { name: error.name, statusCode: statusOf(error), code: codeOf(error) };
  return Object.assign(new Error(explain(error)), facts);
}
