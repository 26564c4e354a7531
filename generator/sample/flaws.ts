import type { SourceRecord } from '../../src/records/source-record.js';
import type { Dice } from './dice.js';
import { fareRecord, rideRecord } from './foil-rows.js';
import type { Trip } from './trip.js';

/** What a cab sends of one trip: at the drop-off, and some time after it. */
export interface Report {
  now: SourceRecord[];
  later?: SourceRecord[];
}

export const wholeReport = (trip: Trip): Report => ({ now: [rideRecord(trip), fareRecord(trip)] });

/** Each still makes exactly one trip, with the figures that it would have had. */
const HARMLESS: ((trip: Trip) => Report)[] = [
  (trip) => ({ now: [rideRecord(trip)], later: [fareRecord(trip)] }),
  (trip) => ({ now: [fareRecord(trip)], later: [rideRecord(trip)] }),
  (trip) => ({ now: [], later: wholeReport(trip).now }),
  (trip) => ({ ...wholeReport(trip), later: [rideRecord(trip)] }),
  (trip) => ({ ...wholeReport(trip), later: [fareRecord(trip)] }),
  // A fare sent before the tip was added, and again with it: the greater stands.
  (trip) => ({ now: [rideRecord(trip), fareRecord({ ...trip, tipCents: 0 })], later: [fareRecord(trip)] }),
];

export const oddReport = (trip: Trip, dice: Dice): Report => HARMLESS[dice.below(HARMLESS.length)](trip);

function cutShort({ side, file, line, text }: SourceRecord): SourceRecord {
  const kept = text.split(',').slice(0, 5);
  const problem = `the row has ${kept.length} fields where ${text.split(',').length} are expected`;
  return { side, file, line, text: kept.join(','), problem };
}

/** None makes a trip: a half is missing, malformed or implausible. */
const SPOILED: ((trip: Trip) => SourceRecord[])[] = [
  (trip) => [rideRecord(trip)],
  (trip) => [rideRecord(trip), fareRecord(trip, 'ERR')],
  (trip) => [rideRecord(trip, '8005.30'), fareRecord(trip)],
  (trip) => [fareRecord(trip)],
  (trip) => [cutShort(rideRecord(trip)), fareRecord(trip)],
  (trip) => [rideRecord(trip), fareRecord(trip, '99999.00')],
];

/** The kinds come in turn, so that a small sample has each. */
export const spoiledReport = (trip: Trip, turn: number): Report => ({
  now: SPOILED[turn % SPOILED.length](trip),
});
