import { compareCodePoints, UNKNOWN } from '../../domain/geo/locator.js';
import type { Measures } from '../../domain/totals/measures.js';
import { hasInterval, INTERVALS, verdictOf } from '../../domain/totals/noise.js';
import { isSum, sampleOf } from '../../domain/totals/sums.js';
import { measureOf, measuresOf, zeroTotals, type Totals } from '../../domain/totals/totals.js';
import type { Place } from '../../domain/trip/records.js';
import type { RankingReply, RankingRow } from './api/replies.js';
import {
  DEFAULT_SORTS,
  nameColumnOf,
  rowName,
  shownMeasures,
  sortColumnOf,
  totalMeasures,
} from './columns.js';
import { compareRange, shiftOf } from './comparison.js';
import { grouped } from './groups/grouped.js';
import { rowsWanted } from './groups/grouping.js';
import type { Question } from './question.js';
import { spanOf } from './range.js';
import { sumRange } from './sum-range.js';
import { filtered } from './week-filter.js';
import type { WindowSource } from './window-source.js';

/**
 * The rides that a neighborhood needs to be ranked. A larger range has more chances of a lucky small
 * sample, so the number grows with the square root of all rides: 10 of 1,000, 20 of 10,000 and 250 of
 * a million. It is never more than half of the busiest neighborhood's.
 */
function enoughRides(places: readonly number[], rides: number): number {
  const busiest = places.reduce((most, each) => Math.max(most, each), 1);
  return Math.min(10 * Math.max(1, Math.floor(Math.sqrt(rides) / 40)), Math.ceil(busiest / 2));
}

/**
 * Neighborhoods, or the groups of `by`, over a range, best first. A given `minRides` leaves out those under it. Without
 * one a script gets every neighborhood, and those whose ratio rests on few rides come last, unranked.
 * `Unknown` keeps its place in the order but takes no rank: no driver can be sent there.
 */
export async function rank(stored: WindowSource, question: Question): Promise<RankingReply> {
  const whole = grouped(stored, question);
  const { by = 'pickup' } = question;
  const asked = sortColumnOf(question.sort);
  const columns = shownMeasures(question);
  const all = totalMeasures(question);
  const wanted = rowsWanted(question, whole.names);
  const shift = question.compare === undefined ? undefined : shiftOf(question.compare, whole.windowing);
  const source = filtered(whole, question);
  const span = await spanOf(source, question);
  const now = await sumRange(source, span, question);
  const { byPlace, total, coverage } = now;
  const comparison = shift && (await compareRange(whole, question, { span, now, shift }));

  const unknown = source.names.indexOf(UNKNOWN);
  const known = [...byPlace].filter(([place]) => place !== unknown).map(([, totals]) => totals);
  const [fair, fallback] = DEFAULT_SORTS;
  const sort = asked ?? (measureOf(total, fair) === null ? fallback : fair);
  const isRatio = sort !== 'neighborhood' && !isSum(sort);
  // The least for a rank counts the trips that the measure rests on, if every window knows them.
  const sample = isRatio ? sampleOf(sort) : 'rides';
  const counted = measureOf(total, sample) === null ? 'rides' : sample;
  const sizeOf = (totals: Totals): number => measureOf(totals, counted) ?? 0;
  const minRides = question.minRides ?? (isRatio ? enoughRides(known.map(sizeOf), sizeOf(total)) : 1);
  const order = question.order ?? (sort === 'neighborhood' ? 'asc' : 'desc');
  const direction = order === 'asc' ? 1 : -1;
  const byName = (a: Place, b: Place): number => compareCodePoints(source.names[a], source.names[b]);
  const nameDirection = sort === 'neighborhood' ? direction : 1;
  let ranks = 0;
  const standings = [...byPlace]
    .filter(([, totals]) => totals.trips > 0 && totals.rides >= (question.minRides ?? 0))
    .map(([place, totals]) => {
      const value = sort === 'neighborhood' ? 0 : measureOf(totals, sort);
      const tier = value === null ? 2 : isRatio && sizeOf(totals) < minRides ? 1 : 0;
      return { place, totals, tier, value: value ?? 0 };
    })
    .sort(
      (a, b) =>
        a.tier - b.tier || direction * (a.value - b.value) || nameDirection * byName(a.place, b.place),
    )
    .map((each) => ({ ...each, rank: each.tier === 0 && each.place !== unknown ? ++ranks : null }));

  const verdict = hasInterval(sort)
    ? verdictOf(
        standings
          .filter(({ rank }) => rank !== null)
          .map(({ place, totals, value }) => {
            const [low, high] = INTERVALS[sort].map((end) => measureOf(totals, end));
            return { ...rowName(question, source.names[place]), value, low, high };
          }),
        order,
      )
    : null;
  const picked = (totals = zeroTotals()): Measures => measuresOf(totals, columns);
  const isWanted = (place: Place): boolean => wanted?.includes(place) ?? true;
  const rowOf = (place: Place, rank: number | null): RankingRow => ({
    rank,
    ...rowName(question, source.names[place]),
    ...picked(byPlace.get(place)),
    ...(comparison && {
      previous: picked(comparison.before.byPlace.get(place)),
      change: comparison.changesOf(place),
    }),
  });
  const rows = standings
    .filter(({ place }) => isWanted(place))
    .slice(0, question.limit)
    .map(({ place, rank }) => rowOf(place, rank));
  const previous = comparison && {
    ...comparison.before.coverage,
    covered: comparison.covered,
    total: measuresOf(comparison.before.total, all),
    change: comparison.changesOf(),
    gone: [...comparison.before.byPlace]
      .filter(([place, { trips }]) => trips > 0 && !byPlace.has(place) && isWanted(place))
      .sort(([a], [b]) => byName(a, b))
      .map(([place]) => rowOf(place, null)),
  };
  return {
    rows,
    total: measuresOf(total, all),
    by,
    sort: sort === 'neighborhood' ? (nameColumnOf(question) ?? sort) : sort,
    order,
    minRides,
    minRidesCounts: counted,
    ranked: ranks,
    verdict,
    ...coverage,
    ...(previous && { previous }),
  };
}
