import { DAY, type EpochSecond } from '../../src/domain/time/time.js';
import type { Dice } from './dice.js';
import type { Cab } from './fleet.js';
import { MILES_PER_DEGREE, milesBetween, SPOTS, type Point, type Spot } from './places.js';
import { flowsAt, SPEED } from './rhythm.js';

export interface Trip {
  cab: Cab;
  driver: string;
  pickup: EpochSecond;
  seconds: number;
  centimiles: number;
  from: Point;
  to: Point;
  passengers: number;
  flatFare: boolean;
  card: boolean;
  fareCents: number;
  surchargeCents: number;
  tipCents: number;
  tollsCents: number;
}

/** The rates of 2013. */
export const TAX_CENTS = 50;
const FIRST_CENTS = 250;
const UNIT_CENTS = 50;
const JFK_FLAT_CENTS = 5200;
const TOLL_CENTS = 533;

const NO_FIX: Point = { lon: 0, lat: 0 };
const PASSENGERS = [70, 84, 88, 90, 96, 100];
const TIP_SHARES = [0, 0.1, 0.15, 0.2, 0.25, 0.3];
const TIP_CHOICES = [3, 15, 35, 85, 96, 100];

const inManhattan = ({ kind, lon, lat }: Spot): boolean =>
  kind !== 'airport' && kind !== 'outer' && (lon < -73.96 || lat > 40.76);
const isJfk = ({ kind, lat }: Spot): boolean => kind === 'airport' && lat < 40.7;

/** Scatters further along the avenues, 29 degrees east of north, than across them. */
function near(spot: Spot, dice: Dice): Point {
  const along = dice.bell() * spot.spread * 1.25;
  const across = dice.bell() * spot.spread * 0.85;
  return {
    lon: spot.lon + (0.485 * along + 0.875 * across) / MILES_PER_DEGREE.lon,
    lat: spot.lat + (0.875 * along - 0.485 * across) / MILES_PER_DEGREE.lat,
  };
}

function tipOn(cents: number, generosity: number, dice: Dice): number {
  const tip = cents * TIP_SHARES[dice.pick(TIP_CHOICES)] * generosity;
  const step = dice.chance(0.4) ? 50 : 5;
  return Math.round(tip / step) * step;
}

/** `spot` is the index of the one where it begins, if that is not left to chance. */
export function makeTrip(cab: Cab, pickup: EpochSecond, dice: Dice, spot?: number): Trip {
  const hour = Math.floor((pickup % DAY) / 3600);
  const flows = flowsAt(hour);
  const origin = spot ?? dice.pick(flows.from);
  const start = SPOTS[origin];
  const end = SPOTS[dice.pick(flows.to[origin])];
  const from = near(start, dice);
  const to = near(end, dice);
  const miles = 0.15 + milesBetween(from, to) * (1.28 + 0.06 * dice.bell());
  // Long trips take the highways.
  const hours = miles / ((SPEED[hour] + Math.min(miles, 14) * 0.9 - 1) * (1 + 0.16 * dice.bell()));
  const seconds = 45 + Math.round(hours * 3600);
  const slowMinutes = Math.max(0, seconds / 60 - miles * 3) * 0.6;
  const flatFare = (isJfk(start) && inManhattan(end)) || (isJfk(end) && inManhattan(start));
  const fareCents = flatFare ? JFK_FLAT_CENTS : FIRST_CENTS + UNIT_CENTS * Math.ceil(miles * 5 + slowMinutes);
  const night = hour >= 20 || hour < 6;
  const surchargeCents = flatFare ? 0 : night ? 50 : hour >= 16 ? 100 : 0;
  const card = dice.chance(start.cards + Math.min(miles, 8) * 0.012 - 0.03);
  const fix = dice.chance(0.99);
  return {
    cab,
    driver: cab.drivers[hour >= 5 && hour < 17 ? 0 : 1],
    pickup,
    seconds,
    centimiles: Math.round(miles * 100),
    from: fix ? from : NO_FIX,
    to: fix ? to : NO_FIX,
    passengers: 1 + dice.pick(PASSENGERS),
    flatFare,
    card,
    fareCents,
    surchargeCents,
    // Meters record no cash tips.
    tipCents: card ? tipOn(fareCents + surchargeCents, start.generosity * (night ? 1.06 : 1), dice) : 0,
    tollsCents: (start.kind === 'airport' || end.kind === 'airport') && dice.chance(0.65) ? TOLL_CENTS : 0,
  };
}
