import { ALL_TIME, DAY, type Span } from '../../../../domain/time/time.js';
import { Windowing } from '../../../../domain/time/windowing.js';
import { addCounts, countsOf } from '../../../../domain/totals/counts.js';
import { addByPlace, emptyWindow, type WindowTotals } from '../../../../domain/totals/totals.js';
import { encodeDetails, encodeTotals } from '../../../../domain/totals/window-codec.js';
import { REQUEST_LIMITS } from '../../../../pipeline/query/question.js';
import { readWindows, allWindows } from '../../../../pipeline/query/scan.js';
import type { WindowEntry, WindowSource } from '../../../../pipeline/query/window-source.js';
import type { PackedWindow } from './contents.js';

/** Before compression. */
const MOST_BYTES = 8 * 2 ** 20;
const ROUND_LENGTHS = [60, 300, 900, 3600, 3 * 3600, 6 * 3600, DAY, 7 * DAY];

type Group = Span & { parts: WindowEntry[] };

/** Undefined when a window lies across an edge, as one of 7m does at midnight. */
function groupBy(entries: readonly WindowEntry[], windowing: Windowing): Group[] | undefined {
  const groups: Group[] = [];
  for (const entry of entries) {
    let group = groups.at(-1);
    if (!group || entry.start >= group.end)
      groups.push((group = { ...windowing.at(entry.start), parts: [] }));
    if (entry.end > group.end) return undefined;
    group.parts.push(entry);
  }
  return groups;
}

async function sumOf(source: WindowSource, parts: readonly WindowEntry[]): Promise<WindowTotals> {
  const sum = emptyWindow();
  for await (const views of readWindows(source, parts, true)) {
    for (const view of views) {
      addCounts(sum, view);
      addByPlace(sum.pickups, view.pickups);
      view.details?.routes.forEach((rides, route) =>
        sum.routes.set(route, (sum.routes.get(route) ?? 0) + rides),
      );
      sum.routesCut ||= view.details?.routesCut ?? false;
    }
  }
  return sum;
}

/** Undefined as soon as they take more than `room`. Drop-off totals are left out: the page shows none. */
async function pack(
  source: WindowSource,
  groups: Group[],
  room: number,
): Promise<PackedWindow[] | undefined> {
  const windows: PackedWindow[] = [];
  for (const { start, end, parts } of groups) {
    const sum = await sumOf(source, parts);
    if (sum.trips === 0) continue;
    const totals = encodeTotals({ ...sum, changedIn: new Map() });
    const details = encodeDetails(sum);
    if ((room -= totals.length + details.length) < 0) return undefined;
    windows.push({ start, end, ...countsOf(sum), totals, details });
  }
  return windows;
}

/**
 * Every window of a source. When they are too many for one question or too large for one page,
 * they are summed exactly into the shortest round windows that fit, or else into the longest.
 */
export async function packWindows(
  source: WindowSource,
  mostBytes = MOST_BYTES,
): Promise<{ seconds: number; windows: PackedWindow[] }> {
  const entries = await allWindows(source, ALL_TIME);
  const { seconds: stored, zone } = source.windowing;
  const round = ROUND_LENGTHS.filter((length) => length > stored && length % stored === 0);
  const longer = round.length > 0 ? round : [10, 100, 1000].map((times) => times * stored);
  const choices = [stored, ...longer].flatMap((seconds) => {
    const groups = groupBy(entries, new Windowing(seconds, zone));
    return groups ? [{ seconds, groups }] : [];
  });
  for (const [at, { seconds, groups }] of choices.entries()) {
    const last = at === choices.length - 1;
    if (!last && groups.length > REQUEST_LIMITS.windows) continue;
    const windows = await pack(source, groups, last ? Infinity : mostBytes);
    if (windows) return { seconds, windows };
  }
  throw new Error('The windows of a source must follow its own windowing.');
}
