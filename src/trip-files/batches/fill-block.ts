import { Batch, emptyRows, STRIDE, type Rows } from '../../records/batch.js';
import { CsvRows } from '../../records/bytes/csv-rows.js';
import type { Layout } from '../../records/csv/layout.js';
import type { Field } from '../../records/mapping/fields.js';

/** Whole lines of a file. The `values` and `cabs` of an earlier block are written over, to spare the collector. */
export interface Block extends Partial<Pick<Rows, 'values' | 'cabs'>> {
  layout: Layout;
  fields: readonly Field[];
  bytes: Uint8Array;
}

/** It has a row for each line. One with no sides must be read as text. */
export interface FilledBlock extends Rows {
  bytes: Uint8Array;
  /** Where each line begins, and then where the block ends. */
  starts: Int32Array;
}

const SHORT_LINE_BYTES = 64;

/** Memory that moves between threads counts as new each time, and sets off the collector. Shared memory does not. */
const sharedFor = ({ buffer }: Uint8Array): Pick<Rows, 'values' | 'cabs'> => ({
  values: new Float64Array(
    new SharedArrayBuffer(Math.ceil(buffer.byteLength / SHORT_LINE_BYTES) * STRIDE * 8),
  ),
  cabs: new Uint8Array(new SharedArrayBuffer(buffer.byteLength)),
});

function noRecord(): never {
  throw new Error('A block has no records until it is back with its file.');
}

function copyOf(numbers: readonly number[]): Int32Array {
  const copy = new Int32Array(new SharedArrayBuffer(numbers.length * 4));
  copy.set(numbers);
  return copy;
}

export function fillBlock({ layout, fields, bytes, ...spare }: Block): FilledBlock {
  const batch = new Batch({ ...emptyRows(0), ...(spare.values ? spare : sharedFor(bytes)) }, noRecord);
  const rows = new CsvRows(layout, batch, fields);
  const starts = [0];
  for (let at = 0; at < bytes.length; starts.push(at)) at = rows.add(bytes, at, batch.size);
  const { size, values, cabs, cabEnd, texts } = batch;
  return { size, values, cabs, cabEnd, texts, bytes, starts: copyOf(starts) };
}
