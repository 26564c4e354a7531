import { Webhook as Signer } from 'standardwebhooks';
import type { Webhook, WebhookMessage } from '../../pipeline/ports/webhook.js';
import type { WebhookSettings } from '../settings.js';

const DEADLINE_MS = 10_000;

const linesOf = ({ label, events }: WebhookMessage): string[] => [
  label === null ? 'tipstream' : `tipstream (${label})`,
  ...events.map(
    ({ timestamp, text, replaces }) =>
      `${timestamp} ${text}${replaces > 0 ? ` (It replaces ${replaces} earlier, which went unsent.)` : ''}`,
  ),
];

/** The body of a message in each format. None lets a name become a mention, a link or markup. */
const BODIES: Record<WebhookSettings['format'], (message: WebhookMessage) => object> = {
  json: (message) => message,
  slack: (message) => ({
    text: linesOf(message)
      .join('\n')
      .replaceAll('&', '&amp;')
      .replaceAll('<', '&lt;')
      .replaceAll('>', '&gt;'),
    mrkdwn: false,
    parse: 'none',
  }),
  teams: (message) => ({
    type: 'message',
    attachments: [
      {
        contentType: 'application/vnd.microsoft.card.adaptive',
        content: {
          type: 'AdaptiveCard',
          version: '1.2',
          // A TextBlock would read Markdown. A TextRun reads only {{DATE()}} and {{TIME()}}, which a space undoes.
          body: linesOf(message).map((line) => ({
            type: 'RichTextBlock',
            inlines: [{ type: 'TextRun', text: line.replace(/\{(?=\{)/g, '{ ') }],
          })),
        },
      },
    ],
  }),
};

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
