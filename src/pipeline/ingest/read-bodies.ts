import type { Arrival } from '../../domain/cells/merge.js';
import type { DeadLetter, DeadLetterReason } from '../../domain/dead-letters/dead-letter.js';
import { messageLetter, PRUNED } from '../../domain/dead-letters/letters.js';
import { areInstants, TIMES_SAMPLED } from '../../domain/time/instants.js';
import { firstConventions, type Conventions } from '../../domain/trip/conventions.js';
import { hasId, pickupOf, sideOf } from '../../domain/trip/packed-trip.js';
import { SIDES, type Side, type TripKey } from '../../domain/trip/records.js';
import { keyOfCab } from '../../domain/trip/trip-key.js';
import { CAB_END, CAB_START, STRIDE } from '../../records/batch.js';
import { BodyBatch } from '../../records/bodies/body-batch.js';
import { Validator, type Rejected } from '../../records/validate.js';
import type { Uses } from '../ports/parts.js';

/** A good half, and the row of the batch that it came from. */
export interface Accepted extends Arrival {
  row: number;
  shard: number;
}

/** What a sender is told of one body. A whole trip is one record, which is rejected if its ride or its fare is. */
export interface Receipt {
  read: number;
  accepted: number;
  /** An index counts the records of the body from 0. */
  rejected: { index: number; reason: DeadLetterReason; detail: string }[];
}

/** A few bodies can unpack to very many records. Those that come after so many wait for a batch of their own. */
const MOST_ROWS = 20_000;

/** The records in the first of some bodies, each of which is accepted or rejected by itself. */
export class ReadBodies {
  /** So many of the bodies were read. */
  readonly count: number;
  /** Both are in the order of their rows. */
  readonly accepted: Accepted[] = [];
  readonly rejected: Rejected[];
  private readonly bodies: BodyBatch;

  /** `hub` is the side of a record that does not show its own. */
  constructor(
    { bodyReader, knownCabs, rules }: Uses<'bodyReader' | 'knownCabs' | 'rules'>,
    hub: Side | undefined,
    bodies: readonly unknown[],
  ) {
    this.bodies = new BodyBatch(bodyReader, hub, bodies.length);
    const { batch } = this.bodies;
    let count = 0;
    while (count < bodies.length && batch.size < MOST_ROWS) this.bodies.add(bodies[count++]);
    this.count = count;
    const { keyed, byId, rejected } = new Validator(rules).validate(batch);
    for (const { words, texts, width, rows, size } of [keyed, byId]) {
      for (let index = 0; index < size; index++) {
        const at = index * width;
        const row = rows[index];
        const start = batch.values[row * STRIDE + CAB_START] | 0;
        const slot = knownCabs.slotOf(words, at, batch.cabs, start, batch.values[row * STRIDE + CAB_END] | 0);
        this.accepted.push({
          words,
          texts,
          at,
          row,
          cab: knownCabs.cabs[slot],
          shard: knownCabs.shardAt(slot),
        });
      }
    }
    if (keyed.size > 0 && byId.size > 0) this.accepted.sort((a, b) => a.row - b.row);
    this.rejected = rejected;
    this.bodies.release();
  }

  /** The index of the body that a row came from. */
  bodyOf(row: number): number {
    return this.bodies.bodyOfRow[row];
  }

  /** What became of the records of the first body. `pruned` are its good halves that could not be stored. */
  receipt(pruned: readonly Accepted[]): Receipt {
    const faults = [
      ...this.rejected,
      ...pruned.map(({ row, words, at }) => ({
        record: this.bodies.recordOf(row, sideOf(words, at)),
        ...PRUNED,
      })),
    ];
    const byIndex = new Map<number, Receipt['rejected'][number]>();
    for (const { record, reason, detail } of faults) {
      const index = record.line - 1;
      if (!byIndex.has(index)) byIndex.set(index, { index, reason, detail });
    }
    const read = this.bodies.recordsIn(0);
    const rejected = [...byIndex.values()].sort((a, b) => a.index - b.index);
    return { read, accepted: read - rejected.length, rejected };
  }

  /** The letters of the rejected records. */
  letters(): DeadLetter[] {
    return this.rejected.map((each) => this.letter(each.row, each.record.side, each, each.key));
  }

  /** The letter of a good half that cannot be stored after all. */
  letterOf({ row, words, at, cab }: Accepted, why: { reason: DeadLetterReason; detail: string }): DeadLetter {
    return this.letter(row, sideOf(words, at), why, keyOfCab(cab, pickupOf(words, at), hasId(words, at)));
  }

  /** The sides of the first good records, and whether their times state true instants. */
  firstTimes(): { sides: Side[]; areInstants: () => boolean | undefined } {
    const first = this.accepted
      .slice(0, TIMES_SAMPLED)
      .map(({ row, words, at }) => ({ row, side: sideOf(words, at), byId: hasId(words, at) }))
      .filter(({ side, byId }) => side === 'ride' || !byId);
    return {
      // The time of a trip with an id is its ride's, which so speaks for both sides.
      sides: [...new Set(first.flatMap(({ side, byId }) => (byId ? SIDES : side)))],
      areInstants: () =>
        areInstants(first.map(({ row, side }) => this.bodies.recordOf(row, side).fields?.pickupTime)),
    };
  }

  /** The units that the first good ride shows, and the currency that the first good fare does. */
  conventions(): Conventions {
    return firstConventions(
      SIDES.map((side) => {
        const first = this.accepted.find(({ words, at }) => sideOf(words, at) === side);
        return first && this.bodies.shownBy(first.row, side);
      }),
    );
  }

  private letter(
    row: number,
    side: Side,
    why: Parameters<typeof messageLetter>[1],
    key?: TripKey,
  ): DeadLetter {
    return messageLetter(side, why, this.bodies.keptOf(row, side), key);
  }
}
