import { Webhook as Signer } from 'standardwebhooks';
import type { Webhook } from '../../pipeline/ports/webhook.js';
import type { WebhookSettings } from '../settings.js';
import { BODIES } from './bodies.js';

const DEADLINE_MS = 10_000;

/** The error's own message and its cause may name the address, so only a code is kept. */
function unreachable({ name, cause }: Error): never {
  const code = (cause as NodeJS.ErrnoException | undefined)?.code;
  if (name === 'TimeoutError') throw new Error('the receiver did not answer in time');
  throw new Error(`the receiver could not be reached${code ? ` (${code})` : ''}`);
}

export function httpWebhook({ url, format, secret }: WebhookSettings, deadlineMs = DEADLINE_MS): Webhook {
  const signer = secret === undefined ? undefined : new Signer(secret);
  return {
    async send(message) {
      const body = JSON.stringify(BODIES[format](message));
      const now = new Date();
      const response = await fetch(url, {
        method: 'POST',
        headers: {
          'content-type': 'application/json',
          'webhook-id': message.id,
          'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
          ...(signer && { 'webhook-signature': signer.sign(message.id, now, body) }),
        },
        body,
        redirect: 'manual',
        signal: AbortSignal.timeout(deadlineMs),
      }).catch(unreachable);
      // The reply's body may repeat the address, and only its status matters.
      await response.body?.cancel().catch(() => undefined);
      if (response.ok) return;
      const redirect = response.status < 400 ? ', a redirect, which is never followed' : '';
      throw new Error(`the receiver answered ${response.status}${redirect}`);
    },
  };
}
