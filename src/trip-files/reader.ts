import type { Side } from '../domain/trip/records.js';
import type { Batch } from '../records/batch.js';
import type { Numbering } from '../records/mapping/numbering.js';
import type { RowFormat } from '../records/mapping/row.js';
import type { SourceRecord } from '../records/source-record.js';
import type { Wanted } from './batches/wanted.js';
import type { Placing } from './columns/row-format.js';
import type { Pass } from './containers/source.js';

/** One file of trips, in any format, once its layout is known. */
export interface Reader extends Placing {
  sides: Side[];
  /** None for a file of events, each of which may have other names. */
  headers: readonly string[] | undefined;
  /** Without keys, each row is a trip of its own, and a reading needs a numbering for those that look alike. */
  hasKeys: boolean;
  rowsStandAlone?: boolean;
  /** The records as text, from the start each time. A list may be empty. */
  records: (pass: Pass, numbering?: Numbering) => AsyncIterable<SourceRecord[]>;
  /** A faster way to the batches that those records would fill, if the format has one. */
  batches?: (pass: Pass, wanted: Wanted, numbering?: Numbering) => AsyncIterable<Batch>;
}

/** No two rows of a file can be versions of one trip unless they have ids or revisions. */
export const rowsStandAlone = ({ columns, revision }: RowFormat): boolean =>
  !revision &&
  [columns.medallion, columns.hackLicense, columns.tripId, columns.revision, columns.void].every(
    (column) => column < 0,
  );
