// What keeps windows from closing, in words. The timer logs these, and the status repeats them.
import { formatTime } from '../time/time.js';
import { isUnsequenced, POSTED, storedAtMs, UNKNOWN_PARTITION, type Position } from './position.js';
import { holderOf, type Holder, type WatermarkRules, type Watermarks } from './watermark.js';

/** A quiet partition holds the watermark until it is idle. Only what lasts this much longer is warned of. */
const PATIENCE_SECONDS = 120;

const REASONS: Record<Holder['reason'], [what: string, advice: string]> = {
  backlog: [
    'has events that no trigger has stored',
    "Look for the trigger's failures, and run `tipstream doctor`",
  ],
  slowest: [
    'has the oldest pickup times',
    'Check what its senders are sending, and `tipstream dead-letters`',
  ],
  'no-trips': [
    'has had no trip that could set its clock',
    'Look at `tipstream dead-letters`, and for pickup times in the future',
  ],
  'hub-silent': ['did not answer the timer', 'Run `tipstream doctor`'],
  unsequenced: ['gives events with no sequence numbers', 'Windows close once it is silent'],
};

/** Such as `partition 3 of the ride hub has the oldest pickup times`. */
export const describeHolder = ({ side, partition, reason }: Holder): string =>
  partition === POSTED
    ? `what is posted ${REASONS[reason][0]}`
    : `${partition === null ? '' : `partition ${partition} of `}the ${side} hub ${REASONS[reason][0]}`;

export function heldWatermark(
  { watermarks, atMs, advancedAtMs = atMs }: { watermarks: Watermarks; atMs: number; advancedAtMs?: number },
  { idleSeconds }: WatermarkRules,
): string | undefined {
  const holder = holderOf(watermarks);
  if (!holder || atMs - advancedAtMs <= (idleSeconds + PATIENCE_SECONDS) * 1000) return undefined;
  const since = formatTime(Math.floor(advancedAtMs / 1000));
  return `The watermark has not risen since ${since}, so no later window closes: ${describeHolder(holder)}. ${REASONS[holder.reason][1]}.`;
}

export function unsequenced(positions: readonly Position[]): string | undefined {
  const isPast = (unknown: Position): boolean =>
    unknown.partition === UNKNOWN_PARTITION &&
    positions.some(
      (each) => each.side === unknown.side && each.log.length > 0 && storedAtMs(each) > storedAtMs(unknown),
    );
  const sides = new Set(
    positions.filter((each) => isUnsequenced(each) && !isPast(each)).map(({ side }) => `${side}s`),
  );
  if (sides.size === 0) return undefined;
  return `The host hands over ${[...sides].join(' and ')} with metadata that is not recognized. Totals stay exact and windows close, but gaps and lag cannot be seen, and a batch that comes twice is read twice. Check the extension bundle in host.json.`;
}
