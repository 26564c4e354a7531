import { shardOf } from './shard.js';

/** A slot has the three words of a cab's digest, and its shard plus one. */
const SHARD = 3;
const SLOT_WORDS = 4;

/**
 * Remembers cabs by their digests, in bounded memory. A cab makes many trips, and need not be copied and hashed for
 * each. The first cab to take a slot keeps it.
 */
export class KnownCabs {
  /** The slot of a cab that found its own taken. It holds that cab only until the next such. */
  readonly passing: number;
  /** By slot. */
  readonly cabs: Uint8Array[];
  private readonly slots: Int32Array;

  /** `room` is a power of two. */
  constructor(
    private readonly shards: number,
    room: number,
  ) {
    this.passing = room;
    this.cabs = new Array<Uint8Array>(room + 1);
    this.slots = new Int32Array((room + 1) * SLOT_WORDS);
  }

  /** The slot of the cab of the half at `words[at]`, which is `bytes[start, end)`. */
  slotOf(words: Int32Array, at: number, bytes: Uint8Array, start: number, end: number): number {
    let slot = words[at] & (this.passing - 1);
    if (this.holds(slot, words, at)) return slot;
    if (this.shardAt(slot) >= 0) slot = this.passing;
    if (this.holds(slot, words, at)) return slot;
    const cab = (this.cabs[slot] = bytes.slice(start, end));
    for (let word = 0; word < SHARD; word++) this.slots[slot * SLOT_WORDS + word] = words[at + word];
    this.slots[slot * SLOT_WORDS + SHARD] = shardOf(cab, this.shards) + 1;
    return slot;
  }

  shardAt(slot: number): number {
    return this.slots[slot * SLOT_WORDS + SHARD] - 1;
  }

  private holds(slot: number, words: Int32Array, at: number): boolean {
    const { slots } = this;
    const own = slot * SLOT_WORDS;
    const isSame =
      slots[own] === words[at] && slots[own + 1] === words[at + 1] && slots[own + 2] === words[at + 2];
    return isSame && slots[own + SHARD] > 0;
  }
}
