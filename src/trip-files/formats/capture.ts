import { SIDES, type Side } from '../../domain/trip/records.js';
import type { ReadOptions } from '../../records/options.js';
import type { Pass, Source } from '../containers/source.js';
import { EmptyFileError, NotTripsError } from '../faults.js';
import type { Reader } from '../reader.js';
import { eventBodies } from './avro.js';
import { openEvents, type FileEvent } from './events.js';
import type { SourceRecord } from '../../records/source-record.js';

const USUAL_HUB = /(?:^|[^a-z])taxi-(ride|fare)-eh(?![a-z])/g;

/**
 * Which hub a file was captured from, and so which trigger had its events. Only its path says so. A hub
 * with its usual name decides; then what most of its first events are; then a folder named for a side.
 */
function hubOf(name: string, records: readonly SourceRecord[]): Side {
  const path = name.toLowerCase();
  const usual = [...path.matchAll(USUAL_HUB)].at(-1)?.[1];
  if (usual) return usual as Side;
  const rides = records.filter(
    (record) => record.side === 'ride' && record.fields?.tripDistanceInMiles,
  ).length;
  const fares = records.filter((record) => record.side === 'fare' && record.fields?.fareAmount).length;
  if (rides !== fares) return rides > fares ? 'ride' : 'fare';
  const named = path.split(/[/\\:]/).map((step) => SIDES.filter((side) => step.includes(side)));
  const side = named.findLast((sides) => sides.length === 1)?.[0];
  if (side || rides > 0) return side ?? 'ride';
  const advice = 'If they are either, put it in a folder named rides or fares';
  throw new NotTripsError(name, `its events do not show whether they are rides or fares. ${advice}`);
}

/** Opens a file that Event Hubs Capture wrote. */
export async function openCapture(source: Source, options: ReadOptions): Promise<Reader> {
  const { name } = source;
  async function* events(pass?: Pass): AsyncGenerator<FileEvent[]> {
    let line = 0;
    for await (const bodies of eventBodies(name, source.read(pass)))
      yield bodies.map((body) => ({ body, line: ++line }));
  }
  let first: FileEvent[] = [];
  for await (first of events()) break;
  if (first.length === 0) throw new EmptyFileError(name);
  return openEvents(name, events, first, options, (records) => hubOf(name, records));
}
