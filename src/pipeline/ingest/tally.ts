import { digestText } from '../../domain/binary/digest.js';
import type { DeadLetter } from '../../domain/dead-letters/dead-letter.js';
import {
  advance,
  countConflicts,
  newPosition,
  type BatchOutcome,
  type Conflict,
  type EventOutcome,
  type HalfOutcome,
  type Position,
} from '../../domain/progress/position.js';
import type { EpochSecond } from '../../domain/time/time.js';
import type { PackedAt } from '../../domain/trip/edits.js';
import { pickupOf, sideOf } from '../../domain/trip/packed-trip.js';
import type { Uses } from '../ports/parts.js';
import { updatePosition } from '../stored/positions.js';

/** 48 bits, which tell apart the conflicts of one batch. */
const DIGEST_LENGTH = 12;

export const conflictOf = ({ body }: DeadLetter, pickup: EpochSecond): Conflict => [
  digestText(body).slice(0, DIGEST_LENGTH),
  pickup,
];

/** What became of a half that the validator accepted. */
export function outcomeOf(half: PackedAt, pruned: ReadonlySet<PackedAt>): HalfOutcome {
  const { words, at } = half;
  const rejected = pruned.size > 0 && pruned.has(half) ? 'pruned' : undefined;
  return { side: sideOf(words, at), rejected, trip: [words[at], pickupOf(words, at)] };
}

/** Counts one batch in its partition's position, once however often the batch comes. */
export class BatchTally {
  private readonly conflicts: Conflict[] = [];
  private written = 0;
  private lastWrite = Promise.resolve();

  constructor(
    private readonly parts: Uses<'clock' | 'state' | 'telemetry'>,
    private readonly name: Pick<Position, 'side' | 'partition'>,
    /** They are made only for a write, since a batch that waits for storage should hold little. */
    private readonly outcomes: () => readonly EventOutcome[],
  ) {}

  /** These are counted by the next write. */
  addConflicts(conflicts: readonly Conflict[]): void {
    for (const conflict of conflicts) this.conflicts.push(conflict);
  }

  /** Counts the conflicts so far. The merges of a batch take turns, and share a write where they can. */
  writeConflicts(): Promise<void> {
    const wanted = this.conflicts.length;
    return (this.lastWrite = this.lastWrite.then(() => (this.written < wanted ? this.write() : undefined)));
  }

  /** One write moves the position and adds the counts. */
  finish(merged: Omit<BatchOutcome, 'events'>): Promise<void> {
    return this.write(merged);
  }

  private async write(merged?: Omit<BatchOutcome, 'events'>): Promise<void> {
    const { side, partition } = this.name;
    const conflicts = this.conflicts.slice(this.written);
    let added = 0;
    await updatePosition(this.parts, this.name, (position = newPosition(side, partition)) => {
      const events = this.outcomes();
      added = countConflicts(position, events, conflicts);
      const advanced = merged && advance(position, { ...merged, events }, this.parts.clock.nowMs());
      return advanced || added > 0 ? position : undefined;
    });
    this.written += conflicts.length;
    this.parts.telemetry.record('conflicts', added, { side });
  }
}
