import { capitalized } from '../../src/domain/words.js';
import { keep, recall } from '../storage.js';
import type { Calendar } from '../time/calendar.js';
import { momentWords } from '../time/words.js';
import type { Problem } from './replies.js';

declare global {
  /** Set by a report, where it answers the API's requests from data in the file. */
  var tipstreamReport: ((path: string) => Promise<Response>) | undefined;
}

export type Parameters = Record<string, string | number | undefined>;

const TIMEOUT_MS = 60_000;

/** `status` is 0 when nothing answered. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const needsKey = (error: unknown): boolean => error instanceof ApiError && error.status === 401;

/** The API has refused the view itself, so asking for it again is of no use. */
export const isRefusal = (error: unknown): boolean => error instanceof ApiError && error.status === 400;

/** A whole sentence for a reader, who has set no parameter and goes by the page's clock. */
export function causeOf(error: unknown, calendar: Calendar | undefined): string {
  if (!(error instanceof ApiError)) return `The page could not use the answer (${String(error)}).`;
  const onClock = (time: string): string => (calendar ? momentWords(Date.parse(time), calendar) : time);
  const words = isRefusal(error)
    ? error.message.replace(/^\w+: /, '').replace(/\d{4}-\d\d-\d\dT[\d:]+Z/g, onClock)
    : error.message;
  return capitalized(words).replace(/(?<![.!?`])$/, '.');
}

let key = recall('sessionStorage', 'key') ?? recall('localStorage', 'key');

/** The key lasts as long as the tab, unless it is to be remembered. It is only ever sent in a header. */
export function useKey(value: string | undefined, remember = false): void {
  key = value;
  keep('sessionStorage', 'key', value);
  keep('localStorage', 'key', remember ? value : undefined);
}

export const hasKey = (): boolean => key !== undefined;

async function send(path: string, signal: AbortSignal | undefined): Promise<[status: number, body: string]> {
  if (globalThis.tipstreamReport) {
    const response = await globalThis.tipstreamReport(path);
    return [response.status, await response.text()];
  }
  // Aborting a request that has ended does nothing.
  const request = new AbortController();
  setTimeout(() => request.abort(), TIMEOUT_MS);
  signal?.addEventListener('abort', () => request.abort());
  try {
    // `no-cache` has the browser send the ETag that it holds, and turn a 304 into the body that it kept.
    const response = await fetch(path, {
      cache: 'no-cache',
      redirect: 'error',
      headers: key === undefined ? {} : { 'x-functions-key': key },
      signal: request.signal,
    });
    return [response.status, await response.text()];
  } catch {
    throw new ApiError(0, 'The app did not answer.');
  }
}

function detailOf(body: string): string | undefined {
  try {
    return (JSON.parse(body) as Partial<Problem>).detail;
  } catch {
    return undefined;
  }
}

export async function getJson<Reply>(
  route: string,
  parameters: Parameters = {},
  signal?: AbortSignal,
): Promise<Reply> {
  signal?.throwIfAborted();
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(parameters)) {
    if (value !== undefined) query.set(name, String(value));
  }
  const [status, body] = await send(`api/${route}${query.size > 0 ? `?${query.toString()}` : ''}`, signal);
  if (status === 200) return JSON.parse(body) as Reply;
  throw new ApiError(status, detailOf(body) ?? `The app answered with status ${status}.`);
}

/** The first page of a reply, with the rows of every page. */
export async function getPages<Reply extends { rows: unknown[]; next: string | null }>(
  route: string,
  parameters: Parameters = {},
  signal?: AbortSignal,
): Promise<Reply> {
  const getPage = (cursor?: string): Promise<Reply> =>
    getJson<Reply>(route, { ...parameters, limit: 10_000, cursor }, signal);
  const whole = await getPage();
  while (whole.next !== null) {
    const { rows, next } = await getPage(whole.next);
    whole.rows.push(...rows);
    whole.next = next;
  }
  return whole;
}
