import type { RowDigest } from './row-digest.js';

/** Numbers rows that have the same digest, from 1, during one reading of a file or a body. */
export interface Numbering {
  /** `tripId` is undefined in a file that has no such column. */
  next(digest: RowDigest, tripId: string | undefined): number;
}

/** Numbers the few rows of one body. A row with a trip id gets the same number whenever it comes again. */
export class BodyNumbering implements Numbering {
  private readonly counts = new Map<string, number>();

  next({ high, low }: RowDigest, tripId: string | undefined): number {
    const digest = `${high} ${low}`;
    const own = `${digest} ${tripId}`;
    const known = tripId ? this.counts.get(own) : undefined;
    if (known) return known;
    const number = (this.counts.get(digest) ?? 0) + 1;
    this.counts.set(digest, number);
    if (tripId) this.counts.set(own, number);
    return number;
  }
}
