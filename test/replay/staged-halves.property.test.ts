import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shardOf } from '../../src/domain/cells/shard.js';
import { WORDS } from '../../src/domain/trip/packed-trip.js';
import { Texts } from '../../src/domain/trip/texts.js';
import { Buckets } from '../../src/replay/buckets.js';
import { StagedHalves } from '../../src/replay/staged-halves.js';

const SHARDS = 3;
const word = fc.oneof(fc.constantFrom(0, 0, -1, -(2 ** 31)), fc.integer());

/** The digests of all cabs begin with one of two words, so most cabs find their slots taken. */
const half = fc
  .record({
    cab: fc.nat(9),
    rest: fc.array(word, { minLength: WORDS - 3, maxLength: WORDS - 3 }),
    file: fc.nat(100_000),
    bucket: fc.integer({ min: -2, max: 2 }),
  })
  .map(({ cab, rest, ...others }) => ({
    ...others,
    words: [cab % 2, cab, 0, ...rest],
    cab: Array.from({ length: 1 + cab * 7 }, (_, byte) => 65 + cab + byte),
  }));

test('halves come back as they were staged, those of one bucket and shard in their order', () => {
  fc.assert(
    fc.property(
      fc.array(half, { maxLength: 300, size: 'max' }),
      fc.integer({ min: 1, max: 200 }),
      (halves, least) => {
        const buckets = new Buckets(2000);
        const codec = new StagedHalves(SHARDS);
        for (const { words, file, cab, bucket } of halves)
          codec.write(Int32Array.from(words), 0, file, Uint8Array.from(cab)).addTo(buckets, bucket);
        const read = [];
        for (const taken of buckets.take(least, Infinity)) {
          for (const { words, at, cab, shard, file } of codec.read(taken, new Texts()))
            read.push({ words: [...words.subarray(at, at + WORDS)], cab: [...cab], shard, file });
        }
        buckets.close();
        const expected = halves
          .toSorted((a, b) => a.bucket - b.bucket)
          .map(({ words, cab, file }) => ({
            words,
            cab,
            shard: shardOf(Uint8Array.from(cab), SHARDS),
            file,
          }));
        const byShard = (list) => list.toSorted((a, b) => a.shard - b.shard);
        expect(byShard(read)).toEqual(byShard(expected));
      },
    ),
    { numRuns: 30 },
  );
});
