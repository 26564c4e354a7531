import type { Field } from '../../records/mapping/kinds.js';
import type { NeedsKey } from '../../records/mapping/row-identity.js';

/** What a reading of batches must give. The less that is, the less of a file is decoded. */
export interface Wanted {
  /** Any other field may be left absent. All of them are needed for a key, or for the text of a dead letter. */
  fields: readonly Field[];
  /** In a file with no medallions, the rows that get a key. Without it, all do. */
  needsKey?: NeedsKey;
  /** No result depends on these, which tests use to reach every path with small files. */
  workers?: number;
  blockBytes?: number;
}
