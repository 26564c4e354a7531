// Every figure that is given for a window, a neighborhood or a range. This table drives the fold, the stored
// rows, CSV, JSON, OpenAPI, Parquet, sorting and the page's menus. docs/extending.md shows how to add one.
import { KM_PER_MILE } from '../trip/conventions.js';
import {
  count,
  intervalEnd,
  LEAST_FOR_INTERVAL,
  median,
  ratio,
  scaled,
  total,
  type Formula,
} from './formulas.js';

export interface Measure {
  formula: Formula;
  unit: 'count' | 'money' | 'miles' | 'km' | 'share' | 'seconds';
  /** Over a column of a table. */
  heading: string;
  /** In a sentence or a menu. */
  words: string;
  description: string;
  /** Every stored window has its sums, and it has a value even for no trips. */
  neverNull?: true;
  /** The count of the trips that it is about, where those are not all of them. */
  sample?: 'cardRides' | 'timedRides';
  /** It is shown with the measure whose interval it bounds, and not by itself. */
  bound?: true;
}

const interval = (end: string, of: string): string =>
  `The ${end} end of an approximate 95% interval of ${of}; null under ${LEAST_FOR_INTERVAL} trips.`;

/** Cents for each second, times this, are whole units of money for each hour. */
const HOURLY = 36;

export const MEASURES = {
  rides: {
    formula: count(),
    unit: 'count',
    heading: 'Rides',
    words: 'rides',
    description: 'Trips that are not refunds.',
    neverNull: true,
  },
  totalFare: {
    formula: total('fare', 2),
    unit: 'money',
    heading: 'Fares',
    words: 'total fare',
    description: 'The sum of the fares, less refunds.',
    neverNull: true,
  },
  totalTip: {
    formula: total('tip', 2),
    unit: 'money',
    heading: 'Tips',
    words: 'total tip',
    description: 'The sum of the tips, less refunds.',
    neverNull: true,
  },
  totalMiles: {
    formula: total('miles', 2),
    unit: 'miles',
    heading: 'Miles',
    words: 'total miles',
    description: 'The sum of the miles of the rides.',
    neverNull: true,
  },
  averageFare: {
    formula: ratio([['fare']], [], { per: 100 }),
    unit: 'money',
    heading: 'Avg fare',
    words: 'average fare',
    description: 'Total fare over rides.',
  },
  averageTip: {
    formula: ratio([['tip']], [], { per: 100 }),
    unit: 'money',
    heading: 'Avg tip',
    words: 'average tip',
    description: 'Total tip over rides.',
  },
  tipPerMile: {
    formula: ratio([['tip']], ['miles']),
    unit: 'money',
    heading: 'Tip/mile',
    words: 'tip per mile',
    description: 'Total tip over total miles.',
  },
  cardTipPerMile: {
    formula: ratio([['tip', 'card']], ['miles', 'card']),
    unit: 'money',
    heading: 'Card tip/mile',
    words: 'card tip per mile',
    description: 'Tips over miles, of the `cardRides`.',
    sample: 'cardRides',
  },
  cardTip: {
    formula: total('tip', 2, 'card'),
    unit: 'money',
    heading: 'Card tips',
    words: 'tips paid by card',
    description: 'The tips behind `cardTipPerMile`.',
    neverNull: true,
  },
  cardMiles: {
    formula: total('miles', 2, 'card'),
    unit: 'miles',
    heading: 'Card miles',
    words: 'miles paid by card',
    description: 'The miles behind `cardTipPerMile`.',
    neverNull: true,
  },
  cardRides: {
    formula: count('card'),
    unit: 'count',
    heading: 'Card rides',
    words: 'rides paid by card',
    description: 'Trips paid by card that are rated: with a fare above 0 and at least 0.10 miles.',
  },
  cardTipShare: {
    formula: ratio([['tip', 'card']], ['fare', 'card']),
    unit: 'share',
    heading: 'Card tip share',
    words: 'card tip share',
    description: 'Tip over fare, of the `cardRides`.',
    sample: 'cardRides',
  },
  tipPerMileLow: {
    formula: intervalEnd(-1, ['tip', 'miles']),
    unit: 'money',
    heading: 'Low',
    words: 'the low end of tip per mile',
    description: interval('low', '`tipPerMile`'),
    bound: true,
  },
  tipPerMileHigh: {
    formula: intervalEnd(1, ['tip', 'miles']),
    unit: 'money',
    heading: 'High',
    words: 'the high end of tip per mile',
    description: interval('high', '`tipPerMile`'),
    bound: true,
  },
  cardTipPerMileLow: {
    formula: intervalEnd(-1, ['tip', 'miles'], ['card']),
    unit: 'money',
    heading: 'Card low',
    words: 'the low end of card tip per mile',
    description: interval('low', '`cardTipPerMile`'),
    bound: true,
    sample: 'cardRides',
  },
  cardTipPerMileHigh: {
    formula: intervalEnd(1, ['tip', 'miles'], ['card']),
    unit: 'money',
    heading: 'Card high',
    words: 'the high end of card tip per mile',
    description: interval('high', '`cardTipPerMile`'),
    bound: true,
    sample: 'cardRides',
  },
  timedRides: {
    formula: count('timed'),
    unit: 'count',
    heading: 'Timed rides',
    words: 'timed rides',
    description: 'Trips with a fare above 0 that lasted from 1 minute to 6 hours.',
  },
  earningsPerHour: {
    formula: ratio(
      [
        ['fare', 'timed'],
        ['tip', 'timed'],
      ],
      ['seconds', 'timed'],
      { times: HOURLY },
    ),
    unit: 'money',
    heading: 'Earned/hour',
    words: 'earnings per hour',
    description: 'Fare plus tip of the timed trips, over their hours.',
    sample: 'timedRides',
  },
  totalTolls: {
    formula: total('tolls', 2),
    unit: 'money',
    heading: 'Tolls',
    words: 'total tolls',
    description: 'The sum of the tolls, over the trips that have the value.',
  },
  passengers: {
    formula: total('passengers', 0),
    unit: 'count',
    heading: 'Passengers',
    words: 'passengers',
    description: 'The sum of the passengers, over the rides that have the value.',
  },
  refunds: {
    formula: count('refund'),
    unit: 'count',
    heading: 'Refunds',
    words: 'refunds',
    description: 'Trips with a fare below 0. Their amounts are in the totals, and they are not rides.',
  },
  earningsPerHourLow: {
    formula: intervalEnd(-1, ['earnings', 'seconds'], ['timed'], HOURLY),
    unit: 'money',
    heading: 'Earned low',
    words: 'the low end of earnings per hour',
    description: interval('low', '`earningsPerHour`'),
    bound: true,
    sample: 'timedRides',
  },
  earningsPerHourHigh: {
    formula: intervalEnd(1, ['earnings', 'seconds'], ['timed'], HOURLY),
    unit: 'money',
    heading: 'Earned high',
    words: 'the high end of earnings per hour',
    description: interval('high', '`earningsPerHour`'),
    bound: true,
    sample: 'timedRides',
  },
  totalKm: {
    formula: scaled(total('miles', 2), KM_PER_MILE),
    unit: 'km',
    heading: 'Km',
    words: 'total km',
    description: '`totalMiles` in kilometers.',
    neverNull: true,
  },
  cardKm: {
    formula: scaled(total('miles', 2, 'card'), KM_PER_MILE),
    unit: 'km',
    heading: 'Card km',
    words: 'km paid by card',
    description: 'The kilometers behind `cardTipPerKm`.',
    neverNull: true,
  },
  tipPerKm: {
    formula: ratio([['tip']], ['miles'], { per: KM_PER_MILE }),
    unit: 'money',
    heading: 'Tip/km',
    words: 'tip per km',
    description: 'Total tip over total kilometers.',
  },
  cardTipPerKm: {
    formula: ratio([['tip', 'card']], ['miles', 'card'], { per: KM_PER_MILE }),
    unit: 'money',
    heading: 'Card tip/km',
    words: 'card tip per km',
    description: 'Tips over kilometers, of the `cardRides`.',
    sample: 'cardRides',
  },
  tipPerKmLow: {
    formula: intervalEnd(-1, ['tip', 'miles'], [], 1 / KM_PER_MILE),
    unit: 'money',
    heading: 'Low',
    words: 'the low end of tip per km',
    description: interval('low', '`tipPerKm`'),
    bound: true,
  },
  tipPerKmHigh: {
    formula: intervalEnd(1, ['tip', 'miles'], [], 1 / KM_PER_MILE),
    unit: 'money',
    heading: 'High',
    words: 'the high end of tip per km',
    description: interval('high', '`tipPerKm`'),
    bound: true,
  },
  cardTipPerKmLow: {
    formula: intervalEnd(-1, ['tip', 'miles'], ['card'], 1 / KM_PER_MILE),
    unit: 'money',
    heading: 'Card low',
    words: 'the low end of card tip per km',
    description: interval('low', '`cardTipPerKm`'),
    bound: true,
    sample: 'cardRides',
  },
  cardTipPerKmHigh: {
    formula: intervalEnd(1, ['tip', 'miles'], ['card'], 1 / KM_PER_MILE),
    unit: 'money',
    heading: 'Card high',
    words: 'the high end of card tip per km',
    description: interval('high', '`cardTipPerKm`'),
    bound: true,
    sample: 'cardRides',
  },
  medianFare: {
    formula: median(['fare'], [], 100),
    unit: 'money',
    heading: 'Median fare',
    words: 'median fare',
    description: 'The median of the fares of the rides.',
  },
  medianSeconds: {
    formula: median(['seconds'], ['timed']),
    unit: 'seconds',
    heading: 'Median seconds',
    words: 'median duration',
    description: 'The median of the seconds of the `timedRides`.',
    sample: 'timedRides',
  },
  medianCardTipPerMile: {
    formula: median(['tip', 'miles'], ['card']),
    unit: 'money',
    heading: 'Median card tip/mile',
    words: 'median card tip per mile',
    description: "The median, over the `cardRides`, of each one's own tip over miles.",
    sample: 'cardRides',
  },
  medianCardTipPerKm: {
    formula: median(['tip', 'miles'], ['card'], KM_PER_MILE),
    unit: 'money',
    heading: 'Median card tip/km',
    words: 'median card tip per km',
    description: "The median, over the `cardRides`, of each one's own tip over kilometers.",
    sample: 'cardRides',
  },
} as const satisfies Record<string, Measure>;

export type MeasureName = keyof typeof MEASURES;

/** Each measure's value. It is null when no trip can give it, or when an older stored window lacks its sums. */
export type Measures = {
  [Name in MeasureName]: (typeof MEASURES)[Name] extends { neverNull: true } ? number : number | null;
};
