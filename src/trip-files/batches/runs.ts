import { Batch, SIDES, STRIDE } from '../../records/batch.js';
import type { Numbering } from '../../records/mapping/numbering.js';
import { nameRows, type NeedsKey } from '../../records/mapping/row-identity.js';
import type { RowFormat } from '../../records/mapping/row.js';
import type { SourceRecord } from '../../records/source-record.js';

export interface Keying {
  format: RowFormat;
  /** Only a file with no medallions has one. */
  numbering: Numbering | undefined;
  needsKey: NeedsKey | undefined;
}

/**
 * Gives the rows of a batch in their order, with their keys. Each run of rows that a fast reader declined is read
 * as text. It stops at a row for which `readAsText` gives nothing, and returns how many rows it got through.
 */
export function* runsOf(
  batch: Batch,
  { format, numbering, needsKey }: Keying,
  readAsText: (row: number) => SourceRecord[] | undefined,
): Generator<Batch, number> {
  const isFilled = (row: number): boolean => batch.values[row * STRIDE + SIDES] !== 0;
  let row = 0;
  while (row < batch.size) {
    const first = row;
    while (row < batch.size && isFilled(row)) row++;
    if (numbering) nameRows(batch, first, row, format, numbering, needsKey);
    if (row > first) yield batch.part(first, row);

    const records: SourceRecord[] = [];
    let read: SourceRecord[] | undefined = [];
    while (row < batch.size && !isFilled(row) && (read = readAsText(row))) {
      records.push(...read);
      row++;
    }
    if (records.length > 0) yield Batch.of(records);
    if (!read) break;
  }
  return row;
}
