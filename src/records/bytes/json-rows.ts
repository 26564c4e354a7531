import { bitsOf, type Batch } from '../batch.js';
import { fieldsOfKind } from '../mapping/fields.js';
import type { RowFormat } from '../mapping/row.js';
import { CellReader } from './cell-reader.js';

const SPACE = 32;
const QUOTE = 34;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const NINE = 57;
const BACKSLASH = 92;
const CLOSE_BRACE = 125;
const DELETE = 127;

/** A lead has at least five bytes, and is compared four at a time. Its last word overlaps the one before. */
interface Lead {
  length: number;
  words: number[];
}

function leadOf(text: string): Lead {
  const bytes = Buffer.from(text);
  const { length } = bytes;
  const wordAt = (_: unknown, word: number): number => bytes.readInt32LE(Math.min(word * 4, length - 4));
  return { length, words: Array.from({ length: Math.ceil(length / 4) }, wordAt) };
}

function hasLead(view: DataView, at: number, { length, words }: Lead): boolean {
  const last = words.length - 1;
  for (let word = 0; word < last; word++)
    if (view.getInt32(at + word * 4, true) !== words[word]) return false;
  return view.getInt32(at + length - 4, true) === words[last];
}

function digitsEnd(bytes: Uint8Array, at: number): number {
  while (bytes[at] >= ZERO && bytes[at] <= NINE) at++;
  return at;
}

/** Where a JSON number with no exponent ends, or -1. One that stands for a text must be just digits. */
function numberEnd(bytes: Uint8Array, start: number, isText: boolean): number {
  const first = bytes[start] === MINUS && !isText ? start + 1 : start;
  const point = digitsEnd(bytes, first);
  if (point === first || (bytes[first] === ZERO && point > first + 1)) return -1;
  if (bytes[point] !== POINT || isText) return point;
  const end = digitsEnd(bytes, point + 1);
  return end > point + 1 ? end : -1;
}

/** Where a JSON string of ASCII with no escape ends, past its quote, or -1. */
function stringEnd(bytes: Uint8Array, start: number): number {
  for (let at = start + 1; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) return at + 1;
    if (byte < SPACE || byte >= DELETE || byte === BACKSLASH) break;
  }
  return -1;
}

/** What comes before each value of the flat object that a text begins with, such as `,"vendorId":`. */
export const leadsOf = (text: string): string[] => text.split('}', 1)[0].match(/(^\{|, ?)"\w+": ?/g) ?? [];

/** Fills a batch from flat JSON objects that all have the same members in the same order, as bytes. */
export class JsonRows {
  private readonly cells: CellReader;
  private readonly leads: Lead[];
  private readonly isText: boolean[];
  private readonly sides: number;

  constructor(
    format: RowFormat,
    leads: readonly string[],
    private readonly batch: Batch,
  ) {
    this.cells = new CellReader(format, leads.length, batch);
    this.leads = leads.map(leadOf);
    const texts = fieldsOfKind('id', 'code', 'revision').map((field) => format.columns[field]);
    this.isText = leads.map((_, member) => texts.includes(member));
    this.sides = bitsOf(format.sides);
  }

  /** Adds a row for the object that begins at `at`, and gives where it ends. It gives -1 for any other text. */
  add(bytes: Uint8Array, at: number, origin: number): number {
    const { leads } = this;
    const { starts, ends } = this.cells;
    const view = this.cells.source.of(bytes);
    for (let member = 0; member < leads.length; member++) {
      const start = at + leads[member].length;
      if (start > bytes.length || !hasLead(view, at, leads[member])) return -1;
      const quotes = bytes[start] === QUOTE ? 1 : 0;
      at = quotes ? stringEnd(bytes, start) : numberEnd(bytes, start, this.isText[member]);
      if (at < 0) return -1;
      starts[member + 1] = start + quotes;
      ends[member + 1] = at - quotes;
    }
    if (bytes[at] !== CLOSE_BRACE) return -1;
    return this.cells.fill(bytes, this.batch.addRow(this.sides, origin)) ? at + 1 : -1;
  }
}
