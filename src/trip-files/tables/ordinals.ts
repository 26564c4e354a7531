const SHARD_BITS = 12;
const FULLEST = 0.85;
const GROWTH = 1.3;
const MOST_IN_BYTE = 255;

/** Open addressing in 7 bytes a slot. A count of 0 marks a free one. */
class Shard {
  used = 0;
  readonly highs: Uint32Array;
  readonly lows: Uint16Array;
  readonly counts: Uint8Array;

  constructor(readonly size: number) {
    const buffer = new ArrayBuffer(size * 7);
    this.highs = new Uint32Array(buffer, 0, size);
    this.lows = new Uint16Array(buffer, size * 4, size);
    this.counts = new Uint8Array(buffer, size * 6, size);
  }

  /** The slot of a digest, or the free one where it belongs. */
  slotOf(high: number, low: number): number {
    // Below 2 ** 31, so that the remainder is taken in integers.
    let slot = (high >>> 1) % this.size;
    while (this.counts[slot] !== 0) {
      if (this.highs[slot] === high && this.lows[slot] === low) return slot;
      if (++slot === this.size) slot = 0;
    }
    return slot;
  }

  set(high: number, low: number, count: number): void {
    const slot = this.slotOf(high, low);
    if (this.counts[slot] === 0) this.used++;
    this.highs[slot] = high;
    this.lows[slot] = low;
    this.counts[slot] = count;
  }

  grown(): Shard {
    const larger = new Shard(Math.ceil(this.size * GROWTH));
    for (let slot = 0; slot < this.size; slot++) {
      if (this.counts[slot] === 0) continue;
      larger.set(this.highs[slot], this.lows[slot], this.counts[slot]);
    }
    return larger;
  }
}

/**
 * Keeps a count for each digest, by 60 of its bits, in about 10 bytes a digest. Shards
 * grow one at a time, so there is never a second copy of the whole table.
 */
export class Ordinals {
  private readonly shards = new Array<Shard | undefined>(2 ** SHARD_BITS).fill(undefined);
  private readonly beyondByte = new Map<string, number>();

  /** 1 the first time that a digest is given, then 2, and so on. */
  next(high: number, low: number): number {
    return this.set(high, low, this.get(high, low) + 1);
  }

  /** 0 for a digest that is new. */
  get(high: number, low: number): number {
    const shard = this.shards[low >>> (32 - SHARD_BITS)];
    const count = shard?.counts[shard.slotOf(high >>> 0, low & 0xffff)] ?? 0;
    return count < MOST_IN_BYTE ? count : (this.beyondByte.get(`${high} ${low}`) ?? count);
  }

  /** Gives back the count, which must be at least 1. */
  set(high: number, low: number, count: number): number {
    const index = low >>> (32 - SHARD_BITS);
    let shard = (this.shards[index] ??= new Shard(64));
    if (shard.used >= shard.size * FULLEST) shard = this.shards[index] = shard.grown();
    shard.set(high >>> 0, low & 0xffff, Math.min(count, MOST_IN_BYTE));
    if (count > MOST_IN_BYTE) this.beyondByte.set(`${high} ${low}`, count);
    return count;
  }
}
