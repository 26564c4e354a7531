import type { Uses } from '../ports/parts.js';
import { updatePosition, type Gap } from '../stored/positions.js';
import { union } from './restore/restore-position.js';

/** Stops reporting a gap that can never be read, which would hide the next one behind its alert. No count changes. */
export const closeGap = (parts: Uses<'clock' | 'state'>, gap: Gap): Promise<void> =>
  updatePosition(parts, gap, (position) => {
    const current = position?.log.at(-1);
    if (current) current.ranges = union(current.ranges, [[gap.from, gap.to]]);
    return position;
  });
