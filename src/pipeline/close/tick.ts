import { FormatError, messageOf } from '../../domain/errors.js';
import { highestClock, type Position } from '../../domain/progress/position.js';
import { SIDES, type Side } from '../../domain/trip/records.js';
import {
  passedBy,
  watermarksOf,
  type HubPartition,
  type Watermarks,
} from '../../domain/progress/watermark.js';
import { closeWindows, type Closing } from './close-windows.js';
import { readRows } from '../stored/windows.js';
import { readLastTick, saveLastTick, type LastTick } from '../stored/last-runs.js';
import { scanMarkers, type Marker } from '../stored/markers.js';
import type { Publishing, Uses } from '../ports/parts.js';
import { gapsOf, readPositions } from '../stored/positions.js';
import { permissionToPublish } from '../stored/results-pin.js';
import { chunksOf, overlapsAny } from '../../domain/time/spans.js';
import { CAPS } from '../caps.js';
import { heldWatermark, unsequenced } from '../../domain/progress/hold-ups.js';
import type { Sweep } from '../stored/manifest.js';
import { storeSums } from './store-sums.js';
import { claimMarkers, sweepOn } from './sweep.js';

type TickParts = Uses<Publishing | 'foldedSlices' | 'hubs'>;

function measure(
  parts: Uses<'clock' | 'telemetry'>,
  watermarks: Watermarks,
  positions: readonly Position[],
): void {
  const { telemetry, clock } = parts;
  if (typeof watermarks.pipeline === 'number') {
    telemetry.record('watermark', watermarks.pipeline);
    telemetry.record(
      'watermarklagseconds',
      (highestClock(positions) ?? watermarks.pipeline) - watermarks.pipeline,
    );
  }
  for (const side of SIDES) {
    const behind = watermarks.partitions.filter((each) => each.side === side && each.lag);
    const read = positions.filter(
      (each) => each.side === side && behind.some(({ partition }) => partition === each.partition),
    );
    const ages = read.map(
      ({ log }) => (clock.nowMs() - (log.at(-1)?.lastEnqueuedMs ?? clock.nowMs())) / 1000,
    );
    telemetry.record(
      'backlog',
      behind.reduce((sum, { lag }) => sum + (lag ?? 0), 0),
      { side },
    );
    telemetry.record('backlogageseconds', Math.max(0, ...ages), { side });
  }
  const gaps = gapsOf(positions, watermarks.partitions);
  telemetry.record(
    'sequencegaps',
    gaps.reduce((sum, { from, to }) => sum + to - from + 1, 0),
  );
}

async function observe(parts: TickParts): Promise<LastTick> {
  const hubs: Partial<Record<Side, HubPartition[]>> = {};
  let hubFault: string | undefined;
  await Promise.all(
    SIDES.map(async (side) => {
      try {
        hubs[side] = await parts.hubs.partitions(side);
      } catch (error) {
        hubFault = messageOf(error);
        parts.warn(`The ${side} hub did not answer, so none of its partitions counts as idle: ${hubFault}`);
      }
    }),
  );
  const positions = await readPositions(parts);
  const atMs = parts.clock.nowMs();
  const watermarks = watermarksOf(hubs, positions, parts.settings, atMs);
  measure(parts, watermarks, positions);
  const before = await readLastTick(parts).catch((error: unknown) => {
    // This tick replaces it.
    if (!(error instanceof FormatError)) throw error;
  });
  const from = before?.watermarks.pipeline ?? 'idle';
  const to = watermarks.pipeline;
  const stood = from !== 'idle' && passedBy(to) <= passedBy(from);
  const advancedAtMs = before && stood ? (before.advancedAtMs ?? before.atMs) : atMs;
  const seen: LastTick = { version: 1, atMs, watermarks, advancedAtMs, hubFault };
  for (const warning of [heldWatermark(seen, parts.settings), unsequenced(positions)])
    if (warning) parts.warn(warning);
  return seen;
}

/** The markers with a window that the watermark has passed, and then those with one that is already closed. */
async function* dueMarkers(
  parts: Uses<'results' | 'state' | 'windowing'>,
  passed: number,
): AsyncGenerator<Marker[]> {
  const isPassed = (marker: Marker): boolean => parts.windowing.at(marker.start).end <= passed;
  for await (const markers of scanMarkers(parts)) {
    yield* chunksOf(markers.filter(isPassed), CAPS.markersClosed);
    for (const ahead of chunksOf(
      markers.filter((marker) => !isPassed(marker)),
      CAPS.markersChecked,
    )) {
      const rows = await readRows(parts, parts.windowing.cover(ahead), false);
      yield* chunksOf(ahead.filter(overlapsAny([...rows.values()])), CAPS.markersClosed);
    }
  }
}

async function closeDue(parts: TickParts, closing: Closing, seen: Sweep | undefined): Promise<void> {
  const sweep = await claimMarkers(parts, seen, closing.passed);
  const deadlineMs = parts.clock.nowMs() + CAPS.tickMs;
  let damage: FormatError | undefined;
  /** A damaged cell keeps its own window waiting, and no other. */
  async function close(markers: readonly Marker[]): Promise<void> {
    try {
      await closeWindows(parts, markers, closing);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      damage ??= error;
      if (markers.length > 1) for (const marker of markers) await close([marker]);
    }
  }
  for await (const markers of dueMarkers(parts, closing.passed)) {
    await close(markers);
    if (parts.clock.nowMs() > deadlineMs) break;
  }
  await sweepOn(parts, sweep, { ...closing, cache: undefined }, deadlineMs);
  if (damage) throw damage;
}

/** One run of the timer. The numbers are those of "A tick" in docs/architecture.md. */
export async function tick(parts: TickParts): Promise<void> {
  // 1. Find the watermark.
  const seen = await observe(parts);
  try {
    // 2. Check that the results belong to these cells.
    const { manifestId, obstacle, sweep } = await permissionToPublish(parts);
    seen.obstacle = obstacle;
    if (obstacle) parts.warn(`Nothing is published: ${obstacle}.`);
    // 3 to 7. Close and revise the marked windows that are due, oldest first, and go on with any sweep.
    if (manifestId !== undefined)
      await closeDue(
        parts,
        { manifestId, passed: passedBy(seen.watermarks.pipeline), cache: parts.foldedSlices },
        sweep,
      );
  } catch (error) {
    seen.closeFault = messageOf(error);
    throw error;
  } finally {
    // 8. Save what this tick saw, for readers.
    await saveLastTick(parts, seen);
  }
  // 9. Sum closed windows by day, if that is due.
  if (!seen.obstacle) await storeSums(parts);
}
