import { decodeJson } from '../../domain/binary/bytes.js';
import type { DeadLetter } from '../../domain/dead-letters/dead-letter.js';
import type { DeadLetterStore } from '../../pipeline/ports/dead-letter-store.js';
import type { BlobContainer } from './blob-container.js';

/** One JSON blob a letter. */
export const blobDeadLetters = (blobs: BlobContainer): DeadLetterStore => ({
  put: (name, letter) =>
    blobs.put(name, Buffer.from(JSON.stringify(letter)), {
      conditions: { ifNoneMatch: '*' },
      blobHTTPHeaders: { blobContentType: 'application/json' },
    }),
  async get(name) {
    const json = await blobs.get(name);
    return json && decodeJson<DeadLetter>(json, `the dead letter ${name}`, ['side', 'reason', 'body']);
  },
  names: (prefix) => blobs.names(prefix),
  remove: (name) => blobs.remove(name),
});
