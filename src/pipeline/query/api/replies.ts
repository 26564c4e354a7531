import { z } from 'zod';
import { DEAD_LETTER_REASONS } from '../../../domain/dead-letters/dead-letter.js';
import { WEEKDAYS } from '../../../domain/time/calendar.js';
import type { MeasureName, Measures } from '../../../domain/totals/measures.js';
import { ALL_MEASURE_NAMES, measureNamed } from '../../../domain/totals/sums.js';
import { WEEKS, LEAST_SCORE } from '../../../domain/unusual/detect.js';
import { WATCHED } from '../../../domain/unusual/figures.js';

export const time = z.iso.datetime();
export const count = z.int().min(0);

const label = z.string().optional().describe('Present when the data needs a word, such as `synthetic`.');
const tz = z.string().optional().describe('The calendar that dates, days and hours were read in.');
const next = z.string().nullable().describe('The `cursor` of the next page, or null after the last.');

/** What the reply to every question ends with. */
const ending = { tz, label };

const reply = <Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape & typeof ending, z.core.$strict> => z.strictObject({ ...shape, ...ending });

function measureSchema(name: MeasureName): z.ZodType<number | null | undefined> {
  const { formula, description, neverNull } = measureNamed(name);
  const number = formula.decimals === 0 ? z.int() : z.number();
  return (neverNull ? number : number.nullable()).optional().describe(description);
}

/**
 * A row has those that `columns` picks, and otherwise all but the medians. One is null when no trip can give it, or when an
 * older stored window lacks its sums.
 */
const measures = Object.fromEntries(
  ALL_MEASURE_NAMES.map((name) => [name, measureSchema(name)]),
) as unknown as {
  [Name in MeasureName]: z.ZodType<Measures[Name]>;
};

/** A row has the one that `by` names, and with `by=all` none. The types follow the usual case, as those of measures do. */
const names = {
  neighborhood: z.string().optional().describe('Unless `by` names another group.') as unknown as z.ZodString,
  vendor: z.string().optional().describe('With `by=vendor`.'),
  payment: z.string().optional().describe('With `by=payment`.'),
};

const edges = { windowStart: time, windowEnd: time };
const progress = {
  state: z.enum(['open', 'closed']),
  revision: count.describe(
    "0 while open, 1 once closed, then higher with each change. A roll-up sums its parts'.",
  ),
};

/** What a sum over a range says of that range. */
const coverage = {
  from: time.nullable().describe('The start of the first window that was summed; null when there was none.'),
  to: time.nullable().describe('The end of the last window that was summed.'),
  windows: count.describe('Stored windows that were summed.'),
  openWindows: count.describe('Open windows in the range. Routes and drop-off totals leave them out.'),
};

export const statsRow = z.strictObject({
  ...edges,
  ...names,
  ...measures,
  ...progress,
  updatedAt: time,
});

export const statsReply = reply({ rows: z.array(statsRow), next });

export const windowRow = z.strictObject({
  ...edges,
  trips: count,
  ...progress,
  revised: z.boolean().describe('A stored window in it has changed since it closed.'),
});

const stretch = z.strictObject({ from: time, to: time }).nullable();

export const windowsReply = reply({
  rows: z.array(windowRow),
  next,
  stored: stretch.describe('From the first stored window to the last, stray years included.'),
  recent: stretch.describe('The range that is used when a request names none.'),
  windowSeconds: count.describe('The length of a stored window.'),
  timeZone: z.string(),
});

const change = z.enum(['up', 'down', 'level']).nullable();
const changes = z
  .strictObject({
    rides: change,
    tipPerMile: change,
    cardTipPerMile: change,
    tipPerKm: change,
    cardTipPerKm: change,
    earningsPerHour: change,
  })
  .describe(
    '`up` and `down` are beyond three standard errors, and outside what the three ranges before had, if the data covers those. Null cannot be told.',
  );

const contender = z.strictObject({
  ...names,
  value: z.number(),
  low: z.number().nullable(),
  high: z.number().nullable(),
});

const verdict = z.strictObject({
  leader: z.string().nullable().describe('The first, if a rival has an interval and none reaches its own.'),
  level: z.array(contender).describe('When it is too close to call: all that could be the best, by rank.'),
  surest: contender
    .nullable()
    .describe('The one with the best worst case. Null when there is no rival, or too few trips to tell.'),
});

export const rankingRow = z.strictObject({
  rank: count
    .nullable()
    .describe(
      'From 1. Null for `Unknown`. Null, and listed last, under `minRides` or with no value to sort by.',
    ),
  ...names,
  ...measures,
  previous: z
    .strictObject(measures)
    .optional()
    .describe('With `compare`: the measures of the earlier range.'),
  change: changes.optional(),
});

export const rankingReply = reply({
  rows: z.array(rankingRow),
  total: z.strictObject(measures).describe('Every neighborhood together, listed or not.'),
  by: z.enum(['pickup', 'dropoff', 'vendor', 'payment', 'all']),
  sort: z.string().describe('What the rows are sorted by.'),
  order: z.enum(['desc', 'asc']),
  minRides: count.describe('The least rides that earned a rank.'),
  minRidesCounts: z.enum(['rides', 'cardRides', 'timedRides']).describe('The rides that `minRides` counts.'),
  ranked: count.describe('The neighborhoods that have a rank, listed or not.'),
  verdict: verdict
    .nullable()
    .describe('Whether the lead is real, among all that have a rank. Null when `sort` has no interval.'),
  ...coverage,
  previous: z
    .strictObject({
      ...coverage,
      covered: z.boolean().describe('Whether the data covers both ranges. If not, every `change` is null.'),
      total: z.strictObject(measures),
      change: changes,
      gone: z.array(rankingRow).describe('Neighborhoods that had trips then, and have none in the range.'),
    })
    .optional()
    .describe('With `compare`: the earlier range, and every neighborhood together.'),
});

export const profileRow = z.strictObject({
  day: z.enum(WEEKDAYS),
  hour: z.int().min(0).max(23),
  ...measures,
  dates: count.describe('The dates on which the data covers this hour, with trips or without.'),
  ridesPerDate: z.number().describe('`rides` over `dates`.'),
});

export const profileReply = reply({
  rows: z.array(profileRow),
  total: z.strictObject(measures).describe('Every hour together.'),
  timeZone: z.string(),
  ...coverage,
});

export const routeRow = z.strictObject({ pickup: z.string(), dropoff: z.string(), rides: count });

export const routesReply = reply({
  rows: z.array(routeRow),
  pairs: count.describe('The pairs that matched, before `limit`.'),
  exact: z.boolean().describe('False when a window had too many pairs to store, and lost its rarest.'),
  ...coverage,
});

export const tripRow = z.strictObject({
  pickupTime: time,
  pickup: z.string().describe('The neighborhood where the trip began.'),
  dropoff: z.string(),
  miles: z.number(),
  seconds: z.int().nullable(),
  passengers: z.int().nullable(),
  vendor: z.string().nullable(),
  payment: z.string().nullable(),
  fare: z.number(),
  tip: z.number(),
  tolls: z.number().nullable(),
  total: z.number().nullable(),
});

export const tripsReply = reply({
  rows: z.array(tripRow),
  next,
  by: z.enum(['pickup', 'dropoff']),
  sort: z.string(),
  order: z.enum(['desc', 'asc']),
  prunedBefore: time
    .nullable()
    .describe(
      'Null unless part of the range is pruned. Trips before this time are gone, and their totals stay.',
    ),
});

export const unusualRow = z.strictObject({
  ...edges,
  neighborhood: z.string().nullable().describe('Null for the whole city.'),
  measure: z.enum(WATCHED),
  value: z.number(),
  usual: z.number().describe('What this time of the week had in earlier weeks.'),
  score: z
    .number()
    .describe(`Standard deviations from usual: at least ${LEAST_SCORE}, and negative below it.`),
});

export const unusualLatest = z.strictObject({
  state: z
    .enum(['unusual', 'usual', 'too-little-history'])
    .describe('Of the newest window that has its longest trips, and the closed ones after it.'),
  asOf: time.nullable().describe('The end of the newest closed window; null when there is none.'),
  weeks: count.describe(`The earlier weeks that this window was held against. It takes ${WEEKS.least}.`),
  rowsNow: z.strictObject({ city: count, neighborhoods: count }).describe('The rows behind `unusual`.'),
  last: unusualRow
    .nullable()
    .describe("Of the newest unusual window, the city's furthest row, or else a neighborhood's."),
  since: time.nullable().describe('With no `last`, nothing was unusual from this time on.'),
});

export const unusualReply = reply({
  rows: z.array(unusualRow).describe('By window, and in each the city first.'),
  next,
  windows: count.describe('The closed windows that this page covers.'),
  tooLittleHistory: count.describe(
    `Of those, the ones with under ${WEEKS.least} earlier weeks. Only a gross change in their fares or tips shows.`,
  ),
  note: z.string().nullable().describe('Says so in a sentence, if there are any.'),
  latest: unusualLatest.describe('How things stand, whatever the range. `neighborhood` applies to it.'),
});

const forecastRow = z.strictObject({
  ...edges,
  neighborhood: z.string().nullable().describe('Null for the whole city.'),
  rides: z.number().min(0).describe('The rides to expect.'),
  ridesLow: count.describe('The 90% interval, which includes both of its ends.'),
  ridesHigh: count,
});

export const forecastReply = reply({
  rows: z.array(forecastRow).describe('By window, and in each the city first.'),
  asOf: time.nullable().describe('The end of the newest window that it goes by; null when there is none.'),
  weeks: count.describe(`The fewest earlier weeks that a window has. It takes ${WEEKS.least}.`),
  tooLittleHistory: count.describe('The windows that have no rows, for want of those weeks.'),
  note: z.string().nullable().describe('Says so in a sentence, if there are any.'),
});

export const eventsReply = z.object({
  read: z.int().describe('The records in the body. A whole trip is one.'),
  accepted: z.int().describe('Those that were merged into what is stored.'),
  rejected: z
    .array(
      z.object({
        index: z.int().describe("The record's place in the body, from 0."),
        reason: z.enum(DEAD_LETTER_REASONS),
        detail: z.string(),
      }),
    )
    .describe('Those that are kept as dead letters.'),
});

export const neighborhoodsReply = z.looseObject({
  type: z.literal('FeatureCollection'),
  features: z.array(
    z.looseObject({
      type: z.literal('Feature'),
      properties: z.looseObject({ name: z.string() }),
      geometry: z.looseObject({ type: z.string() }).nullable(),
    }),
  ),
});

export const healthReply = z.strictObject({ status: z.literal('ok') });

export const problemReply = z.strictObject({
  type: z.literal('about:blank'),
  title: z.string(),
  status: z.int(),
  detail: z.string(),
  parameter: z.string().optional().describe('The parameter that was wrong.'),
  suggestions: z.array(z.string()).optional().describe('The nearest names to a misspelled one.'),
  setting: z.string().optional().describe("The app's setting that is wrong."),
});

export type TripRow = z.infer<typeof tripRow>;
export type TripsReply = z.infer<typeof tripsReply>;
export type UnusualRow = z.infer<typeof unusualRow>;
export type UnusualLatest = z.infer<typeof unusualLatest>;
export type UnusualReply = z.infer<typeof unusualReply>;
export type ForecastRow = z.infer<typeof forecastRow>;
export type ForecastReply = z.infer<typeof forecastReply>;
export type StatsRow = z.infer<typeof statsRow>;
export type StatsReply = z.infer<typeof statsReply>;
export type WindowRow = z.infer<typeof windowRow>;
export type WindowsReply = z.infer<typeof windowsReply>;
export type RankingRow = z.infer<typeof rankingRow>;
export type RankingReply = z.infer<typeof rankingReply>;
export type Changes = z.infer<typeof changes>;
export type ProfileRow = z.infer<typeof profileRow>;
export type ProfileReply = z.infer<typeof profileReply>;
export type RouteRow = z.infer<typeof routeRow>;
export type RoutesReply = z.infer<typeof routesReply>;
export type Problem = z.infer<typeof problemReply>;
