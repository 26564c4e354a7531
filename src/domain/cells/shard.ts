import { paddedWordAt, rotate } from '../binary/digest.js';
import { CAB_SEPARATOR, MAX_CAB_BYTES } from '../trip/trip-key.js';

/** Event Hubs' choice of partition: Bob Jenkins's lookup3, folded to 16 signed bits. */
function partitionOfBytes(bytes: Uint8Array, length: number, count: number): number {
  let a = (0xdeadbeef + length) | 0;
  let b = a;
  let c = a;
  for (let at = 0; at < length; at += 12) {
    a = (a + paddedWordAt(bytes, at, length)) | 0;
    b = (b + paddedWordAt(bytes, at + 4, length)) | 0;
    c = (c + paddedWordAt(bytes, at + 8, length)) | 0;
    if (at + 12 < length) {
      a = (a - c) ^ rotate(c, 4);
      c = (c + b) | 0;
      b = (b - a) ^ rotate(a, 6);
      a = (a + c) | 0;
      c = (c - b) ^ rotate(b, 8);
      b = (b + a) | 0;
      a = (a - c) ^ rotate(c, 16);
      c = (c + b) | 0;
      b = (b - a) ^ rotate(a, 19);
      a = (a + c) | 0;
      c = (c - b) ^ rotate(b, 4);
      b = (b + a) | 0;
    } else {
      c = ((c ^ b) - rotate(b, 14)) | 0;
      a = ((a ^ c) - rotate(c, 11)) | 0;
      b = ((b ^ a) - rotate(a, 25)) | 0;
      c = ((c ^ b) - rotate(b, 16)) | 0;
      a = ((a ^ c) - rotate(c, 4)) | 0;
      b = ((b ^ a) - rotate(a, 14)) | 0;
      c = ((c ^ b) - rotate(b, 24)) | 0;
    }
  }
  return Math.abs((((b ^ c) << 16) >> 16) % count);
}

const encoder = new TextEncoder();
const scratch = new Uint8Array(MAX_CAB_BYTES);

/** The partition, of `count`, that Event Hubs sends a partition key to. */
export function partitionOf(partitionKey: string, count: number): number {
  const bytes = partitionKey.length * 3 <= scratch.length ? scratch : new Uint8Array(partitionKey.length * 3);
  return partitionOfBytes(bytes, encoder.encodeInto(partitionKey, bytes).written, count);
}

const UNDERSCORE = 0x5f;

/** The partition of a cab's `medallion_hackLicense_vendorId`, so that one partition writes one shard. */
export function shardOf(cab: Uint8Array, shards: number): number {
  for (let i = 0; i < cab.length; i++) scratch[i] = cab[i] === CAB_SEPARATOR ? UNDERSCORE : cab[i];
  return partitionOfBytes(scratch, cab.length, shards);
}
