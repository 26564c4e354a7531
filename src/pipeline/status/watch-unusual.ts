// After each tick, keeps `status` and the metric up to date with what is unusual. It opens rows only when a
// window has closed, or when records have come while the hubs are idle.
import { messageOf } from '../../domain/errors.js';
import { SUBMITTED, type Position } from '../../domain/progress/position.js';
import type { Watermark } from '../../domain/progress/watermark.js';
import { ALL_TIME, formatTime } from '../../domain/time/time.js';
import type { Uses } from '../ports/parts.js';
import type { UnusualLatest, UnusualRow } from '../query/api/replies.js';
import { storedWindows, type StoredWindowsParts } from '../query/stored-windows.js';
import { reachOf, SETTLING_SECONDS } from '../query/unusual/detections.js';
import { latestUnusual, presentOf } from '../query/unusual/latest.js';
import { readLastTick, readLastWatch, saveLastWatch, type LastWatch } from '../stored/last-runs.js';
import { readPositions } from '../stored/positions.js';

type WatchParts = StoredWindowsParts & Uses<'clock' | 'telemetry' | 'warn'>;
type Watch = Pick<LastWatch<UnusualLatest>, 'occasion' | 'done' | 'latest' | 'rows' | 'fault'>;

/** A look that failed may have read many rows, so it is not tried at every tick. */
const RETRY_MS = 15 * 60_000;

/** This keeps the record well inside one entity. */
const MOST_ROWS = 500;

const weightier = (a: UnusualRow, b: UnusualRow): number =>
  Number(b.neighborhood === null) - Number(a.neighborhood === null) || Math.abs(b.score) - Math.abs(a.score);

const readOf = (positions: readonly Position[]): number => positions.reduce((sum, { read }) => sum + read, 0);

async function look(
  parts: WatchParts,
  before: Watch,
  { watermark, loaded, occasion }: { watermark: Watermark; loaded: number; occasion: string },
): Promise<Watch> {
  const source = storedWindows(parts);
  const reach = await reachOf(source);
  if (reach.hasBacklog) return { done: before.done, latest: before.latest, rows: before.rows };
  // A load, or a feed of older trips, may have changed any window.
  const wentBack = typeof watermark === 'number' && watermark < (before.done?.through ?? -Infinity);
  const done = before.done?.loaded === loaded && !wentBack ? before.done : undefined;
  const { last = null, since = null } = before.latest ?? {};
  const found: UnusualRow[] = [];
  let latest = await latestUnusual(source, reach, {
    notBefore: done?.through,
    onRowNow: (row) => found.push(row),
  });
  const rows = found.sort(weightier).slice(0, MOST_ROWS);
  if (done && !latest.last) {
    const wasTakenBack = last !== null && last.windowStart >= formatTime(done.through);
    latest = wasTakenBack
      ? await latestUnusual(source, reach)
      : { ...latest, last, since: last ? null : (since ?? latest.since) };
  }

  // A newer window may well have records waiting, since it is still getting its long trips.
  const end = watermark === 'idle' ? ALL_TIME.end : parts.windowing.at(reach.time - SETTLING_SECONDS).start;
  if (reach.isPending({ start: ALL_TIME.start, end })) return { done, latest, rows };
  return { occasion, done: { through: presentOf(parts.windowing, reach), loaded }, latest, rows };
}

async function watch(parts: WatchParts): Promise<void> {
  const { windowing, clock, telemetry } = parts;
  const [tick, positions, stored] = await Promise.all([
    readLastTick(parts),
    readPositions(parts),
    readLastWatch<UnusualLatest>(parts),
  ]);
  if (!tick || tick.obstacle !== undefined) return;
  const watermark = tick.watermarks.pipeline;
  const loaded = readOf(positions.filter(({ partition }) => partition === SUBMITTED));
  const progress =
    typeof watermark === 'number'
      ? [watermark, watermark - SETTLING_SECONDS].map((time) => windowing.at(time).start).join()
      : `${watermark},${watermark === 'idle' ? readOf(positions) : ''}`;
  const occasion = `${progress},${loaded}`;

  let now: Watch = stored ?? {};
  if (stored?.fault === undefined ? stored?.occasion !== occasion : clock.nowMs() > stored.atMs + RETRY_MS) {
    now = await look(parts, now, { watermark, loaded, occasion }).catch((error: unknown) => {
      parts.warn(`Looking for the unusual failed, and is tried again in 15 minutes: ${messageOf(error)}`);
      return { done: now.done, latest: now.latest, rows: now.rows, fault: messageOf(error) };
    });
    await saveLastWatch(parts, { ...now, atMs: clock.nowMs() });
  }
  for (const [scope, rows] of Object.entries(now.latest?.rowsNow ?? {}))
    telemetry.record('unusualrows', rows, { scope });
}

/** Never throws, so it cannot fail the timer. */
export const watchUnusual = (parts: WatchParts): Promise<void> =>
  watch(parts).catch((error: unknown) => parts.warn(`Looking for the unusual failed: ${messageOf(error)}`));
