import { createHash } from 'node:crypto';

/** Bytes that do not compress, and that are the same for the same seed. */
export const someBytes = (length, seed = 'a') =>
  new Uint8Array(createHash('shake256', { outputLength: length }).update(seed).digest());

/** A deep comparison of megabytes is slow, and its message is useless. */
export const fingerprint = (bytes) => `${bytes.length} ${createHash('sha256').update(bytes).digest('hex')}`;
