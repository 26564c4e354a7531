import type { WebhookMessage } from '../../pipeline/ports/webhook.js';
import type { WebhookSettings } from '../settings.js';

const linesOf = ({ label, events }: WebhookMessage): string[] => [
  label === null ? 'tipstream' : `tipstream (${label})`,
  ...events.map(
    ({ timestamp, text, replaces }) =>
      `${timestamp} ${text}${replaces > 0 ? ` (It replaces ${replaces} earlier, which went unsent.)` : ''}`,
  ),
];

/** The body of a message in each format. None lets a name become a mention, a link or markup. */
export const BODIES: Record<WebhookSettings['format'], (message: WebhookMessage) => object> = {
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
