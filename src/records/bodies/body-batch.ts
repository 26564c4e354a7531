import type { Conventions } from '../../domain/trip/conventions.js';
import type { Side } from '../../domain/trip/records.js';
import { Batch, emptyRows, STRIDE, type Rows } from '../batch.js';
import type { SourceRecord } from '../source-record.js';
import { MAX_BODY_BYTES, type BodyReader } from './read-body.js';
import { UsualBodies } from './usual-bodies.js';

interface ReadAsText {
  records: SourceRecord[];
  rowsOfSide?: Record<Side, SourceRecord[]>;
}

const USUAL_CAB_BYTES = 72;
const OPEN_BRACKET = 91;

/** The memory of the last batch's values, which the next one takes over. */
let spare: WeakRef<Rows['values']> | undefined;

/** A batch of the records in some bodies, which knows the body that each row came from. */
export class BodyBatch {
  readonly batch: Batch;
  /** The index of each row's body. */
  readonly bodyOfRow: number[] = [];
  private readonly bodies: unknown[] = [];
  private readonly firstRows: number[] = [];
  /** Where the first record of each usual body ends. */
  private readonly firstEnds: number[] = [];
  /** The bodies that have been read as text. A usual one is, when one of its records is rejected. */
  private readonly read = new Map<number, ReadAsText>();
  private readonly usual: UsualBodies;

  constructor(
    private readonly reader: BodyReader,
    private readonly hub: Side | undefined,
    expectedRows: number,
  ) {
    const values = spare?.deref() ?? new Float64Array(expectedRows * STRIDE);
    const cabs = new Uint8Array(expectedRows * USUAL_CAB_BYTES);
    spare = undefined;
    this.batch = new Batch({ ...emptyRows(0), values, cabs }, (row, side) => this.recordOf(row, side));
    this.usual = new UsualBodies(reader, this.batch);
  }

  add(body: unknown): void {
    const { batch } = this;
    const index = this.bodies.push(body) - 1;
    this.firstRows.push(batch.size);
    if (!(body instanceof Uint8Array && body.length <= MAX_BODY_BYTES && this.usual.add(body))) {
      const records = this.reader.read(body, this.hub);
      this.read.set(index, { records });
      for (const record of records) batch.addRecord(record, batch.size);
    }
    this.firstEnds.push(this.usual.firstEnd);
    while (this.bodyOfRow.length < batch.size) this.bodyOfRow.push(index);
  }

  /** Gives up the batch's values, once they are validated. `recordOf` does without them. */
  release(): void {
    spare = new WeakRef(this.batch.values);
    this.batch.values = new Float64Array(0);
  }

  /** What a record's dead letter keeps: the body as it came, or just that record if the body has others too. */
  keptOf(row: number, side: Side): unknown {
    const record = this.recordOf(row, side);
    const index = this.bodyOfRow[row];
    return this.read.get(index)?.records.at(-1)?.line === 1 ? this.bodies[index] : record.text;
  }

  /** How many records a body holds. A whole trip is one, though it gives a ride and a fare. */
  recordsIn(index: number): number {
    const read = this.read.get(index);
    if (read) return read.records.at(-1)?.line ?? 0;
    return (this.firstRows[index + 1] ?? this.batch.size) - this.firstRows[index];
  }

  /** The conventions that a row shows. Every batch asks this of its first rows, which must not cost a long body's text. */
  shownBy(row: number, side: Side): Conventions | undefined {
    const index = this.bodyOfRow[row];
    if (this.read.has(index) || row > this.firstRows[index]) return this.recordOf(row, side).shows;
    const body = this.bodies[index] as Uint8Array;
    const first = body.subarray(body[0] === OPEN_BRACKET ? 1 : 0, this.firstEnds[index]);
    return this.reader.read(first, this.hub).find((record) => record.side === side)?.shows;
  }

  recordOf(row: number, side: Side): SourceRecord {
    const index = this.bodyOfRow[row];
    const { records, rowsOfSide } = this.recordsOf(index);
    return (rowsOfSide?.[side] ?? records)[row - this.firstRows[index]];
  }

  private recordsOf(index: number): ReadAsText {
    let read = this.read.get(index);
    if (!read) {
      const records = this.reader.read(this.bodies[index], this.hub);
      const of = (wanted: Side): SourceRecord[] => records.filter((record) => record.side === wanted);
      this.read.set(index, (read = { records, rowsOfSide: { ride: of('ride'), fare: of('fare') } }));
    }
    return read;
  }
}
