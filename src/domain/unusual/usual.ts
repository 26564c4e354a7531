// The one model of how many rides are usual. `unusual` holds a window against it, and a forecast starts from it.
import type { Place } from '../trip/records.js';
import { CITY, type Figures } from './figures.js';
import { median } from './score.js';

/**
 * For each earlier week, newest first, the window at the same time, and then those around it.
 * A window is undefined where there is no data.
 */
export type Weeks = readonly (readonly [Figures, ...(Figures | undefined)[]])[];

/** A week counts for this share of the one after it. */
const OLDER_WEEK = 0.7;
/** A count is pulled in to within a share of the median, and so many standard deviations of chance. */
const BAND = { share: 0.1, deviations: 1.5 };
/** In a place's share of the city, a window around the same time counts for this much. */
const AROUND = 0.5;
/** A place with so many rides in all its weeks goes half by them, and half by its share of the city. */
const THIN_RIDES = 30;

/** Gives the usual rides of the city, or of a place, at the time of which these are the earlier weeks. */
export function usualRides(weeks: Weeks): (place: Place) => number {
  /** The mean of the weeks, in which a holiday counts as no more than a slow or a busy day. */
  function ownOf(place: Place): { mean: number; pulledIn: (rides: number) => number } {
    const counts = weeks.map(([same]) => same.rides(place));
    const middle = median(counts);
    const reach = BAND.share * middle + BAND.deviations * Math.sqrt(middle + 1);
    const pulledIn = (rides: number): number => Math.min(middle + reach, Math.max(middle - reach, rides));
    let sum = 0;
    let weights = 0;
    for (let at = counts.length - 1; at >= 0; at--) {
      sum = sum * OLDER_WEEK + pulledIn(counts[at]);
      weights = weights * OLDER_WEEK + 1;
    }
    return { mean: sum / weights, pulledIn };
  }
  function nearby(place: Place): number {
    let sum = 0;
    for (const week of weeks)
      for (let at = 0; at < week.length; at++) sum += (at === 0 ? 1 : AROUND) * (week[at]?.rides(place) ?? 0);
    return sum;
  }

  const city = ownOf(CITY).mean;
  const cityNearby = nearby(CITY);
  return (place) => {
    if (place === CITY) return city;
    const rides = nearby(place);
    if (rides === 0) return 0;
    const { mean, pulledIn } = ownOf(place);
    const pooled = pulledIn((city * rides) / cityNearby);
    const known = weeks.length * Math.max(mean, pooled);
    return (known * mean + THIN_RIDES * pooled) / (known + THIN_RIDES);
  };
}
