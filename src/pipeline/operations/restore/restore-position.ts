import { DEAD_LETTER_REASONS } from '../../../domain/dead-letters/dead-letter.js';
import type { Position } from '../../../domain/progress/position.js';
import { highestSeen, type Generation } from '../../../domain/progress/sequence-log.js';
import type { Uses } from '../../ports/parts.js';
import { updatePosition } from '../../stored/positions.js';
import { joinSpans } from '../../../domain/time/spans.js';

type Ranges = Generation['ranges'];

const sizeOf = (ranges: Ranges): number => ranges.reduce((sum, [from, to]) => sum + to - from + 1, 0);

export const union = (a: Ranges, b: Ranges): Ranges =>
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

  const rejected = { ...stored.rejected };
  for (const reason of DEAD_LETTER_REASONS) {
    // Which of the shared events were rejected is not known, so the lowest possible count stands.
    const [a, b] = [stored.rejected[reason], saved.rejected[reason]];
    rejected[reason] = shared === 0 ? a + b : Math.max(a, b);
  }
  const joint = hubIsNew ? [last, own] : [{ ...own, ranges }];
  const log = [...saved.log.slice(0, -1), ...joint, ...stored.log.slice(index + 1)];
  return { ...stored, log, rejected, read: stored.read + saved.read - shared };
}

export const restorePosition = (parts: Uses<'clock' | 'state'>, saved: Position): Promise<void> =>
  updatePosition(parts, saved, (stored) => {
    const joined = stored ? joinPositions(stored, saved) : saved;
    return joined === stored ? undefined : joined;
  });
