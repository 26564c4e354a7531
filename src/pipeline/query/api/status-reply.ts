import { z } from 'zod';
import { DEAD_LETTER_REASONS } from '../../../domain/dead-letters/dead-letter.js';
import { LEFT_OUT_CAUSES } from '../../../domain/progress/left-out.js';
import { HOLD_REASONS } from '../../../domain/progress/watermark.js';
import { unusualLatest, count, time } from './replies.js';

const side = z.enum(['ride', 'fare']);

const sideSummary = z
  .strictObject({
    read: count,
    unmatched: count,
    voided: count.optional(),
    repeated: count,
    malformed: count,
    implausible: count,
    pruned: count.optional(),
    untallied: count.optional().describe('Stored, but not counted as read. Absent when 0.'),
  })
  .describe('read + untallied = trips + unmatched + voided + repeated + malformed + implausible + pruned');

const rejections = z.array(
  z.strictObject({ side, reason: z.enum(['malformed', 'implausible']), cause: z.string(), count }),
);

const partition = z.strictObject({
  side,
  partition: z.string(),
  clock: time.nullable().describe('The median pickup time of its latest trips.'),
  read: count,
  lastSequenceNumber: z.int().nullable(),
  lastEnqueuedAt: time.nullable(),
  lag: count.nullable().describe('Events in the hub beyond the last one read. Null when that is not known.'),
  idle: z.boolean(),
});

export const statusReply = z.strictObject({
  now: time,
  label: z.string().nullable(),
  settings: z.strictObject({
    window: z.string(),
    windowSeconds: count,
    timeZone: z.string().describe('The zone of times that have no offset.'),
    tz: z.string().describe('The calendar: the zone of dates, days and hours.'),
    windowZone: z.string().describe('The zone on whose clock the stored windows are cut.'),
    boundaries: z.string(),
    cardPayments: z.array(z.string()).describe('The payments of CARD_PAYMENTS, without case or punctuation.'),
    units: z.enum(['mi', 'km']).describe('What the page and the terminal show distances in.'),
    currency: z
      .string()
      .nullable()
      .describe('The ISO 4217 code that they show amounts in, or null for no sign.'),
    boundariesFingerprint: z.string().describe('Changes when the boundaries do.'),
  }),
  input: z.strictObject({
    ended: z.boolean().describe('No more events will come: `dev` has read its files to their ends.'),
    local: z
      .strictObject({ files: z.boolean(), arguments: z.array(z.string()), dataDir: z.string().nullable() })
      .optional()
      .describe('Under `dev`: whether it reads files, the arguments that read them, and its data folder.'),
    warnings: z.array(z.string()).describe('What was wrong with the boundaries or, under `dev`, the files.'),
    rejections: rejections.describe('The commonest faults in the records that trips still lack.'),
  }),
  leftOut: z
    .strictObject({
      trips: count.describe('The sum of the causes.'),
      exact: z.boolean().describe('False when some record could not be tied to its trip.'),
      causes: z.array(z.strictObject({ cause: z.enum(LEFT_OUT_CAUSES), trips: count, rejections })),
    })
    .describe('The trips that the figures lack.'),
  summary: z.strictObject({ trips: count, rides: sideSummary, fares: sideSummary }),
  watermarks: z
    .strictObject({
      pipeline: time.nullable(),
      rides: time.nullable(),
      fares: time.nullable(),
      idle: z.boolean().describe('Every partition is idle, so every window closes.'),
      heldBy: z
        .strictObject({ side, partition: z.string().nullable(), reason: z.enum(HOLD_REASONS) })
        .nullable()
        .describe('The partition that the watermark waits for.'),
      at: time.nullable(),
    })
    .describe("As of the timer's last tick, `at`."),
  partitions: z.array(partition),
  eventsPerSecond: z.number(),
  lastEventAt: time.nullable(),
  waiting: z.strictObject({
    rides: count,
    fares: count,
    oldest: z.array(z.strictObject({ side, pickupTime: time })),
  }),
  deadLetters: z.record(z.enum(DEAD_LETTER_REASONS), count),
  gaps: z
    .array(z.strictObject({ side, partition: z.string(), from: z.int(), to: z.int() }))
    .describe('Sequence numbers that no trigger was handed. Both ends are included. The last 200.'),
  gapCount: count,
  openWindows: z
    .array(z.strictObject({ windowStart: time, windowEnd: time, trips: count }))
    .describe('The newest 200.'),
  openWindowCount: count,
  oldestOpenWindow: time.nullable(),
  pendingSpans: count.describe('Stretches of time with records that the timer has yet to fold.'),
  prunedBefore: time.nullable(),
  backup: z
    .strictObject({ takenAt: time.nullable(), running: z.boolean() })
    .nullable()
    .describe('The nightly backup holds all that was stored by `takenAt`. Null when it is off.'),
  unusual: unusualLatest.nullable().describe('As the timer last found it. Null until it has looked.'),
  warnings: z.array(z.strictObject({ code: z.string(), message: z.string() })),
});

export type StatusReply = z.infer<typeof statusReply>;

/** The part of the status that means something without a running app, as a report holds it. */
export interface SavedStatus extends Pick<StatusReply, 'now' | 'label' | 'summary' | 'input' | 'leftOut'> {
  settings: Omit<StatusReply['settings'], 'window'>;
  /** Says which trips the report was limited to. */
  scope?: string;
}

/** `key` is as `tipstream trip` takes it. It names a cab, so the API leaves it out. */
type WaitingHalf = StatusReply['waiting']['oldest'][number] & { key?: string };

/** What the stores alone tell of `GET /api/status`. */
export interface StatusReport extends Omit<StatusReply, 'settings' | 'input' | 'leftOut' | 'waiting'> {
  settings: Pick<StatusReply['settings'], 'window' | 'windowSeconds' | 'timeZone' | 'boundaries'>;
  /** `oldest` is filled only for `?waiting=N`, because it reads cells. */
  waiting: { rides: number; fares: number; oldest: WaitingHalf[] };
}
