import { z } from 'zod';
import { routesRequest, statsRequest } from '../api/requests.js';
import { TRIP_SORTS } from './trip-columns.js';

const { from, to, last, tz, days, hours, neighborhood, limit, cursor, format } = statsRequest.shape;

export const tripsRequest = z.strictObject({
  from: from.describe('Pickups at or after this date, ISO time or count of milliseconds since 1970.'),
  to: to.describe('Pickups before this time.'),
  last,
  tz,
  days: days.describe('Only pickups on these days of the calendar, such as `fri,sat` or `mon-fri`.'),
  hours: hours.describe('Only pickups from one hour up to another in the calendar, such as `18-22`.'),
  neighborhood,
  by: routesRequest.shape.by.describe('The end of a trip that `neighborhood` filters. Default `pickup`.'),
  sort: z
    .string()
    .min(1)
    .optional()
    .describe(`One of ${TRIP_SORTS.join(', ')}, or its name in CSV. Default pickupTime.`),
  order: z
    .enum(['desc', 'asc'], 'desc or asc')
    .optional()
    .describe('Default `desc` for numbers, and `asc` for times and names.'),
  limit,
  cursor,
  format,
});
