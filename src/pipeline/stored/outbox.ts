import { decodeJson, encodeJson } from '../../domain/binary/bytes.js';
import { DamageError } from '../../domain/errors.js';
import type { Uses } from '../ports/parts.js';
import type { WebhookEvent, WebhookMessage } from '../ports/webhook.js';

export interface ToldWarning {
  text: string;
  /** How often it has come back within a day of its end. */
  relapses: number;
  /** Since when `status` has not had it. */
  absentSinceMs?: number;
  hasEnded?: boolean;
}

/** What the webhook has been told, and what it is yet to get. */
export interface Outbox {
  version: 1;
  warnings: Record<string, ToldWarning>;
  /** Since when `status` has had each warning that must last before it is told. */
  seenSinceMs?: Partial<Record<string, number>>;
  /** What was unusual at the last look, and when the unusual was last put in a message. */
  unusual: { subjects: string[]; sentAtMs: number[] };
  /** Oldest first, with at most one of each type and code. */
  waiting: WebhookEvent[];
  /** The message that the receiver has yet to accept. */
  sending?: { message: WebhookMessage; attempts: number; retryAtMs: number; fault?: string };
}

const KEY = { partition: 'tick', row: 'outbox' };

/** A damaged outbox counts as an empty one, so whatever still holds is told again. */
export async function readOutbox({ state }: Uses<'state'>): Promise<{ outbox: Outbox; etag?: string }> {
  const entity = await state.get(KEY);
  let outbox: Outbox = { version: 1, warnings: {}, unusual: { subjects: [], sentAtMs: [] }, waiting: [] };
  try {
    if (entity)
      outbox = decodeJson<Outbox>(entity.data, "the webhook's outbox", ['warnings', 'unusual', 'waiting']);
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
  }
  return { outbox, etag: entity?.etag };
}

/** False if another run has written it since it had this ETag. */
export const saveOutbox = ({ state }: Uses<'state'>, outbox: Outbox, etag?: string): Promise<boolean> =>
  state.put(KEY, encodeJson(outbox), etag);
