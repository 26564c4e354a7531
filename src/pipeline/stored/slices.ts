import type { EpochSecond, Span } from '../../domain/time/time.js';
import { pageRange, slicesOver } from './cells.js';
import type { Uses } from '../ports/parts.js';
import { timeOfKey } from './sortable.js';
import { scanLedger } from './ledger.js';
import { chunksOf, joinSpans, overlapsAny } from '../../domain/time/spans.js';
import { CAPS } from '../caps.js';
import type { EntityStore } from '../ports/entity-store.js';

/** The slice of each page that is stored in a span, a query's worth at a time. One with very many pages may come too few times. */
export async function* slicesOfPages(cells: EntityStore, span: Span): AsyncGenerator<EpochSecond[]> {
  for (let { start } = span; start < span.end;) {
    const keys = await cells.keys({ ...pageRange({ start, end: span.end }), limit: CAPS.keysPerQuery });
    const slices = keys.map(({ partition }) => timeOfKey(partition));
    yield slices;
    if (keys.length < CAPS.keysPerQuery) return;
    start = slices[slices.length - 1] + 1;
  }
}

/**
 * The slices that overlap a span and hold a cell, oldest first, a few windows' worth at a time.
 * The work follows what is stored, not the span's length.
 */
export async function* storedSlices(
  { cells, settings }: Uses<'cells' | 'settings'>,
  span: Span,
): AsyncGenerator<Span[]> {
  const { sliceSeconds, windowSeconds } = settings;
  const atOnce = Math.ceil(CAPS.windowsFolded / Math.ceil(sliceSeconds / windowSeconds));
  for await (const starts of slicesOfPages(cells, slicesOver(span, sliceSeconds))) {
    const slices = [...new Set(starts)].map((start) => ({ start, end: start + sliceSeconds }));
    yield* chunksOf(slices, atOnce);
  }
}

/** The stretches of whole windows within a span that overlap a slice with a cell, oldest first, with no window twice. */
export async function* windowsWithCells(
  parts: Uses<'cells' | 'settings' | 'windowing'>,
  span: Span,
): AsyncGenerator<Span[]> {
  let next = span.start;
  for await (const slices of storedSlices(parts, span)) {
    const stretches = parts.windowing.cover(slices, { start: next, end: span.end });
    next = stretches.at(-1)?.end ?? next;
    if (stretches.length > 0) yield stretches;
  }
}

/** As `windowsWithCells`, and then the closed windows of which only results are left. */
export async function* storedWindowsIn(
  parts: Uses<'cells' | 'results' | 'settings' | 'windowing'>,
  span: Span,
): AsyncGenerator<Span[]> {
  const given: Span[] = [];
  for await (const stretches of windowsWithCells(parts, span)) {
    given.push(...joinSpans(stretches));
    yield stretches;
  }
  const wasGiven = overlapsAny(given);
  for await (const entries of scanLedger(parts, span)) {
    const windows = entries.map(({ start }) => parts.windowing.at(start));
    yield* chunksOf(
      windows.filter((window) => !wasGiven(window) && window.end <= span.end),
      CAPS.windowsFolded,
    );
  }
}
