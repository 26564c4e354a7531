import type { EpochSecond } from '../src/domain/time/time.js';
import { LONGEST_SILENCE } from './trip-times.js';
import type { Outgoing } from './outgoing.js';

/** A message can leave this many places earlier than it was read, and any number later. */
const LOOK_AHEAD = 20_000;

const tripOf = (message: Outgoing): string => `${message.partitionKey.toUpperCase()} ${message.pickup}`;

/** A fare has no drop-off time, so it takes its ride's. */
function order(held: Outgoing[]): Outgoing[] {
  const dropoffs = new Map<string, number>();
  for (const message of held) if (message.side === 'ride') dropoffs.set(tripOf(message), message.reportAt);
  for (const message of held) {
    if (message.side === 'fare') message.reportAt = dropoffs.get(tripOf(message)) ?? message.reportAt;
  }
  return held.sort((a, b) => a.reportAt - b.reportAt);
}

/** Sorts messages by drop-off, in bounded memory. That is exact for files in order of pickup or of drop-off. */
export async function* inDropoffOrder(batches: AsyncIterable<Outgoing[]>): AsyncGenerator<Outgoing[]> {
  let held: Outgoing[] = [];
  for await (const batch of batches) {
    held = held.concat(batch);
    if (held.length >= 2 * LOOK_AHEAD) yield order(held).splice(0, held.length - LOOK_AHEAD);
  }
  yield order(held);
}

/** Asked once for each message, in order: the time at which it may leave, on the clock of `nowMs`. */
export type Pace = (reportAt: EpochSecond, nowMs: number) => number;

/** After a stall, no more than this much lost time is made up in a burst. */
const MOST_CATCH_UP_MS = 1000;

export function atRate(perSecond: number): Pace {
  let dueMs: number | undefined;
  return (_, nowMs) => {
    dueMs = dueMs === undefined ? nowMs : Math.max(dueMs + 1000 / perSecond, nowMs - MOST_CATCH_UP_MS);
    return dueMs;
  };
}

/** Trip time runs `speed` times as fast as the clock, from the first message. One from its past is due at once. */
export function atSpeed(speed: number): Pace {
  let latest: { reportAt: EpochSecond; dueMs: number } | undefined;
  return (reportAt, nowMs) => {
    latest ??= { reportAt, dueMs: nowMs };
    const silence = reportAt - latest.reportAt;
    if (silence > 0) {
      latest = { reportAt, dueMs: latest.dueMs + (silence > LONGEST_SILENCE ? 0 : (silence * 1000) / speed) };
    }
    return latest.dueMs;
  };
}
