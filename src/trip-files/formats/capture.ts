import { areInstants } from '../../domain/time/instants.js';
import { textOf } from '../../domain/messages/body.js';
import { decodeFields } from '../../domain/messages/decode.js';
import { SIDES, type FareFields, type RideFields, type Side } from '../../domain/trip/records.js';
import { unreadable } from '../columns/row.js';
import type { Pass, Source } from '../containers/source.js';
import { EmptyFileError, NotTripsError } from '../faults.js';
import type { ReadOptions } from '../options.js';
import type { Reader } from '../reader.js';
import type { SourceRecord } from '../source-record.js';
import { eventBodies } from './avro.js';

const USUAL_HUB = /(?:^|[^a-z])taxi-(ride|fare)-eh(?![a-z])/g;

function fieldsOf(side: Side, bodies: readonly Buffer[]): (RideFields & FareFields)[] {
  return bodies.flatMap((body) => {
    const fields = decodeFields(side, body);
    return 'reason' in fields ? [] : [fields];
  });
}

/**
 * Which hub a file was captured from, and so which trigger had its events. Only its path says so. A hub
 * with its usual name decides; then what most of its first events are; then a folder named for a side.
 */
function hubOf(name: string, bodies: readonly Buffer[]): Side | undefined {
  const path = name.toLowerCase();
  const usual = [...path.matchAll(USUAL_HUB)].at(-1)?.[1];
  if (usual) return usual as Side;
  const rides = fieldsOf('ride', bodies).filter((ride) => ride.tripDistanceInMiles).length;
  const fares = fieldsOf('fare', bodies).filter((fare) => fare.fareAmount).length;
  if (rides !== fares) return rides > fares ? 'ride' : 'fare';
  const named = path.split(/[/\\:]/).map((step) => SIDES.filter((side) => step.includes(side)));
  return named.findLast((sides) => sides.length === 1)?.[0];
}

/** Opens a file that Event Hubs Capture wrote. Each event is decoded as its hub's trigger decodes it. */
export async function openCapture(source: Source, { revision }: ReadOptions): Promise<Reader> {
  const file = source.name;
  let first: Buffer[] = [];
  for await (first of eventBodies(file, source.read())) break;
  if (first.length === 0) throw new EmptyFileError(file);
  const side = hubOf(file, first);
  if (!side) {
    const advice = 'If they are either, put it in a folder named rides or fares';
    throw new NotTripsError(file, `its events do not show whether they are rides or fares. ${advice}`);
  }

  const records = async function* (pass: Pass): AsyncGenerator<SourceRecord[]> {
    let line = 0;
    for await (const bodies of eventBodies(file, source.read(pass))) {
      yield bodies.flatMap((body): SourceRecord[] => {
        const [origin, text, fields] = [{ file, line: ++line }, textOf(body), decodeFields(side, body)];
        if ('reason' in fields) return unreadable([side], origin, text, fields.detail);
        if (revision && !fields.revision?.trim()) fields.revision = revision;
        return [{ side, ...origin, text, fields }];
      });
    }
  };
  const rides = side === 'ride' ? fieldsOf(side, first) : [];
  return {
    sides: [side],
    headers: [],
    hasKeys: true,
    needsZoneIds: rides.some((ride) => ride.pickupLocationId && !ride.pickupLon),
    needsCoordinates: rides.some((ride) => ride.pickupLon && !ride.pickupLocationId),
    statesInstants: areInstants(fieldsOf(side, first).map(({ pickupTime }) => pickupTime)),
    records,
  };
}
