import { isCard } from '../domain/trip/cards.js';
import { quoted } from '../trip-files/faults.js';

const MOST_KEPT = 1000;
const MOST_SHOWN = 5;

/** Tells when the fares have payments and none of them is a card, as when a fleet has its own codes. */
export class PaymentWatch {
  hasCard = false;
  private readonly counts = new Map<string, number>();

  /** `listed` are those of CARD_PAYMENTS. */
  constructor(private readonly listed?: readonly string[]) {}

  see(payment: string | undefined): void {
    if (this.hasCard || !payment) return;
    const count = this.counts.get(payment);
    if (count === undefined) this.hasCard = isCard(payment, this.listed);
    if (count !== undefined || this.counts.size < MOST_KEPT) this.counts.set(payment, (count ?? 0) + 1);
  }

  warning(): string | undefined {
    if (this.hasCard || this.counts.size === 0) return undefined;
    const commonest = [...this.counts].sort(([, a], [, b]) => b - a).slice(0, MOST_SHOWN);
    return (
      'No payment is a known card, so there are no card tips. ' +
      `The commonest ${commonest.length === 1 ? 'is' : 'are'} ${commonest.map(([payment]) => quoted(payment)).join(', ')}. ` +
      'List any that are cards in CARD_PAYMENTS, or with --card-payments.'
    );
  }
}
