import type { Field } from '../../records/mapping/fields.js';
import type { NeedsKey } from '../../records/mapping/row-identity.js';

/** What a reading of batches must give. The less that is, the less of a file is decoded. */
export interface Wanted {
  /** Any other field may be left out. */
  fields: readonly Field[];
  /** A row that gets a key, or a dead letter, must have all its fields: a key is a digest of them. */
  isWhole?: boolean;
  /** In a file with no medallions, the rows that get a key. Without it, all do. */
  needsKey?: NeedsKey;
  /** No result depends on these, which tests use to reach every path with small files. */
  workers?: number;
  blockBytes?: number;
}
