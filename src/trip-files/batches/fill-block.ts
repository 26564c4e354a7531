import { Batch, emptyRows, type Rows } from '../../records/batch.js';
import { CsvRows } from '../../records/bytes/csv-rows.js';
import type { Layout } from '../../records/csv/layout.js';
import type { Field } from '../../records/mapping/kinds.js';

/** Whole lines of a file. The `values` and `cabs` of an earlier block are written over, to spare the collector. */
export interface Block extends Partial<Pick<Rows, 'values' | 'cabs'>> {
  layout: Layout;
  fields: readonly Field[];
  bytes: Uint8Array<ArrayBuffer>;
}

/** It has a row for each line. One with no sides must be read as text. */
export interface FilledBlock extends Rows {
  bytes: Uint8Array<ArrayBuffer>;
  /** Where each line begins, and then where the block ends. */
  starts: Int32Array<ArrayBuffer>;
}

const USUAL_LINE_BYTES = 100;

function noRecord(): never {
  throw new Error('A block has no records until it is back with its file.');
}

export function fillBlock({ layout, fields, bytes, ...spare }: Block): FilledBlock {
  const room = spare.values ? 0 : Math.ceil(bytes.length / USUAL_LINE_BYTES);
  const batch = new Batch({ ...emptyRows(room), ...spare }, noRecord);
  const rows = new CsvRows(layout, batch, fields);
  const starts = [0];
  for (let at = 0; at < bytes.length; starts.push(at)) at = rows.add(bytes, at, batch.size);
  const { size, values, cabs, cabEnd, texts } = batch;
  return { size, values, cabs, cabEnd, texts, bytes, starts: Int32Array.from(starts) };
}
