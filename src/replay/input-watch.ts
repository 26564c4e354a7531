import { UnmatchedHint } from '../trip-files/unmatched-hint.js';
import { isSynthetic } from '../../generator/sample/fleet.js';
import type { SourceRecord } from '../trip-files/source-record.js';
import { UnknownWatch } from '../adapters/boundaries/unknown-watch.js';
import { validate } from '../domain/messages/decode.js';
import { malformed, validateKey, type Rules } from '../domain/messages/validate.js';
import { CORRECTS_NOTHING } from '../domain/trip/edits.js';
import { isRejection, type Half, type Rejection, type Side, type TripKey } from '../domain/trip/records.js';
import type { Tally } from '../domain/progress/summary.js';
import { PaymentWatch } from './payment-watch.js';

export const hasSyntheticRecord = (records: readonly SourceRecord[]): boolean =>
  records.some(({ fields }) => isSynthetic(fields?.medallion));

/** The key of a record, even of one that is rejected for its values. */
export function keyOfRecord(
  { side, fields }: SourceRecord,
  { zone, rideOffset }: Rules,
): TripKey | undefined {
  const key = fields && validateKey(fields, zone, side === 'ride' ? rideOffset : 'honor');
  return key && 'reason' in key ? undefined : key;
}

/** Validates the records of files, and notices what their owner would want to be told. */
export class InputWatch {
  readonly tallies: Record<Side, Tally> = {
    ride: { read: 0, malformed: 0, implausible: 0 },
    fare: { read: 0, malformed: 0, implausible: 0 },
  };
  readonly unknown: UnknownWatch;
  readonly payments: PaymentWatch;
  synthetic = false;
  readonly hint = new UnmatchedHint();

  constructor(
    private readonly rules: Rules,
    private readonly onRejection: (record: SourceRecord, rejection: Rejection) => void,
  ) {
    this.payments = new PaymentWatch(rules.cardPayments);
    this.unknown = new UnknownWatch(rules.locator);
  }

  /** `onHalf` is given each record that is good. A record of which `isKnown` says no is a correction of nothing. */
  see(
    records: readonly SourceRecord[],
    onHalf?: (half: Half, record: SourceRecord) => void,
    isKnown?: (half: Half) => boolean,
  ): void {
    this.hint.see(records);
    this.synthetic ||= hasSyntheticRecord(records.slice(0, 4));
    for (const record of records) {
      let validated = record.fields
        ? validate(record.side, record.fields, this.rules)
        : malformed(record.problem);
      if (isKnown && !isRejection(validated) && !isKnown(validated)) validated = CORRECTS_NOTHING;
      this.tallies[record.side].read++;
      if (isRejection(validated)) {
        this.tallies[record.side][validated.reason]++;
        this.onRejection(record, validated);
        continue;
      }
      if (validated.side === 'ride' && record.side === 'ride' && !validated.void)
        this.unknown.see(validated.pickupPlace, record.fields ?? {});
      if (validated.side === 'fare') this.payments.see(validated.fields?.payment);
      onHalf?.(validated, record);
    }
  }

  /** Whether any record had the fields of a ride or a fare. */
  get readAny(): boolean {
    return Object.values(this.tallies).some(({ read, malformed }) => read > malformed);
  }

  /** What is wrong with the input as a whole, but for a poor join, which `hint` explains. */
  warnings(): string[] {
    return [this.unknown.warning(), this.payments.warning()].filter((warning) => warning !== undefined);
  }
}
