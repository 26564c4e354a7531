import { highestClock } from '../../domain/progress/position.js';
import { passedBy } from '../../domain/progress/watermark.js';
import { joinSpans, overlapsAny } from '../../domain/time/spans.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import { countsOf } from '../../domain/totals/counts.js';
import type { LedgerEntry } from '../../domain/totals/ledger-codec.js';
import { decodeDetails, decodePickups } from '../../domain/totals/window-codec.js';
import type { Place } from '../../domain/trip/records.js';
import { CAPS } from '../caps.js';
import type { KeptRow, Uses } from '../ports/parts.js';
import { readLastTick } from '../stored/last-runs.js';
import { scanLedger } from '../stored/ledger.js';
import { readLiveCounters } from '../stored/live-counters.js';
import { readMarkers } from '../stored/markers.js';
import { readPositions } from '../stored/positions.js';
import { pinnedManifest } from '../stored/results-pin.js';
import { describeWindow, readRows } from '../stored/windows.js';
import type { WindowEntry, WindowSource, WindowView } from './window-source.js';

export type StoredWindowsParts = Uses<
  'keptFindings' | 'locator' | 'pins' | 'results' | 'settings' | 'state' | 'windowing'
>;

/** Gives the rows, in any order, of closed windows that come oldest first. */
export type RowReader = (entries: readonly WindowEntry[], withDetails: boolean) => Promise<KeptRow[]>;

function viewOf(row: KeptRow, pending: boolean, withDetails: boolean, only?: readonly Place[]): WindowView {
  const { start, end, revision, updatedAtMs } = row;
  const totals = row.pickups?.(only) ?? decodePickups(row.totals, describeWindow(row), only);
  for (const [place, { trips }] of totals.pickups) if (trips === 0) totals.pickups.delete(place);
  const view: WindowView = { start, end, state: 'closed', revision, pending, updatedAtMs, ...totals };
  if (withDetails) view.details = decodeDetails(row.details, describeWindow(row));
  return view;
}

/** The windows in some stretches, oldest first. Each is its row, or else its live counters. */
async function readUnlisted(
  parts: Uses<'results' | 'settings' | 'windowing'>,
  stretches: readonly Span[],
): Promise<WindowView[]> {
  // The counters before the rows: they are removed only after their window has a row.
  const live = await readLiveCounters(parts, stretches);
  const rows = await readRows(parts, stretches, false);
  const views = [...rows.values()].map((row) => viewOf(row, true, false));
  for (const [start, counters] of live) {
    if (rows.has(start)) continue;
    const { pickups, updatedAtMs } = counters;
    const open = { state: 'open', revision: 0, pending: true } as const;
    views.push({ ...parts.windowing.at(start), ...open, ...countsOf(counters), pickups, updatedAtMs });
  }
  return views.sort((a, b) => a.start - b.start);
}

/** The windows in marked stretches that are not `listed` by their starts, a few stretches at a time, in their order. */
export async function* scanUnlisted(
  parts: Uses<'results' | 'settings' | 'windowing'>,
  marked: readonly Span[],
  listed: ReadonlySet<EpochSecond>,
): AsyncGenerator<WindowView[]> {
  const { windowing, settings } = parts;
  const wanted = marked.filter((stretch) => !listed.has(stretch.start) || !windowing.isWindow(stretch));
  // Each stretch may have a slice full of windows. More are taken at once when they prove to have few.
  let size = Math.ceil(CAPS.windowsUnlisted / Math.ceil(settings.sliceSeconds / settings.windowSeconds));
  for (let at = 0; at < wanted.length;) {
    const views = await readUnlisted(parts, wanted.slice(at, (at += size)));
    if (views.length * 2 < CAPS.windowsUnlisted) size = Math.min(size * 2, CAPS.windowsUnlisted);
    yield views.filter(({ start }) => !listed.has(start));
  }
}

async function list(
  parts: StoredWindowsParts,
  span: Span,
  limit: number,
  from: 'oldest' | 'newest',
  withEmptied = false,
): Promise<WindowEntry[]> {
  const direction = from === 'oldest' ? 1 : -1;
  // Markers before the ledger: a window is entered there before its marker is cleared.
  const [markers, pinned] = await Promise.all([readMarkers(parts), pinnedManifest(parts)]);
  if (pinned === undefined) return [];
  const marked = parts.windowing.cover(markers, span);
  const isMarked = overlapsAny(marked);

  const found: WindowEntry[] = [];
  const add = (entry: LedgerEntry): void => {
    const { start, revision, trips } = entry;
    const { end } = parts.windowing.at(start);
    if (end > span.end) return;
    if (trips === 0 && !(withEmptied && entry.voidedRides + entry.voidedFares > 0)) {
      // It may have a newer row, with trips, though the timer that entered this one has cleared its marker.
      if (!entry.final && !isMarked({ start, end })) marked.push({ start, end });
      return;
    }
    const pending = isMarked({ start, end });
    const settled = pending ? undefined : entry;
    found.push({ start, end, state: 'closed', revision, pending, settled, ...countsOf(entry) });
  };
  for await (const entries of scanLedger(parts, span, from)) {
    entries.forEach(add);
    if (found.length >= limit) break;
  }

  const edge = found.at(limit - 1)?.start ?? direction * Infinity;
  marked.sort((a, b) => a.start - b.start);
  // Whatever lies beyond the edge, listed or not, is cut off at the end.
  const wanted = marked.filter(({ start, end }) => (direction > 0 ? start < edge : end > edge));
  const listed = new Set(found.map(({ start }) => start));
  for await (const views of scanUnlisted(parts, direction > 0 ? wanted : wanted.reverse(), listed)) {
    for (const view of views) if (view.trips > 0) found.push(view);
    if (found.length - listed.size >= limit) break;
  }
  return found.sort((a, b) => (a.start - b.start) * direction).slice(0, limit);
}

/** `list` had to sum an open window's counters to know of it, so its entry is already a view. */
const isOpenView = (entry: WindowEntry): entry is WindowView => entry.state === 'open' && 'pickups' in entry;

async function read(
  parts: Uses<'results' | 'settings' | 'windowing'>,
  rowsOf: RowReader,
  entries: readonly WindowEntry[],
  withDetails: boolean,
  only?: readonly Place[],
): Promise<WindowView[]> {
  const closed = entries.filter(({ state }) => state === 'closed').sort((a, b) => a.start - b.start);
  const pending = new Set(closed.filter((entry) => entry.pending).map(({ start }) => start));
  const rows = closed.length > 0 ? await rowsOf(closed, withDetails) : [];
  const views = rows.map((row) => viewOf(row, pending.has(row.start), withDetails, only));
  const unread = entries.filter((entry) => entry.state === 'open' && !isOpenView(entry));
  return views
    .concat(entries.filter(isOpenView), await readUnlisted(parts, unread))
    .sort((a, b) => a.start - b.start);
}

/** The windows of the running app. `list` gives them in the order in which it meets them. */
export const storedWindows = (
  parts: StoredWindowsParts,
  rowsOf: RowReader = (entries, withDetails) =>
    parts.results.readWindows(
      entries.map(({ start }) => start),
      withDetails,
    ),
): WindowSource => ({
  windowing: parts.windowing,
  names: parts.locator.names,
  keptFindings: parts.keptFindings,
  list: (...asked) => list(parts, ...asked),
  read: (entries, withDetails, only) => read(parts, rowsOf, entries, withDetails, only),
  async horizon(withPending) {
    const [tick, positions] = await Promise.all([readLastTick(parts), readPositions(parts)]);
    // After the watermark: a record marks its window before it moves a clock.
    const pending = withPending ? joinSpans(await readMarkers(parts)) : undefined;
    return {
      passed: passedBy(tick?.watermarks.pipeline ?? 'held'),
      highestClock: highestClock(positions),
      pending,
    };
  },
});
