import { shardOf } from '../domain/cells/shard.js';

/** New York had about 35,000 pairs of a medallion and a driver in a month. */
const SLOTS = 1 << 17;

/** The slot of a cab that found its own taken. It holds that cab only until the next such. */
export const PASSING = SLOTS;

/** A slot has the three words of a cab's digest, and its shard plus one. */
const SHARD = 3;
const SLOT_WORDS = 4;

/**
 * Remembers cabs by their digests, in bounded memory. A cab makes many trips, and need not be copied and hashed for
 * each. The first cab to take a slot keeps it.
 */
export class KnownCabs {
  /** By slot. */
  readonly cabs = new Array<Uint8Array>(SLOTS + 1).fill(new Uint8Array(0));
  private readonly slots = new Int32Array((SLOTS + 1) * SLOT_WORDS);

  constructor(private readonly shards: number) {}

  /** The slot of the cab of the half at `words[at]`, which is `bytes[start, end)`. */
  slotOf(words: Int32Array, at: number, bytes: Uint8Array, start: number, end: number): number {
    let slot = words[at] & (SLOTS - 1);
    if (this.holds(slot, words, at)) return slot;
    if (this.shardAt(slot) >= 0) slot = PASSING;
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
