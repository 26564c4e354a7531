// What `dev` adds to the sample's day: earlier weeks, to profile and to compare with, and later days to watch.
import { HOUR, hourOfWeek } from '../../src/domain/time/calendar.js';
import { DAY, type EpochSecond } from '../../src/domain/time/time.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import { WEEKS } from '../../src/domain/unusual/detect.js';
import type { SourceRecord } from '../../src/records/source-record.js';
import { Dice } from './dice.js';
import { wholeReport } from './flaws.js';
import { Fleet } from './fleet.js';
import { WILLIAMSBURG } from './places.js';
import { shareOfDay } from './rhythm.js';
import { SAMPLE_DEFAULTS, SAMPLE_START } from './sample.js';
import { makeTrip, type Trip } from './trip.js';

export const EARLIER_DAYS = 7 * WEEKS.least;
export const LATER_DAYS = 14;

/** On the sample's own evening, a concert lets out in Williamsburg: so many more trips, by the hour. */
const CONCERT = [
  { hour: 21, trips: 90 },
  { hour: 22, trips: 160 },
];

const CABS = 500;

/** Cabs take their turns, so that none has two trips in one second. */
function tripMaker(seed: number): (hour: EpochSecond, trips: number, origin?: number) => Trip[] {
  const dice = new Dice(seed);
  const fleet = new Fleet(dice);
  const cabs = Array.from({ length: CABS }, () => fleet.hire());
  let turn = 0;
  return (hour, expected, origin) => {
    const trips = Math.round(expected + Math.sqrt(expected) * dice.bell());
    return Array.from({ length: trips }, (_, index) => {
      const pickup = hour + Math.floor(((index + dice.fraction()) * HOUR) / trips);
      return makeTrip(cabs[turn++ % CABS], pickup, dice, origin);
    });
  };
}

const usualTrips = (hour: EpochSecond): number =>
  SAMPLE_DEFAULTS.trips * shareOfDay(hourOfWeek(hour, TimeZone.UTC));

const recordsOf = (trips: Trip[]): SourceRecord[] => trips.flatMap((trip) => wholeReport(trip).now);

/** The concert, and then each day before the sample's, newest first. Each comes an hour at a time. */
export function* earlierWeeks(): Generator<Iterable<SourceRecord[]>> {
  const tripsOf = tripMaker(SAMPLE_DEFAULTS.seed + 1);
  function* hoursOf(midnight: EpochSecond): Generator<SourceRecord[]> {
    for (let hour = midnight; hour < midnight + DAY; hour += HOUR)
      yield recordsOf(tripsOf(hour, usualTrips(hour)));
  }
  yield CONCERT.map(({ hour, trips }) => recordsOf(tripsOf(SAMPLE_START + hour * HOUR, trips, WILLIAMSBURG)));
  for (let back = 1; back <= EARLIER_DAYS; back++) yield hoursOf(SAMPLE_START - back * DAY);
}

/** The days after the sample's, an hour at a time. Cabs report each trip as it ends. */
export function* laterDays(): Generator<SourceRecord[]> {
  const tripsOf = tripMaker(SAMPLE_DEFAULTS.seed + 2);
  const endOf = ({ pickup, seconds }: Trip): EpochSecond => pickup + seconds;
  const first = SAMPLE_START + DAY;
  let underWay: Trip[] = [];
  for (let hour = first; hour < first + LATER_DAYS * DAY; hour += HOUR) {
    const trips = [...underWay, ...tripsOf(hour, usualTrips(hour))].sort((a, b) => endOf(a) - endOf(b));
    underWay = trips.filter((trip) => endOf(trip) >= hour + HOUR);
    yield recordsOf(trips.slice(0, trips.length - underWay.length));
  }
  yield recordsOf(underWay);
}
