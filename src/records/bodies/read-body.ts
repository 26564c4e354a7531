// Reads the records in the body of an event or a post: one or many, as JSON or CSV, packed or wrapped.
import { gunzipSync } from 'node:zlib';
import { MAX_NESTING, textOf } from '../../domain/messages/body.js';
import { SIDES, type Side } from '../../domain/trip/records.js';
import { RowReader } from '../csv/row-reader.js';
import { isKeyedById, sidesShown } from '../mapping/columns.js';
import { BodyNumbering, type Numbering } from '../mapping/numbering.js';
import { recordsOfCells, unreadable } from '../mapping/row.js';
import type { Mapping } from '../options.js';
import type { SourceRecord } from '../source-record.js';
import { openEnvelope, type Change } from './envelopes.js';
import { bareLine, isObject, isTooDeep, membersOf, parseJson, type JsonObject } from './json.js';
import { Shapes } from './shapes.js';

/** Of a body as it comes, and of all that is unpacked from it. */
export const MAX_BODY_BYTES = 8 * 1024 * 1024;
export const TOO_LONG = `longer than the limit of ${MAX_BODY_BYTES / 1024 / 1024} MiB`;
const MOST_WRAPPINGS = 8;
/** A few bytes of gzip can hold millions of empty records, which no instance has the memory for. */
const MOST_RECORDS = 100_000;

class TooManyRecords extends Error {}

const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

function problemOfCsv(text: string, header: string, [first]: readonly (SourceRecord | undefined)[]): string {
  if (text.includes('\uFFFD')) return 'the body is not valid UTF-8';
  if (/^[[{]/m.test(text))
    return 'the body has other text before its JSON, such as a comment or a code fence';
  if (header) return 'the body has a header and no row';
  return first && !first.fields && /[,;|\t]/.test(text)
    ? first.problem
    : 'the body is neither JSON nor rows of CSV';
}

/** Reads bodies by one mapping. It never throws: what cannot be read becomes a record that says why. */
export class BodyReader {
  readonly shapes: Shapes;

  constructor(readonly mapping: Mapping = {}) {
    this.shapes = new Shapes(mapping);
  }

  /** `hub` is the side of a record that does not show its own, such as a void. A record's `line` counts from 1. */
  read(body: unknown, hub?: Side, file = ''): SourceRecord[] {
    const reading = new Reading(this, hub, file);
    try {
      reading.body(body, 0);
      return reading.records;
    } catch (error) {
      if (!(error instanceof TooManyRecords)) throw error;
      const problem = `the body has more than the limit of ${MOST_RECORDS.toLocaleString('en-US')} records`;
      return unreadable([hub ?? SIDES[0]], { file, line: 1 }, textOf(body), problem);
    }
  }
}

class Reading {
  readonly records: SourceRecord[] = [];
  private readonly numbering: Numbering = new BodyNumbering();
  private line = 0;
  private unpackedBytes = 0;

  constructor(
    private readonly reader: BodyReader,
    private readonly hub: Side | undefined,
    private readonly file: string,
  ) {}

  /** A body is bytes, text, or a value that the host or an envelope has already parsed. */
  body(body: unknown, depth: number): void {
    if (body === undefined || body === null) return;
    if (depth > MOST_WRAPPINGS)
      return this.reject(body, `the body is wrapped more than ${MOST_WRAPPINGS} times`);
    if (!(body instanceof Uint8Array) && typeof body !== 'string') return this.json(body, depth);
    if (Buffer.byteLength(body) > MAX_BODY_BYTES) return this.reject(body, `the body is ${TOO_LONG}`);
    if (body instanceof Uint8Array && isGzip(body)) return this.gzip(body, depth);
    const text = textOf(body).trim();
    if (text === '' || text === 'null') return;
    if (text.startsWith('{') || text.startsWith('[')) return this.jsonText(text, depth);
    // The Event Hubs SDK puts a string body in JSON's quotes.
    const unquoted = text.startsWith('"') ? parseJson(text) : undefined;
    return typeof unquoted === 'string' ? this.body(unquoted, depth + 1) : this.csv(text);
  }

  private gzip(bytes: Uint8Array, depth: number): void {
    let unpacked: Buffer;
    try {
      unpacked = gunzipSync(bytes, { maxOutputLength: Math.max(MAX_BODY_BYTES - this.unpackedBytes, 1) });
    } catch (error) {
      const isTooLong = (error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE';
      if (isTooLong) this.unpackedBytes = MAX_BODY_BYTES;
      return this.reject(
        bytes,
        isTooLong ? `unpacked, the body is ${TOO_LONG}` : 'the gzip is damaged or cut short',
      );
    }
    this.unpackedBytes += unpacked.length;
    this.body(unpacked, depth + 1);
  }

  private jsonText(text: string, depth: number): void {
    const whole = parseJson(text);
    if (whole !== undefined) return this.json(whole, depth, text);
    const lines = text.split(/[\r\n]+/).filter((line) => bareLine(line) !== '');
    this.expect(lines.length);
    const values = lines.map((line) => parseJson(line) ?? parseJson(bareLine(line)));
    const invalid = (some: string, what: string): void =>
      this.reject(some, `the ${what} is not valid ${some.includes('\uFFFD') ? 'UTF-8' : 'JSON'}`);
    if (lines.length === 1 || !values.some(isObject)) return invalid(text, 'body');
    lines.forEach((line, at) =>
      values[at] === undefined ? invalid(line, 'line') : this.json(values[at], depth),
    );
  }

  private json(value: unknown, depth: number, text?: string): void {
    const items: unknown[] = Array.isArray(value) ? value : [value];
    this.expect(items.length);
    for (const item of items) {
      const written = items === value ? undefined : text;
      if (isTooDeep(item)) this.reject(written ?? item, `the JSON is nested more than ${MAX_NESTING} deep`);
      else if (isObject(item)) this.object(item, depth, written ?? textOf(item));
      else this.reject(item, 'the record is not a JSON object');
    }
  }

  private object(value: JsonObject, depth: number, text: string): void {
    const opened = openEnvelope(value);
    if (opened && 'body' in opened) this.body(opened.body, depth + 1);
    else this.add(opened ? this.changed(opened.change, text) : this.recordsOf(value, text));
  }

  /**
   * A row that is deleted is void. So is one whose key has changed, or the trip would count under both. The
   * pickup is no part of the key of a row with an id, whose revision moves the trip by itself.
   */
  private changed({ before, after, revision }: Change, text: string): SourceRecord[] {
    const now = after ? this.recordsOf(after, text, revision) : [];
    const then = before ? this.recordsOf(before, text, revision) : [];
    const keyOf = ({ fields }: SourceRecord): string | undefined =>
      fields &&
      (fields.tripId?.toUpperCase() ??
        [fields.medallion, fields.hackLicense, fields.vendorId, fields.pickupTime].join('\n'));
    const isMoved = (record: SourceRecord): boolean =>
      !!(record.fields?.tripId ?? record.fields?.pickupTime) &&
      now.every((other) => other.fields && keyOf(other) !== keyOf(record));
    const voided = after ? then.filter(isMoved) : then;
    for (const { fields } of voided) if (fields) fields.void = 'true';
    return [...voided, ...now];
  }

  private recordsOf(value: JsonObject, text: string, revision?: string): SourceRecord[] {
    const { shapes, mapping } = this.reader;
    const origin = { file: this.file, line: this.line + 1 };
    const { names, cells } = membersOf(value, mapping);
    const format = shapes.ofMembers(names);
    const { columns } = format;
    const shown = sidesShown((field) => Boolean(cells[columns[field]]));
    const isVoid = shown.length === 0 && Boolean(cells[columns.void]);
    const sides = shown.length > 0 ? shown : this.hub ? [this.hub] : isVoid ? [...SIDES] : [SIDES[0]];
    // A sender of files says why a row of one could not be read, in a message with no field of a trip.
    if (typeof value.problem === 'string' && columns.pickupTime < 0 && shown.length === 0)
      return unreadable(sides, origin, text, value.problem.slice(0, 200));
    if (mapping.columns?.tripId && !isKeyedById(columns) && columns.medallion < 0)
      return unreadable(sides, origin, text, 'trip id is missing');
    const own = { ...format, sides, revision: revision ?? format.revision };
    return recordsOfCells(own, cells, origin, text, this.numbering);
  }

  private csv(text: string): void {
    let lines = text.split(/\r{0,2}\n|\r/);
    // One line may be a header.
    this.expect(lines.filter(Boolean).length - 1);
    while (lines.length > 0) {
      const shape = this.reader.shapes.ofFirstLine(lines[0]);
      const layout = shape.sides.length > 0 ? shape : { ...shape, sides: this.hub ? [this.hub] : [...SIDES] };
      const header = layout.linesAbove > 0 ? `${lines[0]}\r\n` : '';
      const rows = new RowReader(layout, this.file, 1, this.numbering);
      const read = [...rows.read({ first: 1, texts: lines }), ...rows.read()];
      const records = read.filter(({ line }) => line !== rows.otherHeaderLine);
      // Bytes of some other kind are one bad body, however many line ends they happen to have.
      if (records.length === 0 || (!header && !records.some(({ fields }) => fields)))
        this.reject(lines.slice(0, rows.otherHeaderLine).join('\n'), problemOfCsv(text, header, records));
      else this.addRows(records, header);
      lines = lines.slice((rows.otherHeaderLine ?? Infinity) - 1);
    }
  }

  /** Each keeps its header, so that its dead letter can be read alone. */
  private addRows(records: readonly SourceRecord[], header: string): void {
    records.forEach((record, index) => {
      if (record.line !== records[index - 1]?.line) this.line++;
      this.records.push({ ...record, line: this.line, text: header + record.text });
    });
  }

  private expect(records: number): void {
    if (this.line + records > MOST_RECORDS) throw new TooManyRecords();
  }

  private reject(body: unknown, problem: string): void {
    const origin = { file: this.file, line: this.line + 1 };
    this.add(unreadable([this.hub ?? SIDES[0]], origin, textOf(body), problem));
  }

  private add(records: readonly SourceRecord[]): void {
    this.records.push(...records);
    if (records.length > 0) this.line++;
  }
}
