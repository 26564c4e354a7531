/** Named texts, kept apart from the cells. A failed call throws a `StoreError`. */
export interface BackupStore {
  put(name: string, text: string): Promise<void>;
  /** Throws a `DamageError` if the text is not what was put. */
  get(name: string): Promise<string | undefined>;
  /** The names that begin with a prefix, in order. */
  names(prefix: string): AsyncIterable<string>;
  remove(name: string): Promise<void>;
}
