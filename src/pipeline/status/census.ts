import { ALL_TIME, type Span } from '../../domain/time/time.js';
import { addCounts, COUNT_NAMES, countsOf, zeroCounts, type Counts } from '../../domain/totals/counts.js';
import { scanLedger } from '../stored/ledger.js';
import { readMarkers } from '../stored/markers.js';
import type { Uses } from '../ports/parts.js';
import { MOST_WAITING } from '../query/question.js';
import { pinnedManifest } from '../stored/results-pin.js';
import { overlapsAny } from '../../domain/time/spans.js';
import { scanUnlisted } from '../query/stored-windows.js';
import { readOffsets } from '../stored/ids/entries.js';

type CensusParts = Uses<'locator' | 'pins' | 'results' | 'settings' | 'state' | 'windowing'>;

type WindowCounts = Span & Counts;

/** The counts of every window: closed ones from the ledger, and open ones from their live counters. */
export interface Census {
  counts: Counts;
  /** Halves that were waiting when their window was pruned. They are not in `counts`. */
  pruned: { rides: number; fares: number };
  /** Each list is oldest first. */
  open: WindowCounts[];
  oldestWaiting: Span[];
  newest: WindowCounts[];
  pendingSpans: number;
  /** The starts of the windows that are held because their cells were lost. */
  held: number[];
}

const NEWEST_KEPT = 24;
const byStart = (a: Span, b: Span): number => a.start - b.start;
export const hasWaiting = (counts: Counts): boolean => counts.waitingRides + counts.waitingFares > 0;

export async function takeCensus(parts: CensusParts): Promise<Census> {
  const [markers, pinned] = await Promise.all([readMarkers(parts), pinnedManifest(parts)]);
  const census: Census = {
    counts: zeroCounts(),
    pruned: { rides: 0, fares: 0 },
    open: [],
    oldestWaiting: [],
    newest: [],
    pendingSpans: markers.length,
    held: [],
  };
  if (pinned === undefined) return census;
  const add = (windows: readonly WindowCounts[]): void => {
    for (const window of windows) addCounts(census.counts, window);
    const waiting = windows.filter(hasWaiting);
    census.oldestWaiting = [...census.oldestWaiting, ...waiting].sort(byStart).slice(0, MOST_WAITING);
    census.newest = [...census.newest, ...windows].sort(byStart).slice(-NEWEST_KEPT);
  };

  const marked = parts.windowing.cover(markers);
  const isMarked = overlapsAny(marked);
  const listed = new Set<number>();
  for await (const entries of scanLedger(parts, ALL_TIME)) {
    for (const entry of entries) {
      const { start, final, waitingRides, waitingFares } = entry;
      if (isMarked({ start, end: start + 1 })) listed.add(start);
      if (entry.held) census.held.push(start);
      if (!final) continue;
      addCounts(census.counts, { ...entry, waitingRides: 0, waitingFares: 0 });
      census.pruned.rides += waitingRides;
      census.pruned.fares += waitingFares;
    }
    const unpruned = entries.filter(({ final }) => !final);
    add(unpruned.map((entry) => ({ ...entry, end: parts.windowing.at(entry.start).end })));
  }
  for await (const views of scanUnlisted(parts, marked, listed)) {
    add(views);
    for (const view of views)
      if (view.state === 'open') census.open.push({ start: view.start, end: view.end, ...countsOf(view) });
  }
  return census;
}

/** The counts of the accounting, in which a trip with an id counts once, wherever it has been. */
export async function accountedCounts(parts: Uses<'state'>, { counts }: Census): Promise<Counts> {
  const sum = addCounts(await readOffsets(parts), counts);
  // An entry may be a little ahead of its windows.
  for (const name of COUNT_NAMES) sum[name] = Math.max(sum[name], 0);
  return sum;
}
