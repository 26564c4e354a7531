import { fieldsOf, isText, PACKED_FIELDS, type PackedField } from '../trip/packed-fields.js';
import {
  BITS,
  CARD,
  editBits,
  EDITS,
  FARE,
  HAS_FARE,
  HAS_RIDE,
  HIGH_SECOND_SHIFT,
  MILES,
  PLACES,
  revisionWord,
  SECOND,
  TIP,
  WORDS,
} from '../trip/packed-trip.js';
import type { Side } from '../trip/records.js';
import { Texts } from '../trip/texts.js';
import { compareVersions, CONFLICT, type Packed } from '../trip/versions.js';

/** Told of the lesser of two conflicting versions, while its words still hold it. */
export type OnConflict = (side: Side, words: Int32Array, at: number, wasStored: boolean) => void;

/** The parts of a trip of some width. */
interface Layout extends Record<
  Side,
  { fields: PackedField[]; bits: number; words: number[]; textWords: number[] }
> {
  textWords: number[];
}

const layouts = new Map<number, Layout>();

function layoutOf(width: number): Layout {
  const sideOf = (side: Side, bits: number, values: number[]): Layout[Side] => {
    const fields = fieldsOf(side, width);
    const words = [...values, revisionWord(side), revisionWord(side) + 1];
    return {
      fields,
      bits,
      textWords: fields.filter(isText).map(({ word }) => word),
      words: [...new Set(words.concat(fields.flatMap(({ word, end }) => [word, end - 1])))],
    };
  };
  const layout = layouts.get(width) ?? {
    ride: sideOf('ride', HAS_RIDE | MILES, [PLACES]),
    fare: sideOf('fare', HAS_FARE | CARD, [FARE, TIP]),
    textWords: PACKED_FIELDS.filter((field) => isText(field) && field.end <= width).map(({ word }) => word),
  };
  layouts.set(width, layout);
  return layout;
}

const slotOf = (words: Int32Array, at: number): number =>
  words[at] ^ Math.imul(words[at + SECOND], 0x9e3779b1);

/**
 * Packed trips, each key once. Merging (`find`, then `add` or `merge`) is idempotent, commutative and
 * associative, because of two versions of a half the greater always stands.
 */
export class TripSet implements Packed {
  size: number;
  /** Whether the trips are placed by other boundaries than those that their pipeline began with. */
  redrawn = false;
  /** Open addressing: a trip's index plus one, or 0. Built on the first `find`. */
  private slots: Int32Array | undefined;
  private readonly layout: Layout;

  /** `words` holds trips with distinct keys, `width` words each. It is replaced as the set grows. */
  constructor(
    public words: Int32Array = new Int32Array(0),
    readonly texts = new Texts(),
    readonly width = WORDS,
  ) {
    this.size = words.length / width;
    this.layout = layoutOf(width);
  }

  /** The index of the trip with this key, or -1. */
  find(key: Int32Array, at: number): number {
    const slots = this.slots ?? this.index();
    const { words, width } = this;
    const mask = slots.length - 1;
    for (let slot = slotOf(key, at) & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const own = (slots[slot] - 1) * width;
      if (
        words[own] === key[at] &&
        words[own + SECOND] === key[at + SECOND] &&
        words[own + 1] === key[at + 1] &&
        words[own + 2] === key[at + 2] &&
        (words[own + BITS] ^ key[at + BITS]) >> HIGH_SECOND_SHIFT === 0
      ) {
        return slots[slot] - 1;
      }
    }
    return -1;
  }

  /** Adds a half or a trip whose key is not in the set, and returns its index. */
  add(from: Packed, at: number): number {
    const { width } = this;
    const own = this.size * width;
    if (own === this.words.length) {
      const grown = new Int32Array(Math.ceil(this.size * 1.5 + 2) * width);
      grown.set(this.words);
      this.words = grown;
    }
    const { words, slots } = this;
    const source = from.words;
    for (let word = 0; word < width; word++) words[own + word] = source[at + word];
    if (from.texts.listed.length > 0) {
      for (const word of this.layout.textWords)
        words[own + word] = this.texts.adopt(source[at + word], from.texts);
    }
    const index = this.size++;
    if (slots && this.size * 2 <= slots.length) this.enter(slots, index);
    else this.slots = undefined;
    return index;
  }

  /** Makes room for so many trips at once, which spares growing to that size step by step. */
  reserve(size: number): void {
    if (size * this.width <= this.words.length) return;
    const grown = new Int32Array(size * this.width);
    grown.set(this.words);
    this.words = grown;
    this.index(size);
  }

  /** Merges a half or a trip into the trip with its key, and tells whether that changed. */
  merge(index: number, from: Packed, at: number, onConflict: OnConflict): boolean {
    const bits = from.words[at + BITS];
    const own = index * this.width;
    const ride = (bits & HAS_RIDE) !== 0 && this.mergeSide('ride', HAS_RIDE, own, from, at, onConflict);
    const fare = (bits & HAS_FARE) !== 0 && this.mergeSide('fare', HAS_FARE, own, from, at, onConflict);
    return ride || fare;
  }

  private mergeSide(
    side: Side,
    has: number,
    own: number,
    from: Packed,
    at: number,
    onConflict: OnConflict,
  ): boolean {
    const { words } = this;
    const source = from.words;
    const layout = side === 'ride' ? this.layout.ride : this.layout.fare;
    if ((words[own + BITS] & has) !== 0) {
      const order = compareVersions(side, from, at, this, own, layout.fields, this.redrawn);
      if (order === CONFLICT) onConflict(side, words, own, true);
      if (order === -CONFLICT) onConflict(side, source, at, false);
      if (order <= 0) return false;
    }
    words[own + BITS] = (words[own + BITS] & ~layout.bits) | (source[at + BITS] & layout.bits);
    words[own + EDITS] ^= (words[own + EDITS] ^ source[at + EDITS]) & editBits(side);
    for (const word of layout.words) words[own + word] = source[at + word];
    if (from.texts.listed.length > 0) {
      for (const word of layout.textWords)
        words[own + word] = this.texts.adopt(source[at + word], from.texts);
    }
    return true;
  }

  private index(room = this.size): Int32Array {
    const slots = new Int32Array(2 ** Math.ceil(Math.log2(Math.max(this.size * 3, room * 2) + 8)));
    for (let index = 0; index < this.size; index++) this.enter(slots, index);
    return (this.slots = slots);
  }

  private enter(slots: Int32Array, index: number): void {
    const mask = slots.length - 1;
    let slot = slotOf(this.words, index * this.width) & mask;
    while (slots[slot] !== 0) slot = (slot + 1) & mask;
    slots[slot] = index + 1;
  }
}
