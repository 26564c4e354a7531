import { z } from 'zod';
import { DEAD_LETTER_REASONS } from '../../../domain/dead-letters/dead-letter.js';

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
