import { shardOf } from '../domain/cells/shard.js';

interface KnownCab {
  /** The words of its digest. */
  first: number;
  second: number;
  third: number;
  cab: Uint8Array;
  shard: number;
}

/** New York had about 35,000 pairs of a medallion and a driver in a month. */
const SLOTS = 1 << 17;

/** Remembers cabs by their digests, in bounded memory. A cab makes many trips, and need not be hashed for each. */
export class KnownCabs {
  private readonly slots = new Array<KnownCab | undefined>(SLOTS).fill(undefined);

  constructor(private readonly shards: number) {}

  /** The cab of the half at `words[at]`, if it is known. */
  find(words: Int32Array, at: number): KnownCab | undefined {
    const known = this.slots[words[at] & (SLOTS - 1)];
    const isSame =
      known?.first === words[at] && known.second === words[at + 1] && known.third === words[at + 2];
    return isSame ? known : undefined;
  }

  /** It keeps a copy, since a view would keep all the memory around the cab alive. */
  add(words: Int32Array, at: number, view: Uint8Array): KnownCab {
    const cab = view.slice();
    const shard = shardOf(cab, this.shards);
    const known = { first: words[at], second: words[at + 1], third: words[at + 2], cab, shard };
    return (this.slots[words[at] & (SLOTS - 1)] = known);
  }
}
