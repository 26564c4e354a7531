import type { DeadLetter } from '../../domain/dead-letters/dead-letter.js';

/** Values by their names, as a container keeps blobs. A failed call throws a `StoreError`. */
interface NamedStore<Value> {
  put(name: string, value: Value): Promise<void>;
  /** Throws a `DamageError` if the value is not what was put. */
  get(name: string): Promise<Value | undefined>;
  /** The names that begin with a prefix, in order. */
  names(prefix: string): AsyncIterable<string>;
  remove(name: string): Promise<void>;
}

/** Names are `deadLetterName`'s: `REASON/SIDE/DIGEST.json`. Storing a letter again changes nothing. */
export type DeadLetterStore = NamedStore<DeadLetter>;

/** The texts of the nightly backup, which are kept apart from the cells. */
export type BackupStore = NamedStore<string>;
