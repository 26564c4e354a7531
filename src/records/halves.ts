import type { Texts } from '../domain/trip/texts.js';
import type { Packed } from '../domain/trip/versions.js';

/** The good records of a batch, packed. */
export class Halves implements Packed {
  size = 0;
  words = new Int32Array(0);
  /** The row of the batch that each came from. */
  rows = new Int32Array(0);

  constructor(
    readonly width: number,
    readonly texts: Texts,
  ) {}

  /** Begins another, with every word 0, and gives the index of its first word. */
  add(row: number, expected: number): number {
    if (this.size === this.rows.length) this.grow(Math.max(expected, this.size * 2, 1));
    this.rows[this.size] = row;
    return this.size++ * this.width;
  }

  /** Keeps only so many. */
  cutTo(size: number): void {
    this.words.fill(0, size * this.width, this.size * this.width);
    this.size = size;
  }

  private grow(room: number): void {
    const { words, rows } = this;
    this.words = new Int32Array(room * this.width);
    this.rows = new Int32Array(room);
    this.words.set(words);
    this.rows.set(rows);
  }
}
