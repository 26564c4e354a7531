// The sums that the measures need, each once, and where each lies in a `Totals`.
import type { NamesOfType } from '../trip/fields.js';
import { CORE_WORDS, FIELD } from '../trip/packed-fields.js';
import { toFourDecimals, type Sum } from './formulas.js';
import { MEASURES, type MeasureName, type Measures, type Measure } from './measures.js';

export const isMedian = (name: MeasureName): boolean => MEASURES[name].formula.kind === 'median';

export const ALL_MEASURE_NAMES = Object.keys(MEASURES) as MeasureName[];

/** The measures that stored sums give. A median needs the trips themselves, and is given only when it is asked for. */
export const MEASURE_NAMES = ALL_MEASURE_NAMES.filter((name) => !isMedian(name));
export const measureNamed = (name: MeasureName): Measure => MEASURES[name];

export type Sample = 'rides' | NonNullable<Measure['sample']>;

/** The count of the trips that a measure rests on. */
export const sampleOf = (name: MeasureName): Sample => measureNamed(name).sample ?? 'rides';

/** Whether a measure grows with the length of its range, as counts and totals do. */
export const isSum = (measure: MeasureName): boolean =>
  ['count', 'total'].includes(MEASURES[measure].formula.kind);

/** A range may hold five Wednesdays and four Thursdays, so hours of the week compare a sum by its mean for each date. */
export function perDate(row: Partial<Measures> & { dates: number }, measure: MeasureName): number | null {
  const value = row[measure] ?? null;
  return value !== null && isSum(measure) ? toFourDecimals(value / row.dates) : value;
}

/** Factors by their ids, on which stored rows depend. 0 is the factor 1. */
export const FACTORS = {
  fare: 1,
  tip: 2,
  miles: 3,
  card: 4,
  timed: 5,
  refund: 6,
  earnings: 7,
  ride: 8,
} as const;
const FACTOR_IDS = 128;

/** The id of a stored field's value. That of having the field is one more. */
export const factorOfField = (id: number): number => 16 + id * 2;

const isCondition = (factor: Sum[number]): boolean => /^(refund$|card$|timed$|has )/.test(factor);
const fieldOf = (factor: Sum[number]): (typeof FIELD)[keyof typeof FIELD] | undefined =>
  FIELD[factor === 'timed' ? 'seconds' : (factor.replace('has ', '') as NamesOfType<'whole'>)];

function factorId(factor: Sum[number]): number {
  if (factor in FACTORS) return FACTORS[factor as keyof typeof FACTORS];
  return factorOfField(fieldOf(factor)?.id ?? NaN) + (isCondition(factor) ? 1 : 0);
}

/** A product of two quantities is added in two parts, split at this, so that both stay exact past 2^53. */
export const LIMB = 2 ** 20;

/** A product of two amounts has a third part, split at this. No amounts of up to 10,000 reach it. */
export const TOP_LIMB = 2 ** 42;

const isAmount = (factor: Sum[number]): boolean => /^(fare|tip|earnings|tolls|total)$/.test(factor);

export interface PlacedSum {
  /** Follows from its factors, so it never changes. */
  id: number;
  /** Three ids. */
  factors: readonly number[];
  /** Its index in a `Totals`. Its higher parts come next. */
  slot: number;
  parts: number;
  /** The words of a packed trip that it and the sums before it read. */
  width: number;
}

export const SUMS: PlacedSum[] = [];

/** What stored rows call each slot. */
export const SLOT_IDS: number[] = [];

function place(sum: Sum): PlacedSum {
  const quantities = sum.filter((factor) => !isCondition(factor)).length;
  if (sum.length > 3 || quantities > 2) throw new Error(`The sum of ${sum.join(', ')} has too many factors.`);
  const factors = [...sum.map(factorId), 0, 0, 0].sort((a, b) => b - a).slice(0, 3);
  const id = factors.reduceRight((rest, factor) => rest * FACTOR_IDS + factor, 0);
  const known = SUMS.find((each) => each.id === id);
  if (known) return known;
  const width = Math.max(SUMS.at(-1)?.width ?? CORE_WORDS, ...sum.map((factor) => fieldOf(factor)?.end ?? 0));
  const parts = quantities < 2 ? 1 : sum.filter(isAmount).length < 2 ? 2 : 3;
  const added = {
    id,
    factors: id === 0 ? [FACTORS.ride, 0, 0] : factors,
    slot: SLOT_IDS.length,
    parts,
    width,
  };
  SLOT_IDS.push(...[id * 2, id * 2 + 1, (id + FACTOR_IDS ** 3) * 2].slice(0, parts));
  SUMS.push(added);
  return added;
}

/** What a version-1 row holds, in its order. Every row has at least these, and they come first. */
const BASIC: Sum[] = [[], ['fare'], ['tip'], ['miles'], ['tip', 'card'], ['miles', 'card']];
export const BASIC_SLOTS = BASIC.map(place).length;

/**
 * Every fold has this sum too, since a place may have refunds and no ride. A stored row without it was folded when
 * a refund was a ride and every trip was rated, so the timer folds it again unless it is pruned.
 */
export const REFUNDS_SLOT = place(['refund']).slot;

export const SUMS_OF = Object.fromEntries(
  ALL_MEASURE_NAMES.map((name) => [name, MEASURES[name].formula.sums.map(place)]),
) as Record<MeasureName, PlacedSum[]>;

export const SLOTS = SLOT_IDS.length;

/** The slots of third parts. A stored row leaves out one that is 0, as every row of an earlier release does. */
export const TOP_SLOTS = SUMS.filter(({ parts }) => parts === 3).map(({ slot }) => slot + 2);

/** So many of the first slots give these measures. */
export const slotsFor = (names: readonly MeasureName[]): number =>
  Math.max(
    REFUNDS_SLOT + 1,
    ...names.flatMap((name) => SUMS_OF[name].map(({ slot, parts }) => slot + parts)),
  );

/** So many of a packed trip's words give the first `slots`. */
export const widthFor = (slots: number): number =>
  SUMS.findLast(({ slot }) => slot < slots)?.width ?? CORE_WORDS;
