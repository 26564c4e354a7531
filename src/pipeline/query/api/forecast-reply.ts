import { z } from 'zod';
import { WEEKS } from '../../../domain/unusual/detect.js';
import { count, label, time, tz } from './replies.js';

const forecastRow = z.strictObject({
  windowStart: time,
  windowEnd: time,
  neighborhood: z.string().nullable().describe('Null for the whole city.'),
  rides: z.number().min(0).describe('The rides to expect.'),
  ridesLow: count.describe('The 90% interval, which includes both of its ends.'),
  ridesHigh: count,
});

export const forecastReply = z.strictObject({
  rows: z.array(forecastRow).describe('By window, and in each the city first.'),
  asOf: time.nullable().describe('The end of the newest window that it goes by; null when there is none.'),
  weeks: count.describe(`The fewest earlier weeks that a window has. It takes ${WEEKS.least}.`),
  tooLittleHistory: count.describe('The windows that have no rows, for want of those weeks.'),
  note: z.string().nullable().describe('Says so in a sentence, if there are any.'),
  tz,
  label,
});

export type ForecastRow = z.infer<typeof forecastRow>;
export type ForecastReply = z.infer<typeof forecastReply>;
