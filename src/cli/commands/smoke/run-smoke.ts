import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { WireMessage } from '../../../../generator/wire-message.js';
import { withAdvice } from '../../../adapters/event-hubs/faults.js';
import type { Settings } from '../../../adapters/settings.js';
import { StoreError, TipstreamError } from '../../../domain/errors.js';
import { formatTime } from '../../../domain/time/time.js';
import { TimeZone } from '../../../domain/time/time-zone.js';
import { EVENTS_PATH } from '../../../pipeline/query/api/route-names.js';
import type { StatsReply } from '../../../pipeline/query/api/replies.js';
import type { StatusReport } from '../../../pipeline/query/api/status-reply.js';
import type { AppClient } from '../../shared/connect/app-client.js';
import { toHubs, type Destination } from '../generate/outboxes.js';
import { smokeTrips, type SmokeTotals } from './trips.js';

const POLL_MS = 500;
const POST_MS = 60_000;
const MOST_POLL_MS = 5_000;

/** More than any change of the clocks. */
const MARGIN_SECONDS = 3 * 3600;

export interface SmokeOptions {
  timeoutSeconds: number;
  say: (message: string) => void;
}

export const describeTotals = ({ rides, fareCents, tipCents, centimiles }: SmokeTotals): string =>
  `${rides} trips, ${(fareCents / 100).toFixed(2)} in fares, ${(tipCents / 100).toFixed(2)} in tips ` +
  `and ${(centimiles / 100).toFixed(2)} in distance`;

/** Both hubs are reached before either is sent to, so that a wrong setting leaves no half behind. */
async function send(settings: Settings, messages: WireMessage[]): Promise<void> {
  let hubs: Destination | undefined;
  try {
    hubs = await toHubs(settings, () => undefined, new AbortController());
    for (const message of messages) await hubs.outboxes[message.side].add(message);
    for (const outbox of Object.values(hubs.outboxes)) await outbox.flush().then(() => outbox.settle());
  } catch (error) {
    throw withAdvice(error);
  } finally {
    await hubs?.close();
  }
}

async function post(url: string, key: string | undefined, body: Buffer): Promise<void> {
  const response = await fetch(url + EVENTS_PATH, {
    method: 'POST',
    headers: key ? { authorization: `Bearer ${key}` } : {},
    body: new Uint8Array(body),
    redirect: 'error',
    signal: AbortSignal.timeout(POST_MS),
  }).catch((cause: unknown) => {
    throw new StoreError(`${url} did not answer a post`, { cause });
  });
  const { detail = '' } = (await response.json().catch(() => ({}))) as { detail?: string };
  if (response.ok) return;
  const Fault = response.status >= 500 ? StoreError : TipstreamError;
  throw new Fault(`${url} answered a post with ${response.status}. ${detail}`);
}

async function readTotals(app: AppClient, local: number, windowSeconds: number): Promise<SmokeTotals> {
  const reach = windowSeconds + MARGIN_SECONDS;
  const [from, to] = [local - reach, local + reach].map((time) => formatTime(time).slice(0, -1));
  const { rows } = await app.get<StatsReply>('stats', { from, to });
  const sum = (pick: (row: StatsReply['rows'][number]) => number): number =>
    rows.reduce((total, row) => total + Math.round(pick(row)), 0);
  return {
    rides: sum((row) => row.rides),
    fareCents: sum((row) => row.totalFare * 100),
    tipCents: sum((row) => row.totalTip * 100),
    centimiles: sum((row) => row.totalMiles * 100),
  };
}

/** Sends a few trips through the hubs or by POST, and gives their totals once the app's API has exactly those. */
export async function runSmoke(
  app: AppClient,
  settings: Settings,
  { timeoutSeconds, say }: SmokeOptions,
): Promise<SmokeTotals> {
  const deadlineMs = Date.now() + timeoutSeconds * 1000;
  let pollMs = POLL_MS;
  const pause = async (): Promise<boolean> => {
    if (Date.now() >= deadlineMs) return false;
    await sleep(Math.min(pollMs, deadlineMs - Date.now()));
    pollMs = Math.min(MOST_POLL_MS, pollMs * 1.5);
    return true;
  };
  /** An app that was just deployed takes a while to answer, and new roles take minutes to apply. */
  async function patiently<T>(ask: () => Promise<T>): Promise<T> {
    for (let told = false; ; told = true) {
      try {
        return await ask();
      } catch (error) {
        if (!(error instanceof StoreError)) throw error;
        if (!told) say(`Waiting for the app: ${error.message}`);
        if (!(await pause())) throw error;
      }
    }
  }

  const { timeZone, windowSeconds } = (await patiently(() => app.get<StatusReport>('status'))).settings;
  const { local, messages, totals } = smokeTrips(TimeZone.named(timeZone) ?? TimeZone.UTC);
  const read = (): Promise<SmokeTotals> => patiently(() => readTotals(app, local, windowSeconds));
  const before = await read();
  if (settings.hubSides.length > 0) await send(settings, messages);
  else for (const { body } of messages) await patiently(() => post(app.url, settings.eventsKey, body));
  say(
    `Sent ${totals.rides} trips, picked up at ${formatTime(local).slice(0, -1)}. Waiting for them at ${app.url}`,
  );

  for (;;) {
    const added = await read();
    for (const field of Object.keys(added) as (keyof SmokeTotals)[]) added[field] -= before[field];
    if (isDeepStrictEqual(added, totals)) return totals;
    if (added.rides >= totals.rides) {
      throw new TipstreamError(
        `Wrong totals: sent ${describeTotals(totals)}, but the app has ${describeTotals(added)}.`,
      );
    }
    if (!(await pause())) {
      throw new TipstreamError(
        `After ${timeoutSeconds} seconds the app has ${added.rides} of the ${totals.rides} trips. ` +
          'Check that it reads these hubs, and look for a lag in `tipstream status`.',
      );
    }
  }
}
