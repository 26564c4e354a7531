import { DAY, daysOf, type EpochSecond } from '../../src/domain/time/time.js';
import type { SourceRecord } from '../../src/records/source-record.js';
import { Dice } from './dice.js';
import { oddReport, spoiledReport, wholeReport } from './flaws.js';
import { Fleet, type Cab } from './fleet.js';
import { secondAt } from './rhythm.js';
import { makeTrip, type Trip } from './trip.js';

export { isSynthetic } from './fleet.js';

export interface SampleOptions {
  /** Exactly this many trips join. Records that are broken or have no partner come on top. */
  trips: number;
  /** From 0 to 4,294,967,295. */
  seed: number;
  /** A day's average, for as many days as it takes. Without it, all trips begin on one day. */
  tripsPerHour?: number;
  /** No late, repeated, unmatched or broken record. */
  clean?: boolean;
}

export const SAMPLE_DEFAULTS = { trips: 20_000, seed: 1 } as const;

/** Midnight before Wednesday, May 15, 2013. Times are New York's clock with no zone, as in its files. */
export const SAMPLE_START: EpochSecond = daysOf(2013, 5, 15) * DAY;

const ODD_SHARE = 0.006;
const TRIPS_PER_SPOILED = 800;
const LEAST_DELAY = 300;
const MOST_DELAY = 7200;

/** Between trips a cab has time to drive back as far as it came, and this much more. */
const CRUISING_SECONDS = 180;

/** What happens in one second. A trip is kept as numbers until it ends, which takes far less room than its text. */
interface Moment {
  ended: Trip[];
  spoiled: Trip[];
  late: SourceRecord[];
  freed: Cab[];
}

/**
 * Made-up rides and fares, in the order in which cabs would report them: at drop-off, or for a few,
 * later. The same options give the same records. Only the trips under way are held in memory.
 */
export function* sampleRecords(options: Partial<SampleOptions> = {}): Generator<SourceRecord, void> {
  const { trips = SAMPLE_DEFAULTS.trips, seed = SAMPLE_DEFAULTS.seed, tripsPerHour, clean = false } = options;
  const tripsPerDay = tripsPerHour === undefined ? trips : 24 * tripsPerHour;
  const dice = new Dice(seed);
  const fleet = new Fleet(dice);
  const agenda = new Map<EpochSecond, Moment>();
  const lines = { ride: 1, fare: 1 };
  let spoiledCount = 0;

  const at = (time: EpochSecond): Moment => {
    let moment = agenda.get(time);
    if (!moment) agenda.set(time, (moment = { ended: [], spoiled: [], late: [], freed: [] }));
    return moment;
  };
  const begin = (pickup: EpochSecond, list: 'ended' | 'spoiled'): void => {
    const trip = makeTrip(fleet.hire(), pickup, dice);
    at(pickup + trip.seconds)[list].push(trip);
    at(pickup + 2 * trip.seconds + CRUISING_SECONDS).freed.push(trip.cab);
  };
  const pickupOf = (index: number): EpochSecond =>
    index < trips ? SAMPLE_START + secondAt((index + dice.fraction() * 0.999) / tripsPerDay) : Infinity;

  for (let begun = 0, next = pickupOf(0), time = next; begun < trips || agenda.size > 0; time++) {
    if (agenda.size === 0) time = next;
    for (; next <= time; next = pickupOf(++begun)) {
      begin(time, 'ended');
      if (!clean && begun % TRIPS_PER_SPOILED === TRIPS_PER_SPOILED / 4) begin(time, 'spoiled');
    }
    const moment = agenda.get(time);
    if (!moment) continue;
    agenda.delete(time);
    for (const cab of moment.freed) fleet.release(cab);
    const records = moment.late;
    for (const trip of moment.ended) {
      const { now, later } = !clean && dice.chance(ODD_SHARE) ? oddReport(trip, dice) : wholeReport(trip);
      records.push(...now);
      if (later) at(time + LEAST_DELAY + dice.below(MOST_DELAY - LEAST_DELAY)).late.push(...later);
    }
    for (const trip of moment.spoiled) records.push(...spoiledReport(trip, spoiledCount++).now);
    for (const record of records) {
      record.line = ++lines[record.side];
      yield record;
    }
  }
}
