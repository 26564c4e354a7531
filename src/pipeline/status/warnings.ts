import { unmatchedWarning } from '../../domain/progress/left-out.js';
import type { Position } from '../../domain/progress/position.js';
import { formatTime } from '../../domain/time/time.js';
import { addCounts, zeroCounts } from '../../domain/totals/counts.js';
import { hasWaiting, type Census } from './census.js';
import {
  backupAgeMs,
  readLastCatchUp,
  type LastBackup,
  type LastCatchUp,
  type LastTick,
} from '../stored/last-runs.js';
import type { Manifest } from '../stored/manifest.js';
import { readOutbox, type Outbox } from '../stored/outbox.js';
import type { Pages, Uses } from '../ports/parts.js';
import type { StatusReport } from '../query/api/status-reply.js';
import { findShift, oldestWaiting } from './waiting.js';
import { heldWatermark, unsequenced } from '../../domain/progress/hold-ups.js';
import type { Summary } from '../../domain/progress/summary.js';
import { SIDES } from '../../domain/trip/records.js';

export type WarningParts = Uses<Pages | 'clock' | 'settings' | 'shiftSearch'>;

interface Findings {
  census: Census;
  summary: Summary;
  positions: readonly Position[];
  gaps: StatusReport['gaps'];
  manifest: Manifest | undefined;
  tick: LastTick | undefined;
  backup: LastBackup | undefined;
  watch: { fault?: string } | undefined;
}

const STALE_TICK_MS = 15 * 60_000;
/** The alert `stale-backup` has the same limit. */
const STALE_BACKUP_MS = 36 * 3_600_000;
const SHIFT_KEPT_MS = 60_000;
const MIN_SAMPLE = 3;
/** More events than a partition's trigger has in flight. */
const LARGEST_BATCH = 40_000;

/** Looking for a shift reads many cells, so the answer is kept for a while. */
async function shiftHours(parts: WarningParts, census: Census): Promise<number | undefined> {
  const { shiftSearch, clock } = parts;
  const waiting = census.counts.waitingRides + census.counts.waitingFares;
  const kept = shiftSearch.last;
  if (kept && clock.nowMs() < kept.atMs + SHIFT_KEPT_MS && waiting < 2 * kept.waiting) return kept.hours;
  const windows = census.newest.filter(hasWaiting);
  const hours = await findShift(parts, await oldestWaiting(parts, windows.slice(windows.length >> 1), 30));
  shiftSearch.last = { atMs: clock.nowMs(), waiting, hours };
  return hours;
}

async function fewMatches(parts: WarningParts, census: Census): Promise<string | undefined> {
  const { trips, waitingRides, waitingFares } = census.newest.reduce(addCounts, zeroCounts());
  if (Math.max(waitingRides, waitingFares) < Math.max(trips + 1, MIN_SAMPLE)) return undefined;
  const facts = `Few records match: the newest windows have ${trips} trips, and ${waitingRides} rides and ${waitingFares} fares with no partner.`;
  if (Math.min(waitingRides, waitingFares) === 0)
    return `${facts} The ${waitingRides ? 'fares' : 'rides'} are behind, or are not being sent.`;
  const hours = await shiftHours(parts, census);
  if (hours === undefined) {
    return `${facts} If neither stream is behind, check that both give the same medallion, license, vendor and pickup second.`;
  }
  const shift = `${Math.abs(hours)} ${Math.abs(hours) === 1 ? 'hour' : 'hours'} ${hours > 0 ? 'later' : 'earlier'}`;
  return `${facts} They would match if the rides were ${shift}: check TIME_ZONE and RIDE_TIME_OFFSET (the reference's generator needs "ignore").`;
}

/** Halves in open windows are left aside, since their partners may still be on the way. */
function unmatched({ counts, open }: Census): string | undefined {
  const inOpen = open.reduce(addCounts, zeroCounts());
  return unmatchedWarning({
    trips: counts.trips - inOpen.trips,
    waitingRides: counts.waitingRides - inOpen.waitingRides,
    waitingFares: counts.waitingFares - inOpen.waitingFares,
  });
}

function paging(positions: readonly Position[]): string | undefined {
  const all = positions.reduce((sum, { recentCells }) => sum + recentCells[0], 0);
  const paged = positions.reduce((sum, { recentCells }) => sum + recentCells[1], 0);
  if (paged < MIN_SAMPLE || paged * 4 < all) return undefined;
  return `${Math.round((100 * paged) / all)}% of recent merges went through many pages of one cell. Totals stay exact, but cost more. More partitions, with SHARD_COUNT to match, would spread that work.`;
}

function staleTimer({ census, tick }: Findings, nowMs: number): string | undefined {
  if (!tick || census.pendingSpans === 0 || nowMs - tick.atMs < STALE_TICK_MS) return undefined;
  return `The timer last ran at ${formatTime(Math.floor(tick.atMs / 1000))}, so windows are not being closed.`;
}

/** A batch is stored before it is counted, so a small excess means nothing until all is quiet. */
function unbalanced({ summary, census, tick, positions }: Findings): string | undefined {
  const isQuiet = tick?.watermarks.pipeline === 'idle' && census.pendingSpans === 0;
  const inFlight = isQuiet
    ? 0
    : LARGEST_BATCH * Math.max(positions.length, tick?.watermarks.partitions.length ?? 0, 1);
  const excesses = SIDES.flatMap((side) => {
    // A record that met a prune may be in two terms.
    const { untallied = 0, pruned = 0 } = summary[`${side}s`];
    return untallied > inFlight + pruned ? `${untallied} more ${side}${untallied === 1 ? '' : 's'}` : [];
  });
  if (excesses.length === 0) return undefined;
  return `The accounting does not balance: the stores hold ${excesses.join(' and ')} than were counted as read. A feed was cut short, so trips may be missing, or the positions were lost. Send the same input again.`;
}

function lostCells({ held }: Census): string | undefined {
  if (held.length === 0) return undefined;
  const which =
    held.length === 1
      ? `the window at ${formatTime(held[0])}`
      : `${held.length} windows, from ${formatTime(held[0])} to ${formatTime(held[held.length - 1])}`;
  return `Cells were lost, so the totals of ${which} are held as they were, and show no later record. Bring back what is missing with \`tipstream restore\`, \`reread\` or \`load\`, and repeat any corrections. If \`tipstream verify\` still differs, accept the cells with \`verify --repair --allow-lower\`.`;
}

function interruptedPrune(manifest: Manifest | undefined): string | undefined {
  if (!manifest || manifest.prunedBefore === null || manifest.prunedBefore === manifest.prunedThrough)
    return undefined;
  return `A prune is running or was interrupted. If none runs, run \`tipstream prune --before ${formatTime(manifest.prunedBefore)} --yes\` again.`;
}

function stuckTriggers(catchUp: LastCatchUp | undefined): string | undefined {
  const stuck = catchUp?.standstills.filter(({ isStuck }) => isStuck) ?? [];
  if (stuck.length === 0) return undefined;
  const names = stuck.map(({ side, partition }) => `partition ${partition} of the ${side} hub`);
  return `No trigger is storing ${names.join(', ')}, so the timer reads those events itself. None is lost. Look for the trigger's failures.`;
}

function staleBackup({ backup }: Findings, nowMs: number): string | undefined {
  if (backup?.fault) return `The nightly backup failed, and will be tried again: ${backup.fault}`;
  const ageMs = backup ? backupAgeMs(backup, nowMs) : 0;
  if (ageMs <= STALE_BACKUP_MS) return undefined;
  const advice = backup?.run ? 'One is under way.' : 'Check that the function `backUp` is enabled.';
  return `No nightly backup has finished for ${Math.floor(ageMs / 3_600_000)} hours. ${advice}`;
}

/** A retry that is long overdue means that the webhook has been turned off. */
function failingWebhook({ sending }: Outbox, nowMs: number): string | undefined {
  if (!sending?.fault || nowMs > sending.retryAtMs + STALE_TICK_MS) return undefined;
  return `The webhook has not taken the news of ${sending.message.events[0].timestamp}: ${sending.fault}. It will be tried again. Check the receiver, WEBHOOK_URL and WEBHOOK_FORMAT.`;
}

export async function warningsOf(parts: WarningParts, findings: Findings): Promise<StatusReport['warnings']> {
  const { census, positions, gaps, manifest, tick, watch } = findings;
  const [catchUp, { outbox }] = await Promise.all([readLastCatchUp(parts), readOutbox(parts)]);
  const skipped = gaps.reduce((sum, { from, to }) => sum + to - from + 1, 0);
  const few = await fewMatches(parts, census);
  const messages: Record<string, string | undefined> = {
    'not-publishing': tick?.obstacle && `Nothing is published: ${tick.obstacle}.`,
    'cells-lost': lostCells(census),
    'close-failed': tick?.closeFault && `The timer's last run failed: ${tick.closeFault}`,
    'watch-failed': watch?.fault && `Looking for the unusual failed, so that line may be old: ${watch.fault}`,
    'timer-stale': staleTimer(findings, parts.clock.nowMs()),
    'hub-silent':
      tick?.hubFault &&
      `A hub did not answer the timer, so no partition of it counts as idle: ${tick.hubFault}`,
    'watermark-held': tick && heldWatermark(tick, parts.settings),
    unsequenced: unsequenced(positions),
    unbalanced: unbalanced(findings),
    gap:
      skipped > 0
        ? `${skipped} events were never handed to a trigger. The timer reads those that the hub retains. For any that stay, \`tipstream load\` their files, and run \`tipstream reread --close-expired\`.`
        : undefined,
    'trigger-stuck': stuckTriggers(catchUp),
    'reread-failed': catchUp?.fault && `The timer could not read what the triggers missed: ${catchUp.fault}`,
    'backup-stale': staleBackup(findings, parts.clock.nowMs()),
    'webhook-failing': failingWebhook(outbox, parts.clock.nowMs()),
    'few-matches': few,
    unmatched: few ? undefined : unmatched(census),
    paging: paging(positions),
    'prune-interrupted': interruptedPrune(manifest),
    'catching-up': manifest?.sweep?.left.length
      ? 'The results or the release are new, so the timer is comparing every window with its cells. Until it is done, older windows may lack late records or newer measures.'
      : undefined,
  };
  return Object.entries(messages).flatMap(([code, message]) => (message ? [{ code, message }] : []));
}
