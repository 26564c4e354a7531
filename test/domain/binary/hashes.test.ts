// Stored cells hold the results of both hashes, so neither may ever change.
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mapPartitionKeyToId } from '../../../node_modules/@azure/event-hubs/dist/esm/impl/partitionKeyToIdMapper.js';
import { digest, digestText } from '../../../src/domain/binary/digest.js';
import { arrivalsOf } from '../../support/halves.js';
import { partitionOf, shardOf } from '../../../src/domain/cells/shard.js';
import { rideOf, SEEDED } from '../records.js';

test.each([
  ['', '00000000000000000000000000000000'],
  ['hello', '2b2444a0db91def79adb31b69adb31b6'],
  ['The quick brown fox jumps over the lazy dog', '2f1583c3ecee2c675d7bf66ce5e91d2c'],
])('the digest of %j is the published MurmurHash3 x86 128', (text, hex) => {
  expect(digestText(text)).toBe(hex);
});

test("the digests of every length to 255 are those of Python's mmh3", () => {
  const all = createHash('sha256');
  const bytes = Uint8Array.from({ length: 260 }, (_, at) => 258 - at);
  const words = new Int32Array(5);
  for (let length = 0; length < 256; length++) {
    digest(bytes, 3, 3 + length, words, 1);
    all.update(words.subarray(1));
  }
  // The SHA-256 of `mmh3.hash_bytes(bytes(range(255, 255 - n, -1)), 0, False)` for each n in turn.
  expect(all.digest('hex')).toBe('99e67a8beffce54c43095c9b403868093c1d486153afe34a83cddd7dd947bbdc');
});

const text = fc.oneof(fc.string({ maxLength: 40 }), fc.string({ unit: 'grapheme' }));
const count = fc.oneof(fc.constant(8), fc.integer({ min: 1, max: 1024 }));

test('a partition key goes where the Event Hubs SDK sends it', () => {
  const property = fc.property(text, count, (key, partitions) => {
    expect(partitionOf(key, partitions)).toBe(mapPartitionKeyToId(key, partitions));
  });
  fc.assert(property, { ...SEEDED, numRuns: 1000 });
});

test("a trip's shard is the partition of its key, trimmed and in upper case", () => {
  const property = fc.property(text, text, text, count, (medallion, hackLicense, vendorId, shards) => {
    const ride = rideOf({ medallion, hackLicense, vendorId });
    fc.pre(ride.side === 'ride');
    const key = [medallion, hackLicense, vendorId].map((part) => part.trim().toUpperCase()).join('_');
    expect(shardOf(arrivalsOf([ride])[0].cab, shards)).toBe(mapPartitionKeyToId(key, shards));
  });
  fc.assert(property, SEEDED);
});
