// The range that a view stands for. It is settled here, however the view was reached: by a control, a link or Back.
import type { Survey } from '../data/survey.js';
import { overlaps, type Calendar, type Range } from '../time/calendar.js';
import { MAX_SUMMED, tellingSpan } from '../time/ranges.js';
import { cycleOf, someWeeks } from '../time/week.js';
import type { View } from './view.js';

export interface ViewRange {
  /** What the figures cover. */
  range: Range;
  /** The length that was asked for, which is longer than `range` when the data is shorter. */
  span: number;
  /** What a comparison has cut from the range that the view names. */
  cut?: 'overlap' | 'open';
}

/** Without its open windows, or undefined when it has no others. */
export function closedPart(range: Range, { openFrom }: Survey): Range | undefined {
  return range.from < openFrom ? { from: range.from, to: Math.min(range.to, openFrom) } : undefined;
}

/** Of a stream, enough for a telling map and for the view's days and hours. */
function usualSpan(view: View, data: Survey, to: number, calendar: Calendar): number {
  if (view.compare) return calendar.spanOf({ from: calendar.earlierBy(view.compare, to), to });
  const bars = data.newest.filter((bar) => bar.to <= to);
  const telling = bars.length > 0 ? tellingSpan(bars, calendar) : calendar.windowMs;
  return telling < cycleOf(view) ? someWeeks(calendar) : telling;
}

/**
 * An input that has ended is taken whole. A stream is followed up to its open windows, which hold only the trips
 * that have ended, and those are the short ones.
 */
function followed(view: View, data: Survey, calendar: Calendar): ViewRange {
  if (data.ended && !view.span && !view.compare) {
    const { from, to } = data.main;
    return named({ from: Math.max(from, to - MAX_SUMMED * calendar.windowMs), to }, calendar);
  }
  const { to } = (!view.withOpen && closedPart(data.main, data)) || data.main;
  const span = Math.max(view.span ?? usualSpan(view, data, to, calendar), calendar.windowMs);
  const range = calendar.endingAt(to, span);
  const first = data.newest.find((bar) => overlaps(bar, range));
  // Time before the data begins is left off, so that the range says what the figures cover.
  return { range: first && first.from <= data.main.from ? { ...range, from: first.from } : range, span };
}

function named(range: Range, calendar: Calendar, cut?: ViewRange['cut']): ViewRange {
  const snapped = calendar.snap(range);
  return { range: snapped, span: calendar.spanOf(snapped), cut };
}

/** A comparison takes closed windows, and no more of them than keeps its two ranges apart. */
export function rangeOf(view: View, data: Survey, calendar: Calendar): ViewRange {
  const asked = view.range ? named(view.range, calendar) : followed(view, data, calendar);
  if (!view.compare) return asked;
  const { from, to } = closedPart(asked.range, data) ?? asked.range;
  const earliest = calendar.earlierBy(view.compare, to);
  if (from < earliest) return named({ from: earliest, to }, calendar, 'overlap');
  return to < asked.range.to ? named({ from, to }, calendar, 'open') : asked;
}
