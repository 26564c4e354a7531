import { areInstants } from '../../domain/time/instants.js';
import { firstConventions } from '../../domain/trip/conventions.js';
import { SIDES, type Side } from '../../domain/trip/records.js';
import { BodyReader } from '../../records/bodies/read-body.js';
import type { Field, ReadOptions } from '../../records/options.js';
import type { SourceRecord } from '../../records/source-record.js';
import type { Pass } from '../containers/source.js';
import type { Reader } from '../reader.js';

/** The body of an event, and its line or its number in a file. */
export interface FileEvent {
  body: unknown;
  line: number;
}

/**
 * Opens a file whose records lie in the bodies of events, which are read just as a trigger reads them. `hubOf` is shown
 * the first records. It gives the side of those that do not show their own, or throws if they are not of trips.
 */
export function openEvents(
  name: string,
  events: (pass?: Pass) => AsyncIterable<FileEvent[]>,
  first: readonly FileEvent[],
  options: ReadOptions,
  hubOf: (records: SourceRecord[]) => Side | undefined,
): Reader {
  const reader = new BodyReader(options);
  const hub = hubOf(first.flatMap(({ body }) => reader.read(body)));
  const recordsOf = (some: readonly FileEvent[]): SourceRecord[] =>
    some.flatMap(({ body, line }) => reader.read(body, hub, name).map((record) => ({ ...record, line })));
  const sample = recordsOf(first).filter(({ fields }) => fields);
  const values = sample.map(({ fields }): Partial<Record<Field, string>> => fields ?? {});
  const sides = SIDES.filter((side) => sample.some((record) => record.side === side));
  return {
    sides: sides.length > 0 ? sides : [hub ?? 'ride'],
    headers: undefined,
    hasKeys: true,
    needsZoneIds: values.some((ride) => ride.pickupLocationId && !ride.pickupLon),
    needsCoordinates: values.some((ride) => ride.pickupLon && !ride.pickupLocationId),
    statesInstants: areInstants(values.map(({ pickupTime }) => pickupTime)),
    conventions: firstConventions(sample.map(({ shows }) => shows)),
    async *records(pass) {
      for await (const some of events(pass)) yield recordsOf(some);
    },
  };
}
