import { DEAD_LETTER_REASONS } from '../../domain/dead-letters/dead-letter.js';
import {
  clockOf,
  countsOfSide,
  eventsPerSecond,
  isUnsequenced,
  newPosition,
  noCounts,
  POSTED,
  storedAtMs,
  type Position,
  type ReadCounts,
} from '../../domain/progress/position.js';
import { SIDES, type Side } from '../../domain/trip/records.js';
import { highestSeen } from '../../domain/progress/sequence-log.js';
import { summarize, type Tally } from '../../domain/progress/summary.js';
import { formatDuration, formatTime } from '../../domain/time/time.js';
import { formatKey } from '../../domain/trip/trip-key.js';
import { holderOf, type Watermark, type PartitionState } from '../../domain/progress/watermark.js';
import { accountedCounts, takeCensus } from './census.js';
import { readLastBackup, readLastTick, readLastWatch } from '../stored/last-runs.js';
import { readManifest } from '../stored/manifest.js';
import type { Uses } from '../ports/parts.js';
import { gapsOf, readPositions } from '../stored/positions.js';
import type { StatusReport } from '../query/api/status-reply.js';
import type { UnusualLatest } from '../query/api/replies.js';
import { oldestWaiting } from './waiting.js';
import { warningsOf, type WarningParts } from './warnings.js';

export type StatusParts = WarningParts & Uses<'pins' | 'results' | 'windowing'>;

const MAX_LISTED = 200;

const timeOrNull = (time: Watermark | null | undefined): string | null =>
  typeof time === 'number' ? formatTime(time) : null;
const msOrNull = (ms = -Infinity): string | null =>
  ms > -Infinity ? formatTime(Math.floor(ms / 1000)) : null;

/** What was read of some sides, and how much of that was rejected. */
function readOf(positions: readonly Position[], sides: readonly Side[]): ReadCounts {
  const sum = noCounts();
  for (const { read, rejected } of sides.flatMap((side) => countsOfSide(positions, side))) {
    sum.read += read;
    for (const reason of DEAD_LETTER_REASONS) sum.rejected[reason] += rejected[reason];
  }
  return sum;
}

function partitionsOf(
  positions: readonly Position[],
  states: readonly PartitionState[],
): StatusReport['partitions'] {
  return SIDES.flatMap((side) => {
    const read = positions.filter(
      (each) =>
        each.side === side && (each.log.length > 0 || isUnsequenced(each) || each.partition === POSTED),
    );
    const asked = states.filter((each) => each.side === side);
    const ids = [...new Set([...read, ...asked].map(({ partition }) => partition))];
    return ids
      .sort((a, b) => a.length - b.length || (a < b ? -1 : 1))
      .map((partition) => {
        const position = read.find((each) => each.partition === partition) ?? newPosition(side, partition);
        const state = asked.find((each) => each.partition === partition);
        return {
          side,
          partition,
          clock: timeOrNull(clockOf(position)),
          read: position.read + (position.otherSide?.read ?? 0),
          lastSequenceNumber: highestSeen(position.log) ?? null,
          lastEnqueuedAt: msOrNull(position.log.at(-1)?.lastEnqueuedMs ?? storedAtMs(position)),
          lag: state?.lag ?? null,
          idle: state?.idle ?? false,
        };
      });
  });
}

/** `waiting` asks for that many of the oldest waiting halves. `boundaries` describes them, with their credit. */
export async function readStatus(
  parts: StatusParts,
  { waiting = 0, boundaries = '' }: { waiting?: number; boundaries?: string } = {},
): Promise<StatusReport> {
  const { settings, clock } = parts;
  const [census, tick, manifest, watch, backup] = await Promise.all([
    takeCensus(parts),
    readLastTick(parts),
    readManifest(parts),
    readLastWatch<UnusualLatest>(parts),
    settings.backup && readLastBackup(parts),
  ]);
  const counts = await accountedCounts(parts, census);
  // After the census, since a batch is tallied after its trips are stored.
  const positions = await readPositions(parts);
  const { pruned } = census;
  const prunedBefore = timeOrNull(manifest?.prunedBefore);
  const watermarks = tick?.watermarks;
  const gaps = gapsOf(positions, watermarks?.partitions ?? []);
  const oldest = waiting > 0 ? await oldestWaiting(parts, census.oldestWaiting, waiting) : [];
  const deadLetters = readOf(positions, SIDES).rejected;
  deadLetters.pruned += pruned.rides + pruned.fares;
  function tallyOf(side: Side): Tally {
    const { read, rejected } = readOf(positions, [side]);
    return { read, ...rejected, pruned: prunedBefore ? rejected.pruned + pruned[`${side}s`] : undefined };
  }
  const summary = summarize(counts, tallyOf('ride'), tallyOf('fare'));
  return {
    now: formatTime(Math.floor(clock.nowMs() / 1000)),
    label: settings.label ?? null,
    settings: {
      window: formatDuration(settings.windowSeconds),
      windowSeconds: settings.windowSeconds,
      timeZone: settings.zone.name,
      boundaries,
    },
    summary,
    watermarks: {
      pipeline: timeOrNull(watermarks?.pipeline),
      rides: timeOrNull(watermarks?.ride),
      fares: timeOrNull(watermarks?.fare),
      idle: watermarks?.pipeline === 'idle',
      heldBy: (watermarks && holderOf(watermarks)) ?? null,
      at: msOrNull(tick?.atMs),
    },
    partitions: partitionsOf(positions, watermarks?.partitions ?? []),
    eventsPerSecond: eventsPerSecond(positions, clock.nowMs()),
    lastEventAt: msOrNull(Math.max(...positions.map(storedAtMs))),
    waiting: {
      rides: counts.waitingRides,
      fares: counts.waitingFares,
      oldest: oldest.map(({ side, key }) => ({
        side,
        key: formatKey(key),
        pickupTime: formatTime(key.pickup),
      })),
    },
    deadLetters,
    gaps: gaps.slice(-MAX_LISTED),
    gapCount: gaps.length,
    openWindows: census.open.slice(-MAX_LISTED).map(({ start, end, trips }) => ({
      windowStart: formatTime(start),
      windowEnd: formatTime(end),
      trips,
    })),
    openWindowCount: census.open.length,
    oldestOpenWindow: timeOrNull(census.open.at(0)?.start),
    pendingSpans: census.pendingSpans,
    prunedBefore,
    backup: settings.backup
      ? { takenAt: msOrNull(backup?.takenAtMs), running: backup?.run !== undefined }
      : null,
    unusual: watch?.latest ?? null,
    warnings: await warningsOf(parts, { census, summary, positions, gaps, manifest, tick, backup, watch }),
  };
}
