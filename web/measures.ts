// The domain's table of measures, as the page words and formats them. A new measure needs no change here.
import { MEASURES as TABLE, type Measure as Entry, type MeasureName } from '../src/domain/totals/measures.js';
import { inUnits } from '../src/domain/totals/metric.js';
import { intervalOf } from '../src/domain/totals/noise.js';
import { ALL_MEASURE_NAMES, isSum, isMedian } from '../src/domain/totals/sums.js';
import { PLAIN_DISPLAY, UNIT_WORDS, moneyFormat, type Display } from '../src/domain/trip/conventions.js';
import { SAMPLE_NOUNS, capitalized, counted } from '../src/domain/words.js';
import type { Figures, RankingReply } from './data/replies.js';

export type { MeasureName };
export { UNKNOWN } from '../src/domain/geo/locator.js';

export interface Measure {
  title: string;
  /** A count or a total, of which each place has a share. The others are ratios. */
  additive: boolean;
  /** How many of a value's decimals `format` shows. */
  decimals: number;
  format: (value: number) => string;
  /** The count of the trips that it rests on. */
  sample: keyof typeof SAMPLE_NOUNS;
  /** A sentence on a place's figure. */
  states: (place: string, value: string) => string;
  /** The same, of a place that is ahead of others. */
  leads: (place: string, value: string) => string;
}

const formatter = (options: Intl.NumberFormatOptions): Measure['format'] => {
  const numbers = new Intl.NumberFormat('en-US', { signDisplay: 'negative', ...options });
  return (value) => numbers.format(value);
};

export const count = formatter({ maximumFractionDigits: 0 });

/** The fleet's units and currency, which all that is drawn follows. */
export const display: Display = { ...PLAIN_DISPLAY };
let money = moneyFormat(display.currency);

export function setDisplay({ units, currency }: Display): void {
  Object.assign(display, { units, currency });
  money = moneyFormat(currency);
}

/** A measure, or its twin in the fleet's units. */
export const local = (name: MeasureName): MeasureName => inUnits(name, display.units);

export const unitWord = (): string => UNIT_WORDS[display.units];

const UNITS: Record<Entry['unit'], Pick<Measure, 'format' | 'decimals'>> = {
  count: { format: count, decimals: 0 },
  km: { format: formatter({ style: 'unit', unit: 'kilometer', maximumFractionDigits: 1 }), decimals: 1 },
  money: { format: (value) => money.format(value), decimals: 2 },
  miles: { format: formatter({ style: 'unit', unit: 'mile', maximumFractionDigits: 1 }), decimals: 1 },
  seconds: { format: formatter({ style: 'unit', unit: 'second', maximumFractionDigits: 0 }), decimals: 0 },
  share: { format: formatter({ style: 'percent', minimumFractionDigits: 1 }), decimals: 3 },
};

type Wording = Pick<Measure, 'states' | 'leads'>;

const rate = (who: string, verb: string, per: () => string): Wording => ({
  states: (place, value) => `${who} from ${place} ${verb} ${value} ${per()}`,
  leads: (place, value) => `${who} from ${place} ${verb} the most, at ${value} ${per()}`,
});

/** These have words of their own. The others go by the table's words. */
const WORDED: Partial<Record<MeasureName, Wording>> = {
  cardTipPerMile: rate('Card payers', 'tip', () => `a ${unitWord()}`),
  tipPerMile: rate('Riders', 'tip', () => `a ${unitWord()}`),
  earningsPerHour: rate('Rides', 'earn', () => 'an hour'),
  rides: {
    states: (place, value) => `Rides from ${place} number ${value}`,
    leads: (place, value) => `More rides begin in ${place} than anywhere else: ${value}`,
  },
  averageFare: {
    states: (place, value) => `Fares from ${place} average ${value} a ride`,
    leads: (place, value) => `Fares run highest from ${place}, at ${value} a ride`,
  },
};

function measureFrom(name: MeasureName): Measure {
  const { words, unit, sample }: Entry = TABLE[name];
  const title = capitalized(words);
  return {
    title,
    additive: isSum(name),
    sample:
      sample ??
      (name in SAMPLE_NOUNS ? (name as Measure['sample']) : name.startsWith('card') ? 'cardRides' : 'rides'),
    states: (place, value) => `${title} from ${place} came to ${value}`,
    leads: (place, value) => `${place} leads in ${words}, at ${value}`,
    ...UNITS[unit],
    ...WORDED[inUnits(name, 'mi')],
  };
}

type Measures = Record<MeasureName, Measure>;

export const MEASURES = Object.fromEntries(
  ALL_MEASURE_NAMES.map((name) => [name, measureFrom(name)]),
) as Measures;

/** Those that a reader can choose, the worded ones first. The ends of an interval belong to their measure. */
export const MEASURE_NAMES = [
  ...new Set([...(Object.keys(WORDED) as MeasureName[]), ...ALL_MEASURE_NAMES]),
].filter((name) => !('bound' in TABLE[name]) && !isMedian(name));

/** Those that the menu offers, in the fleet's units. */
export const offeredMeasures = (): MeasureName[] => [...new Set(MEASURE_NAMES.map(local))];

/** A step of a chart or an hour of the week is a small part of the range, so it takes fewer rides than a rank may. */
export const FIRM_RIDES = 10;

/** The rides that a figure rests on, such as the card rides, if every window counted them. */
export function sampleOf(figures: Figures, measure: MeasureName): { rides: number; noun: string } {
  const { sample } = MEASURES[measure];
  const rides = figures[sample];
  return rides === null ? { rides: figures.rides, noun: 'ride' } : { rides, noun: SAMPLE_NOUNS[sample] };
}

/** Such as "358 card rides". */
export function basisWords(figures: Figures, measure: MeasureName): string {
  const { rides, noun } = sampleOf(figures, measure);
  return counted(rides, noun);
}

/** Such as "$1.11 to $2.17", or nothing for a figure with no interval. */
export const intervalWords = (figures: Figures, measure: MeasureName): string =>
  intervalOf(figures, measure)?.map(MEASURES[measure].format).join(' to ') ?? '';

/** A count is null only when a window was stored without its sum. */
export const hasOlderWindows = ({ cardRides, timedRides }: Figures): boolean =>
  cardRides === null || timedRides === null;

/** Why some rides give no figure. */
export const lackWords = (total: Figures): string =>
  hasOlderWindows(total)
    ? 'Some windows in this range were stored by an older version, without the sums for it. Pick a later range.'
    : 'The rides lack the values that it is made of.';

/** What a rank takes, such as "20 card rides". */
export const leastForRank = ({ minRides, minRidesCounts }: RankingReply): string =>
  counted(minRides, SAMPLE_NOUNS[minRidesCounts]);

/** A dash stands for a figure that the trips cannot give, such as a ratio whose divisor is zero. */
export function shown(figures: Figures, measure: MeasureName): string {
  const value = figures[measure];
  return value === null ? '–' : MEASURES[measure].format(value);
}
