import type { Finding } from '../../domain/unusual/detect.js';

/** A row of `GET /api/unusual`. */
export interface EventRow extends Omit<Finding, 'place'> {
  windowStart: string;
  windowEnd: string;
  neighborhood: string | null;
}

export interface WebhookEvent {
  type: 'unusual' | 'warning.began' | 'warning.ended';
  /** When the app noticed it. */
  timestamp: string;
  /** One line of plain text, which may hold names that users chose. */
  text: string;
  /** A warning's code, as `status` has it. */
  code?: string;
  /** The weightiest of the rows that became unusual. */
  rows?: EventRow[];
  /** How many earlier events of its type and code this one replaced while they waited. */
  replaces: number;
}

export interface WebhookMessage {
  /** Every attempt has the same id and the same events. */
  id: string;
  label: string | null;
  events: WebhookEvent[];
}

export interface Webhook {
  /** Resolves once the receiver has accepted the message. An error names neither the address nor the secret. */
  send(message: WebhookMessage): Promise<void>;
}
