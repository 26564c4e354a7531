import { DEAD_LETTER_REASONS } from '../../domain/dead-letters/dead-letter.js';
import { noCounts, type Position, type ReadCounts } from '../../domain/progress/position.js';
import { highestSeen, type Generation } from '../../domain/progress/sequence-log.js';
import type { Uses } from '../ports/parts.js';
import { updatePosition, type Gap } from '../stored/positions.js';
import { joinSpans } from '../../domain/time/spans.js';

type Ranges = Generation['ranges'];

const sizeOf = (ranges: Ranges): number => ranges.reduce((sum, [from, to]) => sum + to - from + 1, 0);

const union = (a: Ranges, b: Ranges): Ranges =>
  joinSpans([...a, ...b].map(([from, to]) => ({ start: from, end: to + 1 }))).map(({ start, end }) => [
    start,
    end - 1,
  ]);

/**
 * One position for all that either has read, or `stored` itself if the backup adds nothing. What came
 * between the backup and a loss is in neither, so it shows as a gap, which `reread` fills.
 */
export function joinPositions(stored: Position, saved: Position): Position {
  const last = saved.log.at(-1);
  // What `load` has read has no sequence numbers to tell it apart, so the higher count stands.
  if (!last) return saved.read > stored.read ? saved : stored;
  const index = stored.log.findIndex(({ lastEnqueuedMs }) => lastEnqueuedMs >= last.lastEnqueuedMs);
  if (index < 0) return saved.read > stored.read ? saved : stored;
  const own = stored.log[index];
  const hubIsNew =
    own.lastEnqueuedMs > last.lastEnqueuedMs && (highestSeen([own]) ?? 0) <= (highestSeen([last]) ?? 0);
  const ranges = union(own.ranges, last.ranges);
  const shared = hubIsNew ? 0 : sizeOf(own.ranges) + sizeOf(last.ranges) - sizeOf(ranges);
  if (shared === sizeOf(last.ranges)) return stored;

  // An event may hold any number of records, so the shared ones are taken to hold as many as the others.
  const sharedPart = shared / saved.log.reduce((sum, generation) => sum + sizeOf(generation.ranges), 0);
  function joinCounts(a: ReadCounts = noCounts(), b: ReadCounts = noCounts()): ReadCounts {
    const rejected = { ...a.rejected };
    // Which of the shared records were rejected is not known, so the lowest possible count stands.
    for (const reason of DEAD_LETTER_REASONS)
      rejected[reason] =
        shared === 0
          ? a.rejected[reason] + b.rejected[reason]
          : Math.max(a.rejected[reason], b.rejected[reason]);
    return { rejected, read: a.read + b.read - Math.min(a.read, Math.round(b.read * sharedPart)) };
  }
  const otherSide = (stored.otherSide ?? saved.otherSide) && joinCounts(stored.otherSide, saved.otherSide);
  const joint = hubIsNew ? [last, own] : [{ ...own, ranges }];
  const log = [...saved.log.slice(0, -1), ...joint, ...stored.log.slice(index + 1)];
  return { ...stored, log, ...joinCounts(stored, saved), ...(otherSide && { otherSide }) };
}

export const restorePosition = (parts: Uses<'clock' | 'state'>, saved: Position): Promise<void> =>
  updatePosition(parts, saved, (stored) => {
    const joined = stored ? joinPositions(stored, saved) : saved;
    return joined === stored ? undefined : joined;
  });

/** Stops reporting a gap that can never be read, which would hide the next one behind its alert. No count changes. */
export const closeGap = (parts: Uses<'clock' | 'state'>, gap: Gap): Promise<void> =>
  updatePosition(parts, gap, (position) => {
    const current = position?.log.at(-1);
    if (current) current.ranges = union(current.ranges, [[gap.from, gap.to]]);
    return position;
  });
