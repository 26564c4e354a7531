import { encodeFare } from '../src/domain/messages/fare-message.js';
import type { Side } from '../src/domain/trip/records.js';
import { encodeRide } from '../src/domain/messages/ride-message.js';
import type { TimeZone } from '../src/domain/time/time-zone.js';
import type { SourceRecord } from '../src/records/source-record.js';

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
