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
  type Condition,
  type Formula,
  type Quantity,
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

/** What an interval is of. `over` begins the headings of its ends, and the rest is as in `intervalEnd`. */
interface Interval extends Pick<Measure, 'words' | 'sample'> {
  of: readonly [Quantity, Quantity];
  where?: Condition[];
  times?: number;
  over?: string;
}

/** The two measures that bound another, named by it with `Low` and `High`. */
function endsOf<Name extends string>(
  name: Name,
  { of, where, times, over, words, sample }: Interval,
): Record<`${Name}${'Low' | 'High'}`, Measure> {
  const end = (sign: -1 | 1, word: 'Low' | 'High'): Measure => ({
    formula: intervalEnd(sign, of, where, times),
    unit: 'money',
    heading: over ? `${over} ${word.toLowerCase()}` : word,
    words: `the ${word.toLowerCase()} end of ${words}`,
    description: `The ${word.toLowerCase()} end of an approximate 95% interval of \`${name}\`; null under ${LEAST_FOR_INTERVAL} trips.`,
    bound: true,
    ...(sample && { sample }),
  });
  return { [`${name}Low`]: end(-1, 'Low'), [`${name}High`]: end(1, 'High') } as Record<string, Measure>;
}

const TIPS = { of: ['tip', 'miles'] } as const;
const CARD_TIPS: Omit<Interval, 'words'> = { ...TIPS, where: ['card'], over: 'Card', sample: 'cardRides' };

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
  ...endsOf('tipPerMile', { ...TIPS, words: 'tip per mile' }),
  ...endsOf('cardTipPerMile', { ...CARD_TIPS, words: 'card tip per mile' }),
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
  ...endsOf('earningsPerHour', {
    of: ['earnings', 'seconds'],
    where: ['timed'],
    times: HOURLY,
    over: 'Earned',
    words: 'earnings per hour',
    sample: 'timedRides',
  }),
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
  ...endsOf('tipPerKm', { ...TIPS, times: 1 / KM_PER_MILE, words: 'tip per km' }),
  ...endsOf('cardTipPerKm', { ...CARD_TIPS, times: 1 / KM_PER_MILE, words: 'card tip per km' }),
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
