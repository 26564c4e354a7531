import { z } from 'zod';
import { label, next, tz } from '../api/replies.js';

export const tripRow = z.strictObject({
  pickupTime: z.iso.datetime(),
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

export const tripsReply = z.strictObject({
  rows: z.array(tripRow),
  next,
  by: z.enum(['pickup', 'dropoff']),
  sort: z.string(),
  order: z.enum(['desc', 'asc']),
  prunedBefore: z.iso
    .datetime()
    .nullable()
    .describe(
      'Null unless part of the range is pruned. Trips before this time are gone, and their totals stay.',
    ),
  tz,
  label,
});

export type TripRow = z.infer<typeof tripRow>;
export type TripsReply = z.infer<typeof tripsReply>;
