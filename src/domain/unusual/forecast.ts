// A forecast is what is usual, scaled by how the recent hours compare with it. Its interval is as wide as
// the same forecast would have had to be in the recent past. Time goes in steps of an hour or more.
import { HOUR, WEEK } from '../time/calendar.js';
import { DAY } from '../time/time.js';

/** A place's rides, and its usual rides, in the steps before the forecast. Each is NaN where it is unknown. */
export interface Recent {
  rides: Float64Array;
  usual: Float64Array;
}

export interface Forecast {
  rides: number;
  ridesLow: number;
  ridesHigh: number;
}

/**
 * Three ratios of rides to usual rides move a forecast: those of the last step, of the last hours, and of the same
 * time on the last day. Each passes on a `gain` of its change. `prior` rides at the usual rate are added to
 * both of its sides, so a few rides move it little.
 */
const LAST_STEP = { gain: 0.65, prior: 20, fades: 2.3 * HOUR };
const LAST_HOURS = { gain: 0.35, prior: 1000, memory: 9 * HOUR };
const LAST_DAY = { gain: 0.45, prior: 1000 };

/** A standard normal value lies within this in 90% of cases. */
const NORMAL_90 = 1.645;
/** The interval holds this share of the recent errors. The coming days differ from those, so it is over 90%. */
const HELD = 0.92;
/** With fewer errors to go by, at least this drift is assumed. */
const FEW_ERRORS = { count: 12, drift: 0.2 ** 2 };

/** What the usual rides are multiplied by, `lead` steps after the step `origin`, going by those before it. */
type Scale = (lead: number) => (origin: number) => number;

function scaleOf({ rides, usual }: Recent, stepSeconds: number): Scale {
  const changeAt = (at: number, prior: number): number => (rides[at] - usual[at]) / (usual[at] + prior) || 0;
  const kept = Math.exp(-stepSeconds / LAST_HOURS.memory);
  const levels = new Float64Array(rides.length + 1);
  let excess = 0;
  let expected = 0;
  rides.forEach((count, at) => {
    const isKnown = !Number.isNaN(count - usual[at]);
    excess = excess * kept + (isKnown ? count - usual[at] : 0);
    expected = expected * kept + (isKnown ? usual[at] : 0);
    levels[at + 1] = excess / (expected + LAST_HOURS.prior);
  });
  const stepsInDay = Math.ceil(DAY / stepSeconds);
  return (lead) => {
    const seconds = (lead + 1) * stepSeconds - HOUR;
    const near = Math.exp(-seconds / LAST_STEP.fades);
    const lasting = Math.exp(-seconds / WEEK);
    const dayBack = stepsInDay - (lead % stepsInDay);
    return (origin) =>
      1 +
      near * LAST_STEP.gain * changeAt(origin - 1, LAST_STEP.prior) +
      lasting * LAST_HOURS.gain * levels[origin] +
      lasting * (1 - near) * LAST_DAY.gain * changeAt(origin - dayBack, LAST_DAY.prior);
  };
}

/**
 * The least drift with which the interval would have held enough of the recent steps, at one lead. Drift is the
 * variance beyond chance, as a share of the square of the mean.
 */
function driftOf({ rides, usual }: Recent, scale: Scale, lead: number): number {
  const needed: number[] = [];
  const scaleFrom = scale(lead);
  for (let at = lead + 1; at < rides.length; at++) {
    // A step that expects less than one ride shows nothing but chance.
    const expected = usual[at] >= 1 ? usual[at] * scaleFrom(at - lead) : 0;
    if (expected < 1 || Number.isNaN(rides[at])) continue;
    const error = (2 * (Math.sqrt(rides[at]) - Math.sqrt(expected))) / NORMAL_90;
    needed.push((error ** 2 - 1) / expected);
  }
  const rank = Math.min(needed.length, Math.ceil(HELD * (needed.length + 1)));
  const least = needed.length < FEW_ERRORS.count ? FEW_ERRORS.drift : 0;
  return Math.max(
    least,
    Float64Array.from(needed)
      .sort()
      .at(rank - 1) ?? 0,
  );
}

/** The root of a count is near to normal, and chance gives it a variance of a quarter. */
function withInterval(rides: number, drift: number): Forecast {
  const reach = (NORMAL_90 / 2) * Math.sqrt(1 + drift * rides);
  return {
    rides: Math.round(rides * 100) / 100,
    ridesLow: Math.floor(Math.max(0, Math.sqrt(rides) - reach) ** 2),
    ridesHigh: Math.floor((Math.sqrt(rides) + reach) ** 2),
  };
}

/** Gives the forecast of a window from its usual rides, and the whole steps between the recent ones and it. */
export type Forecaster = (usual: number, lead: number) => Forecast;

/** Gives the forecaster of the city, or of a place, which follows the city and then its own share of it. */
export function forecasters(city: Recent, stepSeconds: number): (place: Recent) => Forecaster {
  const cityScale = scaleOf(city, stepSeconds);
  const steps = city.rides.length;
  function placeScale({ rides, usual }: Recent): Scale {
    const withCity = usual.map((each, at) => (each * city.rides[at]) / city.usual[at]);
    const own = scaleOf({ rides, usual: withCity }, stepSeconds);
    return (lead) => {
      const ofCity = cityScale(lead);
      const ofShare = own(lead);
      return (origin) => ofCity(origin) * ofShare(origin);
    };
  }
  return (place) => {
    const scale = place === city ? cityScale : placeScale(place);
    const drifts: number[] = [];
    return (usual, lead) => {
      // Errors grow ever more slowly, so they are measured 1, 2, 4, 8… steps ahead.
      const doublings = Math.ceil(Math.log2(lead + 1));
      drifts[doublings] ??= driftOf(place, scale, Math.min(2 ** doublings - 1, steps >> 1));
      return withInterval(usual * scale(lead)(steps), drifts[doublings]);
    };
  };
}
