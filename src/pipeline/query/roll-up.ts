import type { Span } from '../../domain/time/time.js';
import type { Horizon, WindowEntry } from './window-source.js';
import type { AnswerWindows } from './answer-windows.js';
import { countsOf } from '../../domain/totals/counts.js';

/** A running sum of the stored windows that lie in the current window of a grid. */
export interface RunningSum<Part> {
  add(part: Part): void;
  subtract(part: Part): void;
  clear(): void;
}

export interface Rolled extends Span {
  state: 'open' | 'closed';
  revision: number;
  revised: boolean;
  trips: number;
  updatedAtMs: number;
  /** The stored windows taken in so far, over all windows. */
  partsSeen: number;
}

type Dated = WindowEntry & { updatedAtMs?: number };

/** Tells whether the watermark has passed a window and the timer has no work left in it. Ask oldest first. */
function settledBy({ passed, pending = [] }: Horizon): (window: Span) => boolean {
  let next = 0;
  return ({ start, end }) => {
    while (next < pending.length && pending[next].end <= start) next++;
    return end <= Math.min(passed, pending.at(next)?.start ?? Infinity);
  };
}

function describe(
  window: Span,
  parts: Dated[],
  grid: AnswerWindows,
  settled: boolean,
  partsSeen: number,
): Rolled {
  const closed = grid.rollsUp
    ? settled && parts.every((part) => part.state === 'closed' && !part.pending)
    : parts[0].state === 'closed';
  return {
    start: window.start,
    end: window.end,
    state: closed ? 'closed' : 'open',
    revision: parts.reduce((sum, part) => sum + part.revision, 0),
    revised: parts.some((part) => part.revision > 1),
    trips: parts.reduce((sum, part) => sum + part.trips, 0),
    updatedAtMs: parts.reduce((latest, part) => Math.max(latest, part.updatedAtMs ?? 0), 0),
    partsSeen,
  };
}

/** What `describe` needs of a part, so that a long roll-up does not hold every part's totals. */
function withoutTotals(part: Dated): Dated {
  const { start, end, state, revision, pending, updatedAtMs } = part;
  return { start, end, state, revision, pending, updatedAtMs, ...countsOf(part) };
}

/**
 * The windows of a grid that lie wholly in the span and hold a stored window, oldest first. While
 * one is yielded, `sum` is that of its parts. Empty time is jumped over, so centuries cost nothing.
 * The horizon must be read before the parts, or a window could be called closed too early.
 */
export async function* rollUp<Part extends Dated>(
  batches: AsyncIterable<Part[]>,
  { grid, span, horizon }: { grid: AnswerWindows; span: Span; horizon: Horizon },
  sum?: RunningSum<Part>,
): AsyncGenerator<Rolled> {
  let held: Dated[] = [];
  let window: Span = { start: span.start - 1, end: span.start };
  let partsSeen = 0;
  const isSettled = settledBy(horizon);

  function* finishThrough(time: number): Generator<Rolled> {
    while (held.length > 0 && window.end <= Math.min(time, span.end)) {
      yield describe(window, held, grid, isSettled(window), partsSeen);
      if (grid.overlaps) {
        const next = grid.first(window.start + 1, window.start);
        while (held.length > 0 && held[0].start < next.start) {
          const leaving = held.shift() as Part;
          sum?.subtract(leaving);
        }
        if (held.length > 0) window = next;
      } else {
        held = [];
        sum?.clear();
      }
    }
  }

  for await (const batch of batches) {
    for (const part of batch) {
      yield* finishThrough(part.start);
      if (held.length === 0) {
        const next = grid.first(window.start + 1, part.start);
        if (next.start > part.start) continue;
        window = next;
      }
      if (window.end > span.end) return;
      partsSeen++;
      held.push(grid.overlaps ? part : withoutTotals(part));
      sum?.add(part);
      yield* finishThrough(part.end);
    }
  }
  yield* finishThrough(span.end);
}
