// What the product shows of a window, in the oracle's terms.
import { ALL_TIME } from '../../../src/domain/time/time.js';
import { LIMB, SLOTS, SUMS_OF, TOP_LIMB } from '../../../src/domain/totals/sums.js';
import { routeEnds, type TotalsByPlace } from '../../../src/domain/totals/totals.js';
import type { Pipeline } from '../../../src/pipeline/pipeline.js';
import { cachedWindows } from '../../../src/pipeline/query/cached-windows.js';
import { storedWindows } from '../../../src/pipeline/query/stored-windows.js';
import type { WindowView } from '../../../src/pipeline/query/window-source.js';

/** The oracle's names for the sums that some measures need, in the order of their formulas. */
const NAMES_BY_MEASURE = {
  tipPerMileLow: ['rides', 'tipCents', 'centimiles', 'tipByTip', 'tipByMiles', 'milesByMiles'],
  cardTipPerMileLow: [
    'cardRides',
    'cardTipCents',
    'cardCentimiles',
    'cardTipByTip',
    'cardTipByMiles',
    'cardMilesByMiles',
  ],
  totalFare: ['fareCents'],
  cardTipShare: ['cardFareCents'],
  refunds: ['refunds'],
  earningsPerHourLow: [
    'timedRides',
    'timedEarnings',
    'timedSeconds',
    'earningsByEarnings',
    'earningsBySeconds',
    'secondsBySeconds',
  ],
  earningsPerHour: ['timedSeconds', 'timedFareCents', 'timedTipCents'],
  totalTolls: ['tollsCents', 'withTolls'],
  passengers: ['passengers', 'withPassengers'],
};

const SUMS = Object.entries(NAMES_BY_MEASURE).flatMap(([measure, names]) =>
  names.map((name, index) => ({ name, ...SUMS_OF[measure][index] })),
);

/** How many of the product's slots the oracle has no sum for. */
export const UNCHECKED_SLOTS =
  SLOTS - new Set(SUMS.flatMap(({ slot, parts }) => [slot, slot + 1, slot + 2].slice(0, parts))).size;

export function sumsByPlace(byPlace: TotalsByPlace | undefined) {
  const named: Record<string, Record<string, number>> = {};
  for (const [place, { sums }] of byPlace ?? []) {
    const own = (named[place] = {});
    for (const { name, slot, parts } of SUMS)
      own[name] = [1, LIMB, TOP_LIMB]
        .slice(0, parts)
        .reduce((sum, weight, part) => sum + sums[slot + part] * weight, 0);
  }
  return named;
}

export const shown = (view: WindowView | undefined) => ({
  pickups: sumsByPlace(view?.pickups),
  dropoffs: sumsByPlace(view?.details?.dropoffs),
  routes: Object.fromEntries(
    [...(view?.details?.routes ?? [])].map(([route, rides]) => [routeEnds(route).join('>'), rides]),
  ),
});

/** Every window that has trips, oldest first. */
export async function allWindows(pipeline: Pipeline, withDetails: boolean, cached = true) {
  const source = cached ? cachedWindows(pipeline) : storedWindows(pipeline);
  return source.read(await source.list(ALL_TIME, 1000, 'oldest'), withDetails);
}
