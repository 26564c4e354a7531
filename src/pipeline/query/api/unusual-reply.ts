import { z } from 'zod';
import { WATCHED } from '../../../domain/unusual/figures.js';
import { LEAST_SCORE, WEEKS } from '../../../domain/unusual/detect.js';
import { count, label, next, time, tz } from './replies.js';

export const unusualRow = z.strictObject({
  windowStart: time,
  windowEnd: time,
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

export const unusualReply = z.strictObject({
  rows: z.array(unusualRow).describe('By window, and in each the city first.'),
  next,
  windows: count.describe('The closed windows that this page covers.'),
  tooLittleHistory: count.describe(
    `Of those, the ones with under ${WEEKS.least} earlier weeks. Only a gross change in their fares or tips shows.`,
  ),
  note: z.string().nullable().describe('Says so in a sentence, if there are any.'),
  latest: unusualLatest.describe('How things stand, whatever the range. `neighborhood` applies to it.'),
  tz,
  label,
});

export type UnusualRow = z.infer<typeof unusualRow>;
export type UnusualLatest = z.infer<typeof unusualLatest>;
export type UnusualReply = z.infer<typeof unusualReply>;
