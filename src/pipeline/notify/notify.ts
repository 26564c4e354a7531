// Tells the webhook what has changed in `status`. A message is stored before it is sent, and cleared only after
// it is accepted, so a crash repeats it. Both writes name an ETag, so runs that overlap send it once.
import { randomUUID } from 'node:crypto';
import { messageOf } from '../../domain/errors.js';
import { PLAIN_DISPLAY } from '../../domain/trip/conventions.js';
import type { Uses } from '../ports/parts.js';
import type { Webhook } from '../ports/webhook.js';
import { readStatus, type StatusParts } from '../status/status.js';
import { readDisplay } from '../stored/conventions.js';
import { readLastWatch } from '../stored/last-runs.js';
import { readOutbox, saveOutbox, type Outbox } from '../stored/outbox.js';
import { noteUnusual, noteWarnings, takeEvents } from './events.js';

type NotifyParts = StatusParts & Uses<'warn'>;

/** No other run sends a message for this long after one has begun to. */
const CLAIM_MS = 60_000;
const RETRY_MS = { first: 5_000, most: 30 * 60_000 };

async function presentWarnings(parts: NotifyParts, outbox: Outbox): Promise<Map<string, string>> {
  try {
    const { warnings } = await readStatus(parts);
    const others = warnings.filter(({ code }) => code !== 'webhook-failing');
    return new Map(others.map(({ code, message }) => [code, message]));
  } catch (error) {
    // No warning ends merely because it cannot be seen.
    const standing = Object.entries(outbox.warnings).filter(([, told]) => told.absentSinceMs === undefined);
    const fault = `The status cannot be read: ${messageOf(error)}`;
    return new Map(standing.map(([code, { text }]) => [code, text])).set('status-failed', fault);
  }
}

async function settle(parts: NotifyParts, id: string, fault: string | undefined): Promise<void> {
  for (;;) {
    const { outbox, etag } = await readOutbox(parts);
    const { sending } = outbox;
    if (sending?.message.id !== id) return;
    const pauseMs = Math.min(RETRY_MS.first * 2 ** (sending.attempts - 1), RETRY_MS.most);
    outbox.sending =
      fault === undefined ? undefined : { ...sending, fault, retryAtMs: parts.clock.nowMs() + pauseMs };
    if (await saveOutbox(parts, outbox, etag)) return;
  }
}

/** One run of the webhook's timer. It sends at most one message, and writes nothing while nothing changes. */
export async function notify(parts: NotifyParts, webhook: Webhook): Promise<void> {
  // The outbox is read first, so that an older view of the status can never be saved over a newer one.
  const { outbox, etag } = await readOutbox(parts);
  const before = JSON.stringify(outbox);
  const [warnings, watch] = await Promise.all([presentWarnings(parts, outbox), readLastWatch(parts)]);
  const nowMs = parts.clock.nowMs();
  noteWarnings(outbox, warnings, nowMs);
  if (watch?.rows) {
    // A manifest that cannot be read must not hold back the warning that says so.
    const display = watch.rows.length > 0 ? await readDisplay(parts).catch(() => undefined) : undefined;
    noteUnusual(outbox, watch.rows, nowMs, (display ?? PLAIN_DISPLAY).units);
  }

  const events = outbox.sending ? [] : takeEvents(outbox, nowMs);
  if (events.length > 0) {
    const message = { id: `msg_${randomUUID()}`, label: parts.settings.label ?? null, events };
    outbox.sending = { message, attempts: 0, retryAtMs: nowMs };
  }
  const due = outbox.sending && outbox.sending.retryAtMs <= nowMs ? outbox.sending : undefined;
  if (due) outbox.sending = { ...due, attempts: due.attempts + 1, retryAtMs: nowMs + CLAIM_MS };
  if (JSON.stringify(outbox) === before || !(await saveOutbox(parts, outbox, etag)) || !due) return;

  const fault = await webhook.send(due.message).then(() => undefined, messageOf);
  if (fault !== undefined) parts.warn(`The webhook failed, and will be tried again: ${fault}.`);
  await settle(parts, due.message.id, fault);
}
