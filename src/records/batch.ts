// A batch is a table of numbers, with a row for each record and a column for each field. A format fills it with
// what the records state, and judges nothing: that is left to validate.ts.
import { parseAmount, parseDecimal } from '../domain/messages/amounts.js';
import { parseTime } from '../domain/time/time.js';
import type { Side, TripKey } from '../domain/trip/records.js';
import { canonical, writeCab } from '../domain/trip/trip-key.js';
import { KINDS, type Field } from './mapping/fields.js';
import type { SourceRecord } from './source-record.js';

/** The bits of the column `SIDES`. A row with neither holds no record. */
export const RIDE = 1;
export const FARE = 2;
export const bitsOf = (sides: readonly Side[]): number =>
  (sides.includes('ride') ? RIDE : 0) | (sides.includes('fare') ? FARE : 0);

export const SIDES = 0;
/** What `recordOf` needs to find the row's record again. */
export const ORIGIN = 1;
/** Where the row's cab lies in `cabs`. A row that needs no key has none, and both are NaN. */
export const CAB_START = 2;
export const CAB_END = 3;
/** In a file with no medallions, the row's number among those that look alike. */
export const ORDINAL = 4;

/** It is 1 in a row that is joined by its trip id, which its cab has as the medallion. */
export const BY_ID = 5;

let columns = BY_ID + 1;

/**
 * Each field's column. NaN is a value that is absent or cannot be read. An id is its length in bytes, and a text
 * its index in `texts`. A time is its clock reading, and has its offset in the next column.
 */
export const COLUMN = Object.fromEntries(
  Object.entries(KINDS).map(([field, kind]) => {
    const column = columns;
    columns += kind === 'time' ? 2 : 1;
    return [field, column];
  }),
) as Record<Field, number>;

/** The columns of a row. */
export const STRIDE = columns;

/** A replacement character or half a surrogate pair: two different texts could read alike. */
const BROKEN_TEXT = /[\uFFFD\p{Surrogate}]/u;

export const lengthOfId = (id: string): number => (BROKEN_TEXT.test(id) ? NaN : Buffer.byteLength(id));

/** The contents of a batch as plain data, which can be sent between threads. */
export interface Rows {
  size: number;
  values: Float64Array;
  /** The medallion, license and vendor of each row, as `writeCab` writes them, up to `cabEnd`. */
  cabs: Uint8Array;
  cabEnd: number;
  /** The first is empty. */
  texts: string[];
}

/** The way back from a row to its record as it was written, for a dead letter. */
export type RecordOf = (origin: number, side: Side) => SourceRecord;

export const emptyRows = (room: number): Rows => ({
  size: 0,
  values: new Float64Array(room * STRIDE),
  cabs: new Uint8Array(room * 32),
  cabEnd: 0,
  texts: [''],
});

export class Batch implements Rows {
  size: number;
  values: Rows['values'];
  cabs: Rows['cabs'];
  cabEnd: number;
  readonly texts: string[];
  private indexes: Map<string, number> | undefined;

  constructor(
    rows: Rows,
    private readonly findRecord: RecordOf,
  ) {
    this.size = rows.size;
    this.values = rows.values;
    this.cabs = rows.cabs;
    this.cabEnd = rows.cabEnd;
    this.texts = rows.texts;
  }

  static of(records: readonly SourceRecord[]): Batch {
    const batch = new Batch(emptyRows(records.length), (origin) => records[origin]);
    records.forEach((record, origin) => batch.addRecord(record, origin));
    return batch;
  }

  recordOf(row: number, side: Side): SourceRecord {
    return this.findRecord(this.values[row * STRIDE + ORIGIN], side);
  }

  cabOf(row: number): Uint8Array {
    return this.cabs.subarray(this.values[row * STRIDE + CAB_START], this.values[row * STRIDE + CAB_END]);
  }

  /** Some of the rows, in the same memory. */
  part(first: number, end: number): Batch {
    const values = this.values.subarray(first * STRIDE, end * STRIDE);
    return new Batch({ ...(this as Rows), size: end - first, values }, this.findRecord);
  }

  /** Adds a row with every field absent, and gives the index of its first column. */
  addRow(sides: number, origin: number): number {
    const at = this.size++ * STRIDE;
    if (at === this.values.length) {
      const grown = new Float64Array(this.size * 2 * STRIDE);
      grown.set(this.values);
      this.values = grown;
    }
    const { values } = this;
    for (let column = CAB_START; column < STRIDE; column++) values[at + column] = NaN;
    values[at + SIDES] = sides;
    values[at + ORIGIN] = origin;
    return at;
  }

  /** Adds a record from its text. One that could not be cut into fields has them all absent. */
  addRecord({ side, fields }: SourceRecord, origin: number): void {
    const at = this.addRow(side === 'ride' ? RIDE : FARE, origin);
    if (!fields) return;
    const texts: Partial<Record<Field, string>> = fields;
    for (const field in texts) {
      const text = texts[field as Field];
      if (text) this.setValue(at, field as Field, text);
    }
    this.setCab(at, fields);
  }

  /** Sets any field but an id from its plain text. False if the text has no value. */
  setValue(at: number, field: Field, text: string): boolean {
    const column = at + COLUMN[field];
    const { values } = this;
    switch (KINDS[field]) {
      case 'id':
        return true;
      case 'time': {
        const time = parseTime(text);
        values[column] = time?.hasClock ? time.local : NaN;
        values[column + 1] = time?.offset ?? NaN;
        break;
      }
      case 'amount':
        values[column] = parseAmount(text);
        break;
      case 'count':
      case 'degrees':
        values[column] = parseDecimal(text);
        break;
      default:
        values[column] = this.indexOf(text);
    }
    return !Number.isNaN(values[column]);
  }

  setCab(at: number, ids: Partial<Omit<TripKey, 'pickup'>> & { tripId?: string }): void {
    if (ids.tripId) this.values[at + BY_ID] = 1;
    const medallion = canonical(ids.medallion);
    const hackLicense = canonical(ids.hackLicense);
    const vendorId = canonical(ids.vendorId);
    this.values[at + COLUMN.medallion] = lengthOfId(medallion);
    this.values[at + COLUMN.hackLicense] = lengthOfId(hackLicense);
    const cabs = this.roomForCab((medallion.length + hackLicense.length + vendorId.length) * 3 + 2);
    this.endCab(at, writeCab({ medallion, hackLicense, vendorId }, cabs, this.cabEnd));
  }

  /** The memory in which a cab of up to so many bytes can be written, from `cabEnd` on. */
  roomForCab(bytes: number): Uint8Array {
    // A cab is copied four bytes at a time, and so may be read past its end.
    const needed = this.cabEnd + bytes + 4;
    if (needed > this.cabs.length) {
      const grown = new Uint8Array(needed * 2);
      grown.set(this.cabs);
      this.cabs = grown;
    }
    return this.cabs;
  }

  endCab(at: number, end: number): void {
    this.values[at + CAB_START] = this.cabEnd;
    this.values[at + CAB_END] = this.cabEnd = end;
  }

  indexOf(text: string): number {
    const indexes = (this.indexes ??= new Map(this.texts.map((each, index) => [each, index])));
    let index = indexes.get(text);
    if (index === undefined) indexes.set(text, (index = this.texts.push(text) - 1));
    return index;
  }
}
