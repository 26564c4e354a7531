// Fills batches from the decoded columns of a Parquet row group. What a value means is worked out once for each
// distinct value of a column, by the same code that reads text.
import {
  Batch,
  bitsOf,
  CAB_END,
  CAB_START,
  COLUMN,
  emptyRows,
  ORDINAL,
  ORIGIN,
  SIDES,
  STRIDE,
  type RecordOf,
} from '../../records/batch.js';
import { isKeyedById } from '../../records/mapping/columns.js';
import { FIELDS, KINDS, type Field } from '../../records/mapping/fields.js';
import { isRoundedId, optionalId, plainId } from '../../records/mapping/numbers.js';
import { plainText, takesPlainNumbers } from '../../records/mapping/plain-text.js';
import { setUnnamed } from '../../records/mapping/row-identity.js';
import type { RowFormat } from '../../records/mapping/row.js';
import type { Chunk } from '../formats/parquet-chunks.js';
import { NO_LICENSE } from '../../domain/trip/trip-key.js';

/** A decoded column, and how its values are written as text. */
export interface Cells extends Chunk {
  textOf: (value: number | string) => string;
  /** Its values are times that say that they are instants. */
  isInstant: boolean;
}

/** A row's value is `meanings[codes[row]]`. An infinite one leaves the row to be read as text. */
interface Column {
  column: number;
  codes: Chunk['codes'];
  meanings: Float64Array;
}

/** So many rows stay in the processor's cache until they are validated. */
export const BATCH_ROWS = 1024;

/** A time before 1900 or after 2200 is rare, and may have no date. */
function withUsualTimes(times: Float64Array): Float64Array {
  const isRare = (seconds: number): boolean => seconds < -2.2e9 || seconds > 7.2e9;
  for (let at = 0; at < times.length; at++)
    if (isRare(times[at])) return times.map((time) => (isRare(time) ? Infinity : time));
  return times;
}

function fillColumn(
  values: Float64Array,
  { column, codes, meanings }: Column,
  first: number,
  size: number,
): void {
  for (let row = 0, at = 0; row < size; row++, at += STRIDE) {
    const value = meanings[codes[first + row]];
    values[at + column] = value;
    if (Math.abs(value) === Infinity) values[at + SIDES] = 0;
  }
}

export class RowGroup {
  readonly batch: Batch;
  private readonly columns: Column[] = [];
  /** Those that were decoded only for the rows that get a key. Any other row keeps an earlier row's values. */
  private readonly others: Column[] = [];

  /** `cells` has the columns that were decoded, at their places in the format. */
  constructor(
    private readonly format: RowFormat,
    private readonly cells: readonly (Cells | undefined)[],
    fields: readonly Field[],
    recordOf: RecordOf,
  ) {
    const batch = (this.batch = new Batch(emptyRows(BATCH_ROWS), recordOf));
    while (batch.size < BATCH_ROWS) batch.addRow(0, 0);
    const fillWith = (column: number, value: number): void => {
      for (let row = 0; row < BATCH_ROWS; row++) batch.values[row * STRIDE + column] = value;
    };
    // Trip ids are many, and come last so that the other texts have low indexes.
    for (const field of FIELDS.toSorted((a, b) => Number(a === 'tripId') - Number(b === 'tripId'))) {
      const own = cells[format.columns[field]];
      if (KINDS[field] === 'id') continue;
      if (own?.isInstant) fillWith(COLUMN[field] + 1, 0);
      if (own) {
        const meanings = this.meaningsOf(field, own);
        const isNeeded =
          fields.includes(field) || meanings.includes(Infinity) || meanings.includes(-Infinity);
        (isNeeded ? this.columns : this.others).push({ column: COLUMN[field], codes: own.codes, meanings });
      } else if (format.columns[field] < 0) fillWith(COLUMN[field], this.meaningOf(field, ''));
    }
  }

  /** A row's cells as text, but for those that were not decoded. */
  cellsOf(row: number): string[] {
    return this.cells.map((own) => (own ? own.textOf(own.values[own.codes[row]]) : ''));
  }

  /** Fills the batch anew, with `size` rows from `first` on. */
  fill(first: number, size: number): void {
    const { batch, format } = this;
    const { values } = batch;
    const sides = bitsOf(format.sides);
    const hasCabs = format.columns.medallion >= 0 || format.columns.hackLicense >= 0;
    batch.size = size;
    batch.cabEnd = 0;
    for (let row = 0, at = 0; row < size; row++, at += STRIDE) {
      values[at + SIDES] = sides;
      values[at + ORIGIN] = first + row;
      values[at + CAB_START] = values[at + CAB_END] = values[at + ORDINAL] = NaN;
      if (!hasCabs) setUnnamed(batch, at);
      else if (!this.fillCab(first + row, at)) values[at + SIDES] = 0;
    }
    for (const column of this.columns) fillColumn(values, column, first, size);
  }

  /** Fills the rest of a row that needs a key. */
  complete(at: number): true {
    const { values } = this.batch;
    const row = values[at + ORIGIN];
    for (const { column, codes, meanings } of this.others) values[at + column] = meanings[codes[row]];
    return true;
  }

  private fillCab(row: number, at: number): boolean {
    const { columns } = this.format;
    const idOf = (field: Field): string => {
      const own = this.cells[columns[field]];
      return own ? plainId(own.textOf(own.values[own.codes[row]])) : '';
    };
    const medallion = idOf('medallion');
    const tripId = isKeyedById(columns) ? medallion : undefined;
    const hackLicense = tripId === undefined ? idOf('hackLicense') : NO_LICENSE;
    this.batch.setCab(at, { tripId, medallion, hackLicense, vendorId: optionalId(idOf('vendorId')) });
    return optionalId(medallion) !== '' && !isRoundedId(medallion) && !isRoundedId(hackLicense);
  }

  private meaningsOf(field: Field, { values, textOf }: Cells): Float64Array {
    if (values instanceof Float64Array && takesPlainNumbers(this.format, field)) return values;
    if (values instanceof Float64Array && KINDS[field] === 'time') return withUsualTimes(values);
    const meanings = new Float64Array(values.length);
    const known = new Map<number | string, number>();
    for (let at = 0; at < values.length; at++) {
      const meaning = known.get(values[at]) ?? this.meaningOf(field, textOf(values[at]));
      known.set(values[at], (meanings[at] = meaning));
    }
    return meanings;
  }

  private meaningOf(field: Field, written: string): number {
    const text = plainText(this.format, field, written);
    if (text === '') return NaN;
    return text !== undefined && this.batch.setValue(0, field, text)
      ? this.batch.values[COLUMN[field]]
      : Infinity;
  }
}
