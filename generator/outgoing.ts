import type { Side } from '../src/domain/trip/records.js';
import type { EpochSecond } from '../src/domain/time/time.js';
import type { TimeZone } from '../src/domain/time/time-zone.js';
import type { Origin, SourceRecord } from '../src/records/source-record.js';
import { firstDropoff, reportTime, shifted } from './trip-times.js';
import { verdictsOf } from './verdicts.js';
import { toWire, type WireMessage } from './wire-message.js';

export interface Outgoing extends WireMessage, Origin {
  /** In the file's own time, before any shift. It is 0 for a trip with an id, of whose key it is no part. */
  pickup: EpochSecond;
  reportAt: EpochSecond;
}

export interface Skipped extends Origin {
  side: Side;
  problem: string;
}

export interface Encoding {
  zone: TimeZone;
  /** Moves all times alike, so that the first trip ends at this one. */
  shiftTo: EpochSecond | undefined;
  onSkip: (skipped: Skipped) => void;
}

/** The first trip is looked for among this many records, or those before a pause. */
const HEAD_RECORDS = 20_000;

function encodeAll(records: readonly SourceRecord[], shift: number, { zone, onSkip }: Encoding): Outgoing[] {
  const verdicts = verdictsOf(records, zone);
  const messages: Outgoing[] = [];
  for (const [index, record] of records.entries()) {
    const { side, file, line } = record;
    const verdict = verdicts[index];
    if (verdict.reason === 'malformed') onSkip({ side, file, line, problem: verdict.detail });
    if (verdict.reason === 'malformed' || !record.fields) continue;
    const pickup = record.fields.tripId ? 0 : (verdict.key?.pickup ?? 0);
    const { body, partitionKey } = toWire(shift === 0 ? record : shifted(record, shift, zone), zone);
    const reportAt = reportTime(record, zone) ?? pickup;
    messages.push({ side, body, partitionKey, file, line, pickup, reportAt });
  }
  return messages;
}

/** The messages of the records that can be read. Implausible ones are among them: they are for the app to validate. */
export async function* encode(
  batches: AsyncIterable<SourceRecord[]>,
  encoding: Encoding,
): AsyncGenerator<Outgoing[]> {
  const { shiftTo, zone } = encoding;
  const shiftOf = (head: SourceRecord[]): number =>
    shiftTo === undefined ? 0 : shiftTo - (firstDropoff(head, zone) ?? shiftTo);
  let shift = shiftTo === undefined ? 0 : undefined;
  let held: SourceRecord[] = [];
  for await (const batch of batches) {
    held = held.concat(batch);
    if (held.length >= HEAD_RECORDS || (batch.length === 0 && held.length > 0)) shift ??= shiftOf(held);
    if (shift !== undefined) yield encodeAll(held.splice(0), shift, encoding);
  }
  if (held.length > 0) yield encodeAll(held, shiftOf(held), encoding);
}
