import { isSynthetic } from '../../generator/sample/fleet.js';
import { UnknownWatch } from '../adapters/boundaries/unknown-watch.js';
import type { Tally } from '../domain/progress/summary.js';
import { WORDS } from '../domain/trip/packed-fields.js';
import { BITS, HAS_FARE, HAS_RIDE, hasVoidHalf, PLACES } from '../domain/trip/packed-trip.js';
import type { Side } from '../domain/trip/records.js';
import { keyOfCab } from '../domain/trip/trip-key.js';
import { COLUMN, STRIDE, type Batch } from '../records/batch.js';
import type { Halves } from '../records/halves.js';
import type { SourceRecord } from '../records/source-record.js';
import { Validator, type IsKnown, type Rejected, type Rules, type Validated } from '../records/validate.js';
import { UnmatchedHint } from '../trip-files/unmatched-hint.js';
import { PaymentWatch } from './payment-watch.js';

export const hasSyntheticRecord = (records: readonly SourceRecord[]): boolean =>
  records.some(({ fields }) => isSynthetic(fields?.medallion));

/** Validates the batches of files, and notices what their owner would want to be told. */
export class InputWatch {
  readonly tallies: Record<Side, Tally> = {
    ride: { read: 0, malformed: 0, implausible: 0 },
    fare: { read: 0, malformed: 0, implausible: 0 },
  };
  readonly unknown: UnknownWatch;
  readonly hint = new UnmatchedHint();
  synthetic = false;
  private readonly payments: PaymentWatch;
  private readonly validator: Validator;

  constructor(
    private readonly rules: Rules,
    private readonly onRejection: (rejected: Rejected) => void,
    width = WORDS,
  ) {
    this.payments = new PaymentWatch(rules.cardPayments);
    this.unknown = new UnknownWatch(rules.locator);
    this.validator = new Validator(rules, width);
  }

  see(batch: Batch, isKnown?: IsKnown): Validated {
    const validated = this.validator.validate(batch, isKnown);
    const { keyed, byId, unkeyed, rejected } = validated;
    for (const each of rejected) {
      this.tallies[each.record.side].read++;
      this.tallies[each.record.side][each.reason]++;
      this.onRejection(each);
    }
    this.hint.see(batch, keyed);
    if (keyed.size > 0) this.synthetic ||= isSynthetic(keyOfCab(batch.cabOf(keyed.rows[0]), 0).medallion);
    this.seeHalves(batch, keyed);
    this.seeHalves(batch, byId);
    this.seeHalves(batch, unkeyed);
    return validated;
  }

  /** Whether any record had the fields of a ride or a fare. */
  get readAny(): boolean {
    return Object.values(this.tallies).some(({ read, malformed }) => read > malformed);
  }

  /** What is wrong with the input as a whole, but for a poor join, which `hint` explains. */
  warnings(): string[] {
    return [this.unknown.warning(), this.payments.warning()].filter((warning) => warning !== undefined);
  }

  private seeHalves({ values, texts }: Batch, { words, width, size, rows }: Halves): void {
    const { tallies, payments } = this;
    const { unknown } = this.rules.locator;
    for (let index = 0, to = 0; index < size; index++, to += width) {
      const at = rows[index] * STRIDE;
      if (words[to + BITS] & HAS_FARE) {
        tallies.fare.read++;
        if (!payments.hasCard) payments.see(texts[values[at + COLUMN.paymentType] | 0].toUpperCase());
      }
      if ((words[to + BITS] & HAS_RIDE) === 0) continue;
      tallies.ride.read++;
      if (hasVoidHalf(words, to)) continue;
      if (words[to + PLACES] >>> 16 !== unknown) this.unknown.tally.pickups++;
      else {
        const hasId = values[at + COLUMN.pickupLocationId] > 0;
        this.unknown.seeUnknown(values[at + COLUMN.pickupLon], values[at + COLUMN.pickupLat], hasId);
      }
    }
  }
}
