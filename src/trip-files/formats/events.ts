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

/** A file whose records lie in the bodies of events, which are read just as a trigger reads them. */
export interface EventFile {
  name: string;
  /** The side of a record that does not show its own. */
  hub: Side | undefined;
  first: readonly FileEvent[];
  events: (pass: Pass) => AsyncIterable<FileEvent[]>;
}

export function openEvents({ name, hub, first, events }: EventFile, options: ReadOptions): Reader {
  const reader = new BodyReader(options);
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

/** Whether any of a file's first events has a record with a trip id or a pickup time. */
export function holdsTrips({ first }: EventFile, options: ReadOptions): boolean {
  const reader = new BodyReader(options);
  return first.some(({ body }) =>
    reader.read(body).some(({ fields }) => fields?.tripId ?? fields?.pickupTime),
  );
}
