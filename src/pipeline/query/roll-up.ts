import { overlapsAny } from '../../domain/time/spans.js';
import type { Span } from '../../domain/time/time.js';
import { tripsIn } from '../../domain/totals/counts.js';
import { SlidingTotals } from '../../domain/totals/sliding-totals.js';
import { addByPlace, type TotalsByPlace } from '../../domain/totals/totals.js';
import { readWindows, listWindows } from './scan.js';
import type { Selection } from './selection.js';
import { limitsOf, type WindowEntry, type WindowView } from './window-source.js';

export interface Rolled
  extends Span, Pick<WindowView, 'state' | 'revision' | 'trips' | 'updatedAtMs' | 'pickups'> {
  revised: boolean;
  /** Whether the question's `state` keeps it. */
  isKept: boolean;
  /** So many windows have been gone through that the page must end with this one. */
  endsPage: boolean;
}

const NO_TOTALS: TotalsByPlace = new Map();

/** The stored windows of a span, in about as many calls as the `wanted` windows of the answer need. */
async function* partsOf(
  { question, source, grid, places }: Selection,
  span: Span,
  wanted: number,
  withTotals: boolean,
): AsyncGenerator<WindowView> {
  const expected = Math.ceil((wanted * grid.hop + grid.seconds) / grid.stored.seconds);
  const isShown = ({ state }: WindowEntry): boolean => grid.rollsUp || state === (question.state ?? state);
  for await (const entries of listWindows(source, span, expected)) {
    if (!withTotals || !entries.some(isShown))
      yield* entries.map((entry) => ({ ...entry, updatedAtMs: 0, pickups: NO_TOTALS }));
    else for await (const views of readWindows(source, entries, false, places)) yield* views;
  }
}

/**
 * The windows of an answer that lie wholly in its range and hold a stored window, oldest first, from where the
 * page before ended. Empty time is jumped over, so centuries cost nothing.
 */
export async function* rollUp(
  selection: Selection,
  wanted: number,
  withTotals: boolean,
): AsyncGenerator<Rolled> {
  const { question, grid, after, places, horizon } = selection;
  const span = { ...selection.span };
  if (after) span.start = after.start + (after.name === undefined ? 1 : 0);
  const isPending = overlapsAny(horizon.pending ?? []);
  // A plain sum is the quicker, where no part has to be taken out again.
  const sliding = grid.overlaps ? new SlidingTotals(places) : undefined;
  let sum: TotalsByPlace = new Map();
  let held: WindowView[] = [];
  let window: Span = { start: span.start - 1, end: span.start };
  let partsSeen = 0;
  let windowsSeen = 0;

  function describe(): Rolled {
    const isSettled = window.end <= horizon.passed && !isPending(window);
    const isClosed = isSettled && held.every((part) => part.state === 'closed' && !part.pending);
    const state = !grid.rollsUp ? held[0].state : isClosed ? 'closed' : 'open';
    return {
      ...window,
      state,
      revision: held.reduce((all, part) => all + part.revision, 0),
      revised: held.some((part) => part.revision > 1),
      trips: tripsIn(held),
      updatedAtMs: held.reduce((latest, part) => Math.max(latest, part.updatedAtMs), 0),
      pickups: sliding?.totals ?? (grid.rollsUp ? sum : held[0].pickups),
      isKept: state === (question.state ?? state),
      endsPage: Math.max(++windowsSeen, partsSeen) > limitsOf(selection.source).windows,
    };
  }

  function* finishThrough(time: number): Generator<Rolled> {
    while (held.length > 0 && window.end <= Math.min(time, span.end)) {
      yield describe();
      if (sliding) {
        const next = grid.first(window.start + 1, window.start);
        while (held.length > 0 && held[0].start < next.start)
          sliding.add((held.shift() as WindowView).pickups, -1);
        if (held.length > 0) window = next;
      } else {
        held = [];
        sum = new Map();
      }
    }
  }

  for await (const part of partsOf(selection, span, wanted, withTotals)) {
    yield* finishThrough(part.start);
    if (held.length === 0) {
      const next = grid.first(window.start + 1, part.start);
      if (next.start > part.start) continue;
      window = next;
    }
    if (window.end > span.end) return;
    partsSeen++;
    if (sliding) sliding.add(part.pickups, 1);
    else if (grid.rollsUp) addByPlace(sum, part.pickups);
    // A long roll-up must not hold every part's totals, unless it has to take them out again.
    held.push(grid.rollsUp && !sliding ? { ...part, pickups: NO_TOTALS, details: undefined } : part);
    yield* finishThrough(part.end);
  }
  yield* finishThrough(span.end);
}
