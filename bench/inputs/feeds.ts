// The ways in which a fleet may send the same trips.
import { toWire } from '../../generator/wire-message.js';
import { digestText } from '../../src/domain/binary/digest.js';
import { partitionOf } from '../../src/domain/cells/shard.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { SIDES, type Side } from '../../src/domain/trip/records.js';
import { PARTITIONS } from '../../src/local/local-hubs.js';
import type { SourceRecord } from '../../src/records/source-record.js';
import { recordsOf } from './input.js';

export interface Sent {
  side: Side;
  partition: number;
  body: Buffer;
}

function* oneByOne(records: Iterable<SourceRecord>): Generator<Sent> {
  for (const record of records) {
    const { side, body, partitionKey } = toWire(record, TimeZone.UTC);
    yield { side, body, partition: partitionOf(partitionKey, PARTITIONS) };
  }
}

/** A payment system knows a trip's id, and not its pickup time. */
function* withTripIds(records: Iterable<SourceRecord>): Generator<SourceRecord> {
  for (const record of records) {
    if (!record.fields) continue;
    const { medallion, hackLicense, pickupTime, ...others } = record.fields;
    const tripId = digestText(`${medallion} ${hackLicense} ${pickupTime}`);
    const fields = record.side === 'ride' ? { ...others, tripId, pickupTime } : { ...others, tripId };
    yield { ...record, fields };
  }
}

/** Rides as JSON lines, and fares as CSV with one header. A body has many cabs, so the partitions take turns. */
function* bundled(records: Iterable<SourceRecord>, size: number, partitions: number): Generator<Sent> {
  const lines: Record<Side, string[]> = { ride: [], fare: [] };
  const sent = { ride: 0, fare: 0 };
  const take = (side: Side): Sent => ({
    side,
    partition: sent[side]++ % partitions,
    body: Buffer.from(lines[side].splice(0).join('\r\n')),
  });
  for (const { side, body } of oneByOne(records)) {
    const text = body.toString();
    const line = lines[side].length === 0 ? text : text.slice(text.indexOf('\n') + 1);
    if (lines[side].push(line) === size) yield take(side);
  }
  for (const side of SIDES) if (lines[side].length > 0) yield take(side);
}

export const FEEDS = {
  events: (trips) => oneByOne(recordsOf(trips)),
  bundles: (trips) => bundled(recordsOf(trips), 100, PARTITIONS),
  posts: (trips) => bundled(recordsOf(trips), 5000, 1),
  ids: (trips) => oneByOne(withTripIds(recordsOf(trips))),
} satisfies Record<string, (trips: number) => Iterable<Sent>>;

export type Feed = keyof typeof FEEDS;
