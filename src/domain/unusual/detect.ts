import type { EpochSecond } from '../time/time.js';
import { toFourDecimals } from '../totals/formulas.js';
import type { Place } from '../trip/records.js';
import { CITY, WATCHED, type Figures, type Watched } from './figures.js';
import { countScore, median, medianVariance, relativeChange } from './score.js';
import { usualRides, type Weeks } from './usual.js';

/** Usual is learned from the last `most` weeks. With `least`, the median outvotes one holiday. */
export const WEEKS = { least: 3, most: 8 };

/** 250 neighborhoods are tested 126,000 times a week, so the bar must be one that chance all but never clears. */
export const LEAST_SCORE = 4.5;

/** The least drift that is assumed, so that a change too small to matter is not flagged for being sure. */
const LEAST_DRIFT = { rides: 0.07 ** 2, averageFare: 0.04 ** 2, tipPerMile: 0.05 ** 2 };
/** Against other hours of the day, only a change of several times means anything. */
const DRIFT_WITHIN_A_DAY = 0.33 ** 2;
/** The least variance of one trip, as a share of the square of the mean. */
const LEAST_TRIP_VARIANCE = { averageFare: 0.8 ** 2, tipPerMile: 1.1 ** 2 };
/** A neighborhood's fares and tips are judged only from so many rides. */
const LEAST_RIDES = 10;
/** No lack of long trips changes a ratio by this factor. */
const BEYOND_LONG_TRIPS = 20;

export interface Evidence {
  now: Figures;
  weeks: Weeks;
  /** Windows of the day before, which stand in for too few weeks. */
  day: readonly Figures[];
  /** `begun` may be cut short anywhere, `ended` may lack its longest trips, and `settled` has them. */
  progress: 'begun' | 'ended' | 'settled';
  /** The clocks went back, so times that were written with no zone may be in the wrong window. */
  repeatsAnHour: boolean;
}

export interface Finding {
  place: Place;
  measure: Watched;
  value: number;
  usual: number;
  score: number;
}

/** Findings by the start of their window, each with a signature of all that they depend on. */
export type KeptFindings = Map<EpochSecond, { signature: string; findings: readonly Finding[] }>;

/**
 * The variance that the earlier weeks show beyond chance. Each week is held against the medians, and the
 * middle one counts, so a holiday does not widen it. So few weeks often understate it, hence the margin, most of
 * which is taken back for the part that is chance.
 */
function driftOf({ weeks }: Evidence, place: Place, measure: Watched, tripVariance: number): number {
  const usuals = weeks[0].map((_, at) => median(weeks.map((week) => week[at]?.of(place, measure) ?? NaN)));
  const margin = 1 + 4 / weeks.length;
  const chanceMargin = 1 + 3 / weeks.length;
  const excesses = weeks.map((week) => {
    let excess = 0;
    let weights = 0;
    week.forEach((figures, at) => {
      const rides = measure === 'rides' ? usuals[at] : (figures?.rides(place) ?? 0);
      const change = relativeChange(figures?.of(place, measure) ?? NaN, usuals[at]);
      if (!Number.isFinite(change)) return;
      const weight = Math.min(rides, tripVariance / LEAST_DRIFT[measure]);
      excess += weight * (margin * change ** 2 - (chanceMargin * tripVariance) / rides);
      weights += weight;
    });
    return excess / weights;
  });
  return Math.max(LEAST_DRIFT[measure], median(excesses) || 0);
}

const isFar = (score: number): boolean => Math.abs(score) >= LEAST_SCORE;

type Scored = Pick<Finding, 'usual' | 'score'> | undefined;

function scoreRides(evidence: Evidence, earlier: readonly Figures[], place: Place): Scored {
  const { now, weeks, progress, repeatsAnHour } = evidence;
  if (weeks.length < WEEKS.least || repeatsAnHour) return undefined;
  const rides = now.rides(place);
  const middle = median(earlier.map((each) => each.rides(place)));
  const isSilent = progress === 'ended' && place === CITY && rides === 0;
  if (rides < middle && progress !== 'settled' && !isSilent) return undefined;
  // A count near the median is cleared at once. That is nearly all of them, and a thin place's regular rush too.
  if (!isFar(countScore(rides, middle, weeks.length, LEAST_DRIFT.rides))) return undefined;
  const usual = usualRides(weeks)(place);
  return { usual, score: countScore(rides, usual, weeks.length, driftOf(evidence, place, 'rides', 1)) };
}

function scoreRatio(
  evidence: Evidence,
  earlier: readonly Figures[],
  place: Place,
  measure: Exclude<Watched, 'rides'>,
): Scored {
  const { now, weeks, progress } = evidence;
  const rides = now.rides(place);
  const value = now.of(place, measure);
  const leastRides = place === CITY ? 1 : LEAST_RIDES;
  if (rides < leastRides) return undefined;
  const known = earlier.filter((each) => !Number.isNaN(each.of(place, measure)));
  const usual = median(known.map((each) => each.of(place, measure)));
  const change = relativeChange(value, usual);
  const leastVariance = LEAST_TRIP_VARIANCE[measure];
  if (!(usual > 0) || !isFar(change / Math.sqrt(leastVariance / rides + LEAST_DRIFT[measure])))
    return undefined;

  // Long trips have high fares and low tips per mile, so only a high fare cannot come from their lack.
  const isGross = value > usual * BEYOND_LONG_TRIPS || value < usual / BEYOND_LONG_TRIPS;
  if (progress !== 'settled' && !isGross && !(measure === 'averageFare' && value > usual)) return undefined;
  const knownRides = median(known.map((each) => each.rides(place)));
  if (knownRides < leastRides || known.length < Math.min(WEEKS.least, earlier.length)) return undefined;

  const varianceIn = (windows: readonly Figures[]): number =>
    measure === 'tipPerMile' ? median(windows.map((each) => each.of(place, 'tipVariance'))) || 0 : 0;
  const usualVariance = Math.max(leastVariance, varianceIn(known));
  // One huge tip widens its own window's variance as much as it raises the value.
  const variance = Math.max(usualVariance, value > usual ? varianceIn([now]) : 0);
  const drift =
    weeks.length < WEEKS.least ? DRIFT_WITHIN_A_DAY : driftOf(evidence, place, measure, usualVariance);
  const ofUsual = medianVariance(known.length) * (usualVariance / knownRides + drift);
  return { usual, score: change / Math.sqrt(variance / rides + drift + ofUsual) };
}

/** What is far from usual in a window: the city first, and then by place and measure. */
export function detect(evidence: Evidence): Finding[] {
  const { now, weeks, day } = evidence;
  const earlier = weeks.length < WEEKS.least ? day : weeks.map(([same]) => same);
  if (earlier.length === 0) return [];
  const lastPlace = Math.max(...[now, ...earlier].map((each) => each.lastPlace));
  const findings: Finding[] = [];
  for (let place = CITY; place <= lastPlace; place++) {
    for (const measure of WATCHED) {
      const scored =
        measure === 'rides'
          ? scoreRides(evidence, earlier, place)
          : scoreRatio(evidence, earlier, place, measure);
      if (!scored || !isFar(scored.score)) continue;
      const usual = toFourDecimals(scored.usual);
      const score = Math.round(scored.score * 100) / 100;
      findings.push({ place, measure, value: now.of(place, measure), usual, score });
    }
  }
  return findings;
}

type Row = Pick<Finding, 'measure' | 'score'> & { windowStart: string; neighborhood: string | null };

/** Tells whether a neighborhood's row only repeats the city's, which comes before it. */
export function followsCity(): (row: Row) => boolean {
  const city = new Set<string>();
  return ({ windowStart, neighborhood, measure, score }) => {
    const change = `${windowStart} ${measure} ${Math.sign(score)}`;
    if (neighborhood === null) city.add(change);
    return neighborhood !== null && city.has(change);
  };
}
