import type { DeadLetter, DeadLetterReason } from '../../../domain/dead-letters/dead-letter.js';
import type { Arrival } from '../../../domain/cells/merge.js';
import { newPosition, SUBMITTED } from '../../../domain/progress/position.js';
import { chunksOf } from '../../../domain/time/spans.js';
import type { EpochSecond, Span } from '../../../domain/time/time.js';
import { hasSide } from '../../../domain/trip/packed-trip.js';
import { SIDES, type Side } from '../../../domain/trip/records.js';
import { CAPS } from '../../caps.js';
import { closeWindows, type Closing } from '../../close/close-windows.js';
import { mapFew } from '../../concurrency.js';
import type { IngestParts } from '../../ingest/ingest.js';
import { commit, isPruned, type Committed } from '../../ingest/commit.js';
import type { StoredPage } from '../../stored/cells.js';
import type { ConflictTally, Routed } from '../../ingest/merge-cells.js';
import type { Uses } from '../../ports/parts.js';
import { storeLetters } from '../../stored/dead-letters.js';
import { readLastTick } from '../../stored/last-runs.js';
import { ensureManifest, type Manifest } from '../../stored/manifest.js';
import { readMarkers } from '../../stored/markers.js';
import { updatePosition } from '../../stored/positions.js';
import { checkMayPublish } from '../guards.js';
import { makeEdits } from '../../stored/stored-trips.js';

export type LoadParts = IngestParts & Uses<'takeoverCheck'>;

/** All the halves of some slices. */
export interface LoadBatch {
  /** `file` counts the files in the order in which they were read. */
  arrivals: (Arrival & { file?: number })[];
  /** The slice with which the next batch begins, or Infinity. */
  through: EpochSecond;
  /** How much of the whole this batch and those before it are. */
  fraction: number;
}

/** The records of some files, which can be gone through more than once. */
export interface Staged {
  /** Oldest first. Each holds only until the next is asked for. */
  batches(): Iterable<LoadBatch>;
  /** Of the records that were rejected. */
  letters(): Iterable<DeadLetter[]>;
  /** Some of the records are joined by a trip id. */
  hasIds?: boolean;
  /** The same for the same records. */
  digest?: string;
  /** The month in which most of each file lies. */
  months?: readonly Span[];
  /** The files' strays that lie outside the range of a replacement, and are in no batch. */
  strays?(): Arrival[];
}

export interface Loaded {
  /** Records that were new, or greater than the stored version. A replacement counts a whole trip as one. */
  taken: number;
  /** Trips that came to count. */
  joined: number;
  conflicts: number;
  /** Records that changed nothing, because an edit or a void stands over them. */
  overruled: number;
  /** Halves that were left out, because their time is pruned. */
  pruned: number;
  /** The watermark has not passed the `open` ones, so they have live counters and are left to the timer. */
  windows: { published: number; open: number };
}

type Counted = Partial<Record<'read' | DeadLetterReason, number>>;

/** A timer that has been silent for this long is taken not to be running. */
const SILENT_TIMER_MS = 10 * 60_000;

/** A load closes the windows that the timer would. Where no timer runs, nothing else would close any. */
async function passedForLoad(parts: Uses<'clock' | 'state'>): Promise<number> {
  const tick = await readLastTick(parts);
  const nowMs = parts.clock.nowMs();
  const watermark = tick && nowMs - tick.atMs < SILENT_TIMER_MS ? tick.watermarks.pipeline : 'idle';
  return watermark === 'idle' ? Infinity : watermark === 'held' ? nowMs / 1000 : watermark;
}

const halvesOn = (side: Side, items: readonly Routed[]): number =>
  items.reduce((count, { words, at }) => count + (hasSide(words, at, side) ? 1 : 0), 0);

/**
 * Merges halves into the cells by a trigger's steps, and publishes their windows by the timer's, so it is safe
 * beside both. It counts them in a position that has no clock, and so never moves the watermark.
 */
export class Loader {
  private readonly done: Loaded = {
    taken: 0,
    joined: 0,
    conflicts: 0,
    overruled: 0,
    pruned: 0,
    windows: { published: 0, open: 0 },
  };
  /** What was marked and is not yet published, and the windows of that which were given a half. */
  private readonly marked = new Map<EpochSecond, Span>();
  private readonly windows = new Map<EpochSecond, Span>();
  private through = -Infinity;

  private constructor(
    private readonly parts: LoadParts,
    private manifest: Manifest,
    private readonly closing: Closing,
  ) {}

  static async open(parts: LoadParts): Promise<Loader> {
    // Results that have outlived their cells are refused before a new manifest could hide that.
    await checkMayPublish(parts);
    const manifest = await ensureManifest(parts);
    await checkMayPublish(parts);
    return new Loader(parts, manifest, { manifestId: manifest.id, passed: await passedForLoad(parts) });
  }

  /** No later call may bring a pickup before `through`. The windows that earlier calls completed are published meanwhile. */
  async store(items: readonly Routed[], through: number): Promise<void> {
    await mapFew([() => this.publish(this.through), () => this.merge(items)], (step) => step());
    this.through = through;
  }

  /** Keeps the letters of records that reach no cell, and counts them. */
  async reject(letters: readonly DeadLetter[]): Promise<void> {
    await storeLetters(this.parts, letters);
    const counts: Record<Side, Counted> = { ride: {}, fare: {} };
    for (const { side, reason } of letters) {
      for (const term of ['read', reason] as const) counts[side][term] = (counts[side][term] ?? 0) + 1;
      if (reason === 'conflict') this.done.conflicts++;
    }
    await mapFew(SIDES, (side) => this.count(side, counts[side]));
  }

  async count(side: Side, { read = 0, ...rejected }: Counted): Promise<void> {
    if (read === 0) return;
    await updatePosition(
      this.parts,
      { side, partition: SUBMITTED },
      (position = newPosition(side, SUBMITTED)) => {
        position.read += read;
        for (const [reason, count] of Object.entries(rejected))
          position.rejected[reason as DeadLetterReason] += count;
        return position;
      },
    );
  }

  async finish(): Promise<Loaded> {
    await this.publish(Infinity);
    return this.done;
  }

  private unpruned(items: readonly Routed[]): readonly Routed[] {
    return this.manifest.prunedBefore === null
      ? items
      : items.filter((item) => !isPruned(item, this.manifest));
  }

  private async merge(items: readonly Routed[]): Promise<void> {
    const { parts, done } = this;
    const accepted = this.unpruned(items);
    const conflicts = new Set<string>();
    const tally: ConflictTally = {
      addConflicts: (found) => found.forEach(([digest]) => conflicts.add(digest)),
      writeConflicts: () => Promise.resolve(),
    };
    const isLive = ({ slice }: StoredPage): boolean =>
      parts.windowing.at(slice + parts.settings.sliceSeconds - 1).end > this.closing.passed;
    const merged = await commit(parts, accepted, { side: 'ride', isLive, tally }, this.manifest);
    this.manifest = merged.manifest;
    this.remember(merged);
    const sides = SIDES.map((side) => ({ side, read: halvesOn(side, items) })).filter(({ read }) => read > 0);
    await mapFew(sides, ({ side, read }) => {
      const pruned =
        (accepted === items ? 0 : read - halvesOn(side, accepted)) + halvesOn(side, merged.pruned);
      done.pruned += pruned;
      // Conflicts are only ever shown for both sides together.
      return this.count(side, { read, pruned, conflict: side === sides[0].side ? conflicts.size : 0 });
    });
    done.taken += merged.taken;
    done.joined += merged.joined;
    done.overruled += merged.overruled;
    done.conflicts += conflicts.size;
  }

  /** If the load dies before it publishes these windows, the timer finds their markers. */
  private remember({ marked, pickups }: Committed): void {
    for (const span of marked) this.marked.set(span.start, span);
    let window: Span = { start: 0, end: 0 };
    for (const pickup of pickups) {
      if (pickup >= window.start && pickup < window.end) continue;
      window = this.parts.windowing.at(pickup);
      this.windows.set(window.start, window);
    }
  }

  /** Clearing the markers keeps a long history from standing in the timer's way to the live windows. */
  private async publish(through: number): Promise<void> {
    const { parts, closing } = this;
    const take = (spans: Map<EpochSecond, Span>): Span[] =>
      [...spans.values()].filter(({ start, end }) => end <= through && spans.delete(start));
    for (const { end } of take(this.windows))
      this.done.windows[end <= closing.passed ? 'published' : 'open']++;
    const due = take(this.marked).sort((a, b) => a.start - b.start);
    for (const spans of chunksOf(due, CAPS.markersClosed)) {
      // A marker that is gone by now was cleared by a timer that had published its windows.
      const markers = await readMarkers(parts, { start: spans[0].start, end: spans[spans.length - 1].end });
      const own = markers.filter((marker) => spans.some(({ start }) => start === marker.start));
      if (own.length > 0) await closeWindows(parts, own, closing);
    }
  }
}

/**
 * Merges staged records into the cells, and publishes their windows. Running it again finishes one that died.
 * `asEdits` makes each record that has no revision the next edit of what is stored.
 */
export async function load(
  parts: LoadParts,
  staged: Staged,
  onProgress: (fraction: number) => void = () => undefined,
  { asEdits = false } = {},
): Promise<Loaded> {
  const loader = await Loader.open(parts);
  for (const { arrivals, through, fraction } of staged.batches()) {
    if (asEdits) await makeEdits(parts, arrivals);
    await loader.store(arrivals, through);
    onProgress(fraction);
  }
  for (const letters of staged.letters()) await loader.reject(letters);
  return loader.finish();
}
