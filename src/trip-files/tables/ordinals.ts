const FULLEST = 0.85;
const GROWTH = 1.3;
const MOST_IN_BYTE = 255;

/**
 * A shard is open addressing in two words a slot: a digest's high word, and then 24 bits of its low word over a byte
 * for its count. A count of 0 marks a free slot. This gives the slot of a digest, or the free one where it belongs.
 */
function slotOf(shard: Int32Array, high: number, low: number): number {
  // Below 2 ** 31, so that the remainder is taken in integers.
  let at = ((high >>> 1) % (shard.length >> 1)) * 2;
  while (shard[at + 1] !== 0 && (shard[at] !== high || (shard[at + 1] ^ (low << 8)) >> 8 !== 0))
    at = at + 2 === shard.length ? 0 : at + 2;
  return at;
}

function grown(shard: Int32Array): Int32Array {
  const larger = new Int32Array(Math.ceil((shard.length / 2) * GROWTH + 64) * 2);
  for (let from = 0; from < shard.length; from += 2) {
    if (shard[from + 1] === 0) continue;
    const to = slotOf(larger, shard[from], shard[from + 1] >> 8);
    larger[to] = shard[from];
    larger[to + 1] = shard[from + 1];
  }
  return larger;
}

/**
 * Keeps a count for each digest, in about 11 bytes a digest. The top byte of its low word picks its shard. Shards
 * grow one at a time, so there is never a second copy of the whole table.
 */
export class Ordinals {
  private readonly shards = Array.from({ length: 256 }, (): Int32Array => new Int32Array(2));
  private readonly used = new Int32Array(256);
  private readonly beyondByte = new Map<string, number>();

  /** 1 the first time that a digest is given, then 2, and so on. */
  next(high: number, low: number): number {
    return this.set(high, low, this.get(high, low) + 1);
  }

  /** 0 for a digest that is new. */
  get(high: number, low: number): number {
    const shard = this.shards[low >>> 24];
    const count = shard[slotOf(shard, high, low) + 1] & MOST_IN_BYTE;
    return count < MOST_IN_BYTE ? count : (this.beyondByte.get(`${high} ${low}`) ?? count);
  }

  /** Gives back the count, which must be at least 1. */
  set(high: number, low: number, count: number): number {
    const index = low >>> 24;
    let shard = this.shards[index];
    if (this.used[index] + 1 > (shard.length / 2) * FULLEST) shard = this.shards[index] = grown(shard);
    const at = slotOf(shard, high, low);
    if (shard[at + 1] === 0) this.used[index]++;
    shard[at] = high;
    shard[at + 1] = (low << 8) | Math.min(count, MOST_IN_BYTE);
    if (count > MOST_IN_BYTE) this.beyondByte.set(`${high} ${low}`, count);
    return count;
  }
}
