import type { Command } from 'commander';
import { messageOf, StoreError, UsageError } from '../../../domain/errors.js';
import type { Problem } from '../../../pipeline/query/api/replies.js';
import type { Route } from '../../../pipeline/query/api/route-names.js';
import { queryOf, spelledWith } from '../../../pipeline/query/question.js';
import { azdFunctionKey } from './azd-secrets.js';
import { azdEnvironment } from './azd.js';

export interface AppOptions {
  url?: string;
  key?: string;
}

export interface AppClient {
  /** The app's address, with no key in it. */
  url: string;
  /** The JSON reply of a route. An array is a repeated parameter, and `undefined` none. */
  get<Reply>(route: Route, parameters?: object): Promise<Reply>;
}

const LOCAL_URL = 'http://127.0.0.1:7071';
const DEADLINE_SECONDS = 120;

export const addAppFlags = (command: Command): Command =>
  command
    .option('--url <address>', `the app (default: TIPSTREAM_URL, the azd environment's, or ${LOCAL_URL})`)
    .option('--key <key>', "its function key (default: TIPSTREAM_KEY, or the azd environment's)");

/** Takes an address as it is pasted: with no scheme, or with a route and a key after it. */
function parseAddress(text: string): { url: string; key: string | undefined } {
  const scheme = /^(localhost|127\.0\.0\.1|\[::1\])(:|\/|$)/.test(text) ? 'http' : 'https';
  const whole = text.includes('://') ? text : `${scheme}://${text}`;
  const parsed = URL.canParse(whole) ? new URL(whole) : undefined;
  if (!parsed || !/^https?:$/.test(parsed.protocol)) {
    throw new UsageError(`--url (TIPSTREAM_URL): it is not an http or https address, such as ${LOCAL_URL}`);
  }
  return {
    url: parsed.origin + parsed.pathname.replace(/\/(api(\/[^/]*)?)?$/, ''),
    key: parsed.searchParams.get('code') ?? undefined,
  };
}

function unreachable(url: string, error: unknown): StoreError {
  const cause = (error instanceof Error && error.cause) || error;
  if (cause instanceof Error && cause.name === 'TimeoutError') {
    return new StoreError(`${url} did not answer within ${DEADLINE_SECONDS} seconds.`, { cause });
  }
  const advice =
    'Start an app with `tipstream dev`, adding --data-dir DIR to serve a data folder, or name a running one with --url.';
  const refused = (cause as NodeJS.ErrnoException).code === 'ECONNREFUSED';
  const reason = refused ? 'the connection was refused' : messageOf(cause);
  return new StoreError(`Cannot reach ${url}: ${reason}. ${advice}`, { cause });
}

function objectIn(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text)) as Record<string, unknown>;
  } catch {
    return {};
  }
}

function refusal(
  url: string,
  status: number,
  { detail, parameter }: Partial<Problem>,
  keyed: boolean,
): Error {
  if (status === 401) {
    return new UsageError(
      `${url} ${keyed ? 'refused the key' : 'needs a key'}. Give its function key with --key or TIPSTREAM_KEY.`,
    );
  }
  if (typeof detail !== 'string') {
    return new StoreError(
      `${url} answered ${status}, but not as a tipstream app does. Check --url, and that the app has started.`,
    );
  }
  if (status !== 400) return new StoreError(`${url} answered ${status}: ${detail}`);
  const named = typeof parameter === 'string' && detail.startsWith(`${parameter}:`);
  return new UsageError(named ? `--${spelledWith('-', parameter)}${detail.slice(parameter.length)}` : detail);
}

export async function connectToApp(options: AppOptions): Promise<AppClient> {
  const { TIPSTREAM_URL, TIPSTREAM_KEY } = process.env;
  const named = options.url ?? (TIPSTREAM_URL || azdEnvironment().TIPSTREAM_URL) ?? LOCAL_URL;
  const { url, key: pasted } = parseAddress(named.trim());
  const key = (
    options.key ??
    pasted ??
    (TIPSTREAM_KEY || (await azdFunctionKey(url, azdEnvironment())))
  )?.trim();
  if (key && !/^[ -~]+$/.test(key))
    throw new UsageError('--key (TIPSTREAM_KEY): it has characters that no key has');

  async function get<Reply>(route: Route, parameters: object = {}): Promise<Reply> {
    let status: number;
    let body: Record<string, unknown>;
    try {
      const response = await fetch(`${url}/api/${route}?${queryOf(parameters).toString()}`, {
        headers: key ? { 'x-functions-key': key } : {},
        // Following a redirect would hand the key to another address.
        redirect: 'manual',
        signal: AbortSignal.timeout(DEADLINE_SECONDS * 1000),
      });
      status = response.status;
      body = objectIn(await response.text());
    } catch (error) {
      throw unreachable(url, error);
    }
    // These members tell a reply from that of some other server.
    if (status === 200 && ['rows', 'summary', 'features', 'status'].some((mark) => mark in body))
      return body as Reply;
    throw refusal(url, status, body, Boolean(key));
  }
  return { url, get };
}
