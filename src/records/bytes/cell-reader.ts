import { LastView } from '../../domain/binary/last-view.js';
import { fastDecimal } from '../../domain/messages/amounts.js';
import { CLOCK_BYTES, fastClock, fastOffset } from '../../domain/time/time.js';
import { CAB_SEPARATOR, NO_LICENSE } from '../../domain/trip/trip-key.js';
import { BY_ID, COLUMN, type Batch } from '../batch.js';
import { isKeyedById } from '../mapping/columns.js';
import { FIELDS, fieldsOfKind, type Field, type Kind } from '../mapping/fields.js';
import { plainText, takesPlainNumbers } from '../mapping/plain-text.js';
import { setUnnamed } from '../mapping/row-identity.js';
import type { RowFormat } from '../mapping/row.js';
import { copyId, shortWord } from './words.js';

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const NO_LICENSE_BYTES = new DataView(new TextEncoder().encode(NO_LICENSE).buffer);

interface Cell {
  field: Field;
  /** Its entry in `starts` and `ends`, and its column in a batch. */
  entry: number;
  column: number;
  isPlain: boolean;
  /** For a text, the index in the batch of each short spelling that has come. */
  indexes: Map<number, number>;
}

/**
 * Fills rows of one batch straight from the bytes of records whose cells have been found. A value in the usual
 * form needs no string, and any other goes through `plainText`, so a row is what `Batch.addRecord` would add.
 */
export class CellReader {
  /** Where the cell of column `n` begins and ends is entry `n + 1`. Entry 0 stays empty. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** Whoever finds the cells shares this, since making a view costs as much as reading a few of them. */
  readonly source = new LastView();
  private readonly times: Cell[];
  private readonly numbers: Cell[];
  private readonly texts: Cell[];
  private readonly isKeyedById: boolean;
  private readonly target = new LastView();

  constructor(
    private readonly format: RowFormat,
    width: number,
    private readonly batch: Batch,
    wanted: readonly Field[] = FIELDS,
  ) {
    const { columns } = format;
    const cellsOf = (...kinds: Kind[]): Cell[] =>
      fieldsOfKind(...kinds)
        .filter((field) => wanted.includes(field))
        .filter((field) => columns[field] >= 0 || plainText(format, field, ''))
        .map((field) => ({
          field,
          entry: columns[field] + 1,
          column: COLUMN[field],
          isPlain: takesPlainNumbers(format, field),
          indexes: new Map(),
        }));
    this.times = cellsOf('time');
    this.numbers = cellsOf('amount', 'count', 'degrees');
    this.texts = cellsOf('code', 'revision');
    this.isKeyedById = isKeyedById(columns);
    const entries = Math.max(width, ...Object.values(columns)) + 2;
    this.starts = new Int32Array(entries);
    this.ends = new Int32Array(entries);
  }

  /** Fills the row at `at`. False if the record must be read as text, to say what is wrong with it. */
  fill(bytes: Uint8Array, at: number): boolean {
    const { starts, ends } = this;
    const { values } = this.batch;
    for (const cell of this.times) {
      const start = starts[cell.entry];
      const end = ends[cell.entry];
      const clock = fastClock(bytes, start, end);
      const offset = end - start > CLOCK_BYTES ? fastOffset(bytes, start + CLOCK_BYTES, end) : 0;
      if (!Number.isNaN(clock + offset)) {
        values[at + cell.column] = clock;
        if (end - start > CLOCK_BYTES) values[at + cell.column + 1] = offset;
      } else if (start < end && !this.fromText(bytes, cell, at)) return false;
    }
    for (const cell of this.numbers) {
      const start = starts[cell.entry];
      const end = ends[cell.entry];
      const value = cell.isPlain ? fastDecimal(bytes, start, end) : NaN;
      if (!Number.isNaN(value)) values[at + cell.column] = value;
      else if (start < end && !this.fromText(bytes, cell, at)) return false;
    }
    for (const cell of this.texts) {
      const word = shortWord(bytes, starts[cell.entry], ends[cell.entry]);
      const index = cell.indexes.get(word);
      if (index !== undefined) values[at + cell.column] = index;
      else if (!this.fromText(bytes, cell, at)) return false;
      else if (word >= 0) cell.indexes.set(word, values[at + cell.column] | 0);
    }
    return (this.isKeyedById || !Number.isNaN(values[at + COLUMN.pickupTime])) && this.fillCab(bytes, at);
  }

  private fromText(bytes: Uint8Array, { field, entry }: Cell, at: number): boolean {
    const written = decoder.decode(bytes.subarray(this.starts[entry], this.ends[entry]));
    const text = plainText(this.format, field, written);
    return text !== undefined && (text === '' || this.batch.setValue(at, field, text));
  }

  private fillCab(bytes: Uint8Array, at: number): boolean {
    const { batch, starts, ends } = this;
    const { columns } = this.format;
    const { values } = batch;
    if (columns.medallion < 0) {
      setUnnamed(batch, at);
      return columns.hackLicense < 0;
    }
    const medallion = columns.medallion + 1;
    const license = columns.hackLicense + 1;
    const vendor = columns.vendorId + 1;
    const medallionBytes = ends[medallion] - starts[medallion];
    const licenseBytes = this.isKeyedById ? NO_LICENSE.length : ends[license] - starts[license];
    const vendorBytes = ends[vendor] - starts[vendor];
    // Words such as NULL stand for no vendor, or for no trip id.
    if (batch.texts[values[at + COLUMN.vendorId] | 0].length !== vendorBytes) return false;
    if (this.isKeyedById && !(values[at + COLUMN.tripId] > 0)) return false;

    const cabs = batch.roomForCab(medallionBytes + licenseBytes + vendorBytes + 2);
    const from = this.source.of(bytes);
    const to = this.target.of(cabs);
    const licenseAt = batch.cabEnd + medallionBytes + 1;
    const vendorAt = licenseAt + licenseBytes + 1;
    cabs[licenseAt - 1] = cabs[vendorAt - 1] = CAB_SEPARATOR;
    const isCopied =
      copyId(from, starts[medallion], ends[medallion], to, batch.cabEnd) &&
      (this.isKeyedById
        ? copyId(NO_LICENSE_BYTES, 0, licenseBytes, to, licenseAt)
        : copyId(from, starts[license], ends[license], to, licenseAt)) &&
      copyId(from, starts[vendor], ends[vendor], to, vendorAt);
    if (!isCopied) return false;
    if (this.isKeyedById) values[at + BY_ID] = 1;
    values[at + COLUMN.medallion] = medallionBytes;
    values[at + COLUMN.hackLicense] = licenseBytes;
    batch.endCab(at, vendorAt + vendorBytes);
    return true;
  }
}
