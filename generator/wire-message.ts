import type { DeadLetter } from '../src/domain/dead-letters/dead-letter.js';
import { messageLetter } from '../src/domain/dead-letters/letters.js';
import { encodeFare } from '../src/domain/messages/fare-message.js';
import type { Side } from '../src/domain/trip/records.js';
import { encodeRide } from '../src/domain/messages/ride-message.js';
import type { TimeZone } from '../src/domain/time/time-zone.js';
import { MAX_BODY_BYTES } from '../src/records/bodies/read-body.js';
import type { SourceRecord } from '../src/records/source-record.js';
import type { Rejected } from '../src/records/validate.js';

export interface WireMessage {
  side: Side;
  /** Bytes, because the SDK would put a string in JSON quotes. */
  body: Buffer;
  partitionKey: string;
}

/**
 * The event that carries a record. An unreadable row becomes JSON with no trip key, which either
 * trigger keeps as a malformed dead letter that says where the row stands and what is wrong with it.
 */
export function toWire(record: SourceRecord, zone: TimeZone): WireMessage {
  const { side } = record;
  if (!record.fields) {
    const { file, line, problem, text } = record;
    return { side, body: Buffer.from(JSON.stringify({ file, line, problem, text })), partitionKey: '__' };
  }
  const { tripId, medallion = '', hackLicense = '', vendorId = '' } = record.fields;
  return {
    side,
    body: Buffer.from(record.side === 'ride' ? encodeRide(record.fields, zone) : encodeFare(record.fields)),
    partitionKey: tripId ?? `${medallion.trim()}_${hackLicense.trim()}_${vendorId.trim()}`,
  };
}

/** The letter of a file's row holds the message that would have carried it, so that it can be mended and submitted. */
export function letterOf({ record, key, ...rejection }: Rejected, zone: TimeZone): DeadLetter {
  return messageLetter(record.side, rejection, toWire(record, zone).body.subarray(0, MAX_BODY_BYTES), key);
}
