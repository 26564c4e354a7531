import type { Numbering } from '../../records/mapping/numbering.js';
import { RowDigest } from '../../records/mapping/row-digest.js';
import type { Ordinals } from './ordinals.js';

/** What is known of the rows that have trip ids, in all the files of an input. */
export interface NumbersById {
  /** How many ids each digest has had. */
  counts: Ordinals;
  /** The number of each digest and id. */
  given: Ordinals;
}

export class CountedNumbering implements Numbering {
  constructor(
    private readonly inTable: Ordinals,
    private readonly byId: NumbersById,
  ) {}

  /** An id gets the same number wherever it comes again. */
  next({ high, low }: RowDigest, tripId: string | undefined): number {
    if (tripId === undefined) return this.inTable.next(high, low);
    const both = Object.assign(new RowDigest(), { high, low });
    both.text(tripId);
    if (tripId === '') both.integer(this.inTable.next(high, low));
    both.word(0);
    const { counts, given } = this.byId;
    return given.get(both.high, both.low) || given.set(both.high, both.low, counts.next(high, low));
  }
}
