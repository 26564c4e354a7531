import { repeatedHourIn } from '../../../domain/time/repeated-hour.js';
import { StoreError, TipstreamError } from '../../../domain/errors.js';
import { chunksOf } from '../../../domain/time/spans.js';
import { ALL_TIME, DAY, formatTime, type EpochSecond, type Span } from '../../../domain/time/time.js';
import { Windowing } from '../../../domain/time/windowing.js';
import { addCounts, zeroCounts, type Counts } from '../../../domain/totals/counts.js';
import type { Folded } from '../../../domain/totals/fold.js';
import { CAPS } from '../../caps.js';
import { publishWindows } from '../../close/close-windows.js';
import { mapFew } from '../../concurrency.js';
import { foldPage, pageRange } from '../../stored/cells.js';
import { scanJoinedPages } from '../../stored/folds/joined-pages.js';
import { copyNamed, withoutCopies, updateManifest, viewOf, type Manifest } from '../../stored/manifest.js';
import { heldWindows, scanLedger } from '../../stored/ledger.js';
import { clearMarker, readMarkers } from '../../stored/markers.js';
import { forgetReplacementsBefore } from '../../stored/replacements.js';
import { pinnedManifest } from '../../stored/results-pin.js';
import { storedSlices, storedWindowsIn } from '../../stored/slices.js';
import { totalsOf } from '../../stored/windows.js';
import { finishTrips } from '../export/export-trips.js';
import { checkMayPublish, storedManifest } from '../guards.js';
import { finalize, type PruneParts } from './finalize.js';
import { openCopies, type Copies, type CopyOpener } from './open-copies.js';
import { pruneEntries } from './prune-entries.js';
import type { CommitParts } from '../../ingest/commit.js';

export interface PruneOptions {
  onProgress?: (through: EpochSecond) => void;
  opener?: CopyOpener;
  /** The names of results and exports that need not be brought up to date, now or later. */
  abandon?: readonly string[];
  /** Makes held windows final as they stand, without what their cells have gained since the loss. */
  keepHeld?: boolean;
}

/** What a prune removes: the windows that it makes final with their counts, and the pages that it deletes. */
export interface Pruned extends Counts {
  /** An edge of every results' windows, and never before that of an earlier prune. */
  before: EpochSecond;
  windows: number;
  pages: number;
  /** The names of the other results and the exports that it brings up to date. */
  copies: string[];
}

interface Survey {
  manifest: Manifest;
  copies: Copies;
  plan: Pruned;
  /** The time that no prune has begun on, whose cells must not be lost. */
  fresh: Span;
  /** The results that the prune is run on, and those that the app serves. They can tell of lost cells. */
  judges: PruneParts[];
}

/** Windows that are cut on different clocks may never begin together. */
const MOST_STEPS_BACK = 200;

function commonEdge(all: readonly PruneParts[], time: EpochSecond): EpochSecond {
  let edge = Infinity;
  for (let next = time, steps = 0; next < edge; steps++) {
    if (steps > MOST_STEPS_BACK) {
      const names = all.map(({ settings }) => `"${settings.resultsName}"`).join(' and ');
      throw new TipstreamError(
        `nothing was pruned, since the windows of the results ${names} do not begin together at any time near ` +
          `${formatTime(time)}. Name those that you have no more use for with --abandon`,
      );
    }
    edge = next;
    // The two passes of an hour that the clocks repeat share halves, so they are pruned together.
    const whole = repeatedHourIn({ start: edge, end: edge + 1 }, all[0].settings.zone)?.start ?? edge;
    next = Math.min(...all.map(({ windowing }) => windowing.at(whole).start));
  }
  return edge;
}

async function survey(
  parts: PruneParts,
  time: EpochSecond,
  { opener, abandon = [] }: PruneOptions,
): Promise<Survey> {
  await storedManifest(parts);
  if ((await pinnedManifest(parts)) === undefined) {
    throw new TipstreamError(
      "the results tables have never been written to, so the app's own would miss their last totals. " +
        'Check CASSANDRA_KEYSPACE and RESULTS_PREFIX',
    );
  }
  await checkMayPublish(parts);
  const manifest = await storedManifest(parts);
  const copies = await openCopies(parts, manifest, opener, abandon);
  const start = manifest.prunedBefore ?? ALL_TIME.start;
  const before = Math.max(commonEdge([parts, ...copies.results], time), manifest.prunedBefore ?? -Infinity);
  const names = [...copies.results.map(({ settings }) => settings.resultsName), ...copies.trips.keys()];
  // An export has one file for a date, which cannot be brought up to date while any cells of that date are lost.
  const date = new Windowing(DAY, parts.windowing.zone).at(before - 1);
  const end = copies.trips.size > 0 && before > start ? parts.windowing.at(date.end - 1).end : before;
  return {
    manifest,
    copies,
    plan: { before, windows: 0, pages: 0, ...zeroCounts(), copies: names },
    fresh: { start, end },
    judges: [parts, ...copies.results.filter((other) => viewOf(other) === manifest.sweep?.view)],
  };
}

async function checkNotHeld({ judges, fresh }: Survey): Promise<void> {
  for (const parts of judges) {
    const held = await heldWindows(parts, fresh);
    if (held.length === 0) continue;
    throw new TipstreamError(
      `nothing was pruned, since the cells of the window at ${formatTime(held[0])}` +
        `${held.length > 1 ? ` and ${held.length - 1} more` : ''} were lost, and may have gained records that the ` +
        'totals lack. Settle that first, as `tipstream status` says, or add --keep-held to keep the totals as they are',
    );
  }
}

/** What `prune` would do now. It changes no cell and no total. */
export async function planPrune(
  parts: PruneParts,
  time: EpochSecond,
  options: PruneOptions = {},
): Promise<Pruned> {
  const found = await survey(parts, time, options);
  if (!options.keepHeld) await checkNotHeld(found);
  const { manifest, plan } = found;
  const windows = new Set<EpochSecond>();
  for await (const { slice, page } of scanJoinedPages(parts, { start: ALL_TIME.start, end: plan.before })) {
    if (slice + parts.settings.sliceSeconds <= plan.before) plan.pages++;
    options.onProgress?.(slice);
    const folded: Folded = new Map();
    foldPage(parts, page, folded, false);
    for (const [start, counts] of folded) {
      if (start >= plan.before || start < (manifest.prunedThrough ?? -Infinity)) continue;
      windows.add(start);
      addCounts(plan, counts);
    }
  }
  return { ...plan, windows: windows.size };
}

/** Compares the closed windows with their cells as the timer would, which holds any whose cells were lost. */
async function catchUp({ judges, fresh, manifest }: Survey): Promise<void> {
  for (const parts of judges) {
    for await (const stretches of storedWindowsIn(parts, fresh))
      await publishWindows(parts, stretches, { passed: -Infinity, manifestId: manifest.id });
  }
}

/** From here on no record is taken before the edge, and a copy that is made begins there. */
function raiseEdge(parts: PruneParts, { manifest: seen, copies, plan }: Survey): Promise<Manifest> {
  return updateManifest(parts, (manifest) => {
    const added = manifest.copies?.find(({ name }) => !copyNamed(seen, name));
    if (added)
      throw new StoreError(`nothing was pruned, since "${added.name}" was made meanwhile. Run it again`);
    const prunedBefore = Math.max(plan.before, manifest.prunedBefore ?? -Infinity);
    return {
      ...withoutCopies(manifest, copies.dropped),
      prunedBefore,
      prunedClock: parts.windowing.clock.label,
    };
  });
}

/**
 * Removes the cells before the window that holds `time`. First it gives all results their final rows, and brings
 * the exports of trips up to date. It is safe beside triggers, timers and other prunes, and finishes whatever an
 * interrupted one left.
 */
export async function prune(
  parts: PruneParts & CommitParts,
  time: EpochSecond,
  options: PruneOptions = {},
): Promise<Pruned> {
  const { cells } = parts;
  const found = await survey(parts, time, options);
  if (!options.keepHeld) {
    await catchUp(found);
    await checkNotHeld(found);
  }
  const { copies, judges, plan: done } = found;
  const raised = await raiseEdge(parts, found);
  const span = { start: ALL_TIME.start, end: done.before };
  await pruneEntries(parts, span.end, raised.prunedThrough);
  for (const [name, store] of copies.trips) await finishTrips(parts, store, name, span.end);

  const all = [parts, ...copies.results];
  const next = all.map(({ settings }) => copyNamed(raised, settings.resultsName)?.from ?? span.start);
  async function finalizeIn(own: PruneParts, stretches: readonly Span[]): Promise<void> {
    const trustsCells = !options.keepHeld && !judges.includes(own);
    const rows = await finalize(own, stretches, {
      prunedThrough: raised.prunedThrough ?? -Infinity,
      trustsCells,
    });
    if (own !== parts) return;
    done.windows += rows.length;
    for (const row of rows) addCounts(done, totalsOf(row));
  }

  for await (const slices of storedSlices(parts, span)) {
    for (const [index, own] of all.entries()) {
      const stretches = own.windowing.cover(slices, { start: next[index], end: span.end });
      await finalizeIn(own, stretches);
      next[index] = stretches.at(-1)?.end ?? next[index];
    }
    // A slice that reaches past the edge is still needed by the window there.
    await mapFew(
      slices.filter(({ end }) => end <= span.end),
      async (slice) => {
        for (const { results } of all) await results.removeLive(slice);
        const removed = await mapFew(await cells.keys(pageRange(slice)), (key) => cells.remove(key));
        done.pages += removed.length;
      },
    );
    options.onProgress?.(slices[slices.length - 1].end);
  }
  // A window that has lost all its cells is final too, so that backups hold it.
  for (const own of all) {
    for await (const entries of scanLedger(own, span)) {
      const left = entries.filter(({ final }) => !final).map(({ start }) => own.windowing.at(start));
      for (const windows of chunksOf(left, CAPS.windowsFolded))
        await finalizeIn(own, own.windowing.cover(windows, span));
    }
  }

  await forgetReplacementsBefore(parts, span.end);
  const markers = await readMarkers(parts, span);
  await mapFew(
    markers.filter(({ end }) => end <= span.end),
    (marker) => clearMarker(parts, marker),
  );
  await updateManifest(parts, (manifest) => ({
    ...manifest,
    prunedThrough: Math.max(done.before, manifest.prunedThrough ?? -Infinity),
  }));
  return done;
}
