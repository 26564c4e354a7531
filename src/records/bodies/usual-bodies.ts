import { COLUMN, FARE, RIDE, SIDES, STRIDE, type Batch } from '../batch.js';
import { CsvRows, suitsCsvRows } from '../bytes/csv-rows.js';
import { JsonRows, leadsOf } from '../bytes/json-rows.js';
import { BodyNumbering } from '../mapping/numbering.js';
import { nameRows } from '../mapping/row-identity.js';
import type { RowFormat } from '../mapping/row.js';
import type { BodyReader } from './read-body.js';

const LF = 10;
const CR = 13;
const SPACE = 32;
const COMMA = 44;
const OPEN_BRACKET = 91;
const CLOSE_BRACKET = 93;
const OPEN_BRACE = 123;

/** A shape is learned from so much of a body. */
const LEARNED_BYTES = 2048;
/** Trying costs more than it saves on a stream whose bodies are not in the usual form. */
const MISSES_IN_A_ROW = 8;

/** Adds a row for each record of a body. False if the body has another shape, whatever it has added by then. */
type AddRows = (bytes: Uint8Array) => boolean;

/** Where the next object begins: on the next line, or after a comma in an array. It is -1 if none follows. */
function nextObject(bytes: Uint8Array, at: number, inArray: boolean): number {
  if (!inArray && bytes[at] === CR) at++;
  if (bytes[at] !== (inArray ? COMMA : LF)) return -1;
  return bytes[at + 1] === SPACE ? at + 2 : at + 1;
}

/**
 * Fills a batch from the bytes of bodies that are flat JSON or plain CSV, where one's shape is expected of the
 * next. It adds just what `BodyReader` would find, or else nothing.
 */
export class UsualBodies {
  /** Where the first record of the last body that was added ends. */
  firstEnd = 0;
  private known: { format: RowFormat; addRows: AddRows } | undefined;
  private misses = 0;

  constructor(
    private readonly reader: BodyReader,
    private readonly batch: Batch,
  ) {}

  add(bytes: Uint8Array): boolean {
    if (this.misses >= MISSES_IN_A_ROW) return false;
    const isAdded = this.addKnown(bytes) || (this.learn(bytes) && this.addKnown(bytes));
    this.misses = isAdded ? 0 : this.misses + 1;
    return isAdded;
  }

  private addKnown(bytes: Uint8Array): boolean {
    const { batch, known } = this;
    const { size, cabEnd } = batch;
    const isKeyless = known?.format.columns.medallion === -1;
    this.firstEnd = 0;
    if (known?.addRows(bytes) && batch.size > size && this.showTheirSides(size, isKeyless)) {
      if (isKeyless) nameRows(batch, size, batch.size, known.format, new BodyNumbering());
      return true;
    }
    batch.size = size;
    batch.cabEnd = cabEnd;
    return false;
  }

  /** A record with no value for one side may not be meant to have that side. One with no key needs both. */
  private showTheirSides(first: number, isKeyless: boolean): boolean {
    const { values, size } = this.batch;
    for (let at = first * STRIDE; at < size * STRIDE; at += STRIDE) {
      const hasRide = !Number.isNaN(values[at + COLUMN.tripDistanceInMiles]);
      const hasFare = !Number.isNaN(values[at + COLUMN.fareAmount]);
      const shown = (hasRide ? RIDE : 0) | (hasFare ? FARE : 0);
      if (shown === 0 || values[at + SIDES] !== shown) return false;
      if (isKeyless && shown !== (RIDE | FARE)) return false;
    }
    return true;
  }

  private learn(bytes: Uint8Array): boolean {
    const start = Buffer.from(
      bytes.buffer,
      bytes.byteOffset,
      Math.min(bytes.length, LEARNED_BYTES),
    ).toString();
    const isJson = bytes[0] === OPEN_BRACE || bytes[0] === OPEN_BRACKET;
    const known = isJson ? this.learnJson(start.replace(/^\[/, '')) : this.learnCsv(start);
    const lacksId =
      this.reader.mapping.columns?.tripId !== undefined && known?.format.columns.medallion === -1;
    this.known = lacksId ? undefined : known;
    return this.known !== undefined;
  }

  private learnJson(start: string): typeof this.known {
    const { batch, reader } = this;
    const leads = leadsOf(start);
    const names = leads.map((lead) => lead.split('"')[1]);
    // Where a comma is the decimal mark, a number and a string of the same digits differ.
    if (names.length === 0 || new Set(names).size < names.length || reader.mapping.decimal === 'comma')
      return;
    const format = reader.shapes.ofMembers(names);
    const rows = new JsonRows(format, leads, batch);
    const addRows: AddRows = (bytes) => {
      const inArray = bytes[0] === OPEN_BRACKET;
      for (let at = inArray ? 1 : 0; at >= 0; at = nextObject(bytes, at, inArray)) {
        if (at === bytes.length) return !inArray;
        at = rows.add(bytes, at, batch.size);
        if (at < 0) return false;
        this.firstEnd ||= at;
        if (inArray ? bytes[at] === CLOSE_BRACKET && at === bytes.length - 1 : at === bytes.length)
          return true;
      }
      return false;
    };
    return { format, addRows };
  }

  private learnCsv(start: string): typeof this.known {
    const { batch, reader } = this;
    const line = /^\w[ -~\t]*(?:\r?\n|$)/.exec(start)?.[0];
    const layout = line && reader.shapes.ofFirstLine(line.replace(/\r?\n$/, ''));
    if (!layout || !suitsCsvRows(layout)) return;
    const header = new TextEncoder().encode(layout.linesAbove > 0 ? line : '');
    const rows = new CsvRows(layout, batch);
    const addRows: AddRows = (bytes) => {
      for (let at = 0; at < header.length; at++) if (bytes[at] !== header[at]) return false;
      for (let at = header.length; at < bytes.length;) {
        at = rows.add(bytes, at, batch.size);
        if (batch.values[(batch.size - 1) * STRIDE + SIDES] === 0) return false;
        this.firstEnd ||= at;
      }
      return true;
    };
    return { format: layout, addRows };
  }
}
