import type { Span } from './time.js';

/** Joins spans that overlap, or lie no more than `gap` apart. Oldest first. */
export function joinSpans(spans: readonly Span[], gap = 0): Span[] {
  const joined: Span[] = [];
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last && start <= last.end + gap) last.end = Math.max(last.end, end);
    else joined.push({ start, end });
  }
  return joined;
}

export const overlap = (a: Span, b: Span): boolean => a.start < b.end && b.start < a.end;

/** The index of the first item that passes, or else the length. All that pass must come after all that fail. */
export function firstPassing<T>(items: readonly T[], passes: (item: T) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** A quick test of whether a span overlaps any of these. */
export function overlapsAny(spans: readonly Span[]): (span: Span) => boolean {
  const joined = joinSpans(spans);
  return ({ start, end }) =>
    (joined.at(firstPassing(joined, (span) => span.end > start))?.start ?? Infinity) < end;
}

export function chunksOf<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}
