// Where the stored fields lie in a packed trip, and how each is written there. A word of 0 means absent.
import { STORED_FIELDS, type FieldName, type NumberField, type Side, type TextField } from './fields.js';
import type { Texts } from './texts.js';

/** The words of a packed trip that come before its stored fields. */
export const CORE_WORDS = 13;

export type PackedField = (NumberField | TextField) & {
  name: FieldName;
  /** Its first word within the trip, and the word after its last. */
  word: number;
  end: number;
};

let next = CORE_WORDS;

/** In the order of the table. They all have one shape, since loops over them are hot. */
export const PACKED_FIELDS: readonly PackedField[] = Object.entries<NumberField | TextField>(
  STORED_FIELDS,
).map(([name, field]) => {
  const { id, side, from, type } = field;
  const bounds = 'bounds' in field ? field.bounds : undefined;
  const word = next;
  const end = (next += type === 'degrees' ? 2 : 1);
  return { name, id, side, from, type, bounds, word, end } as PackedField;
});

/** The words of a whole packed trip. */
export const WORDS = next;

export const FIELD = Object.fromEntries(PACKED_FIELDS.map((field) => [field.name, field])) as Record<
  FieldName,
  PackedField
>;

/** A side's fields that lie in the first `width` words. */
export const fieldsOf = (side: Side, width = WORDS): PackedField[] =>
  PACKED_FIELDS.filter((field) => field.side === side && field.end <= width);

export const isText = (field: PackedField): field is PackedField & TextField =>
  field.type === 'code' || field.type === 'text';

/** Whole numbers from 0 up are one higher as words. */
export const wordOfWhole = (value: number): number => (value >= 0 ? value + 1 : value);
/** It is 0 for an absent number. */
export const wholeOfWord = (word: number): number => (word > 0 ? word - 1 : word);

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** Zero degrees are written as minus zero, whose bits are not all 0. */
export function packDegrees(degrees: number, out: Int32Array, at: number): void {
  double[0] = degrees === 0 ? -0 : degrees;
  out[at] = halves[0];
  out[at + 1] = halves[1];
}

/** It is NaN for absent degrees. */
export function degreesAt(words: Int32Array, at: number): number {
  halves[0] = words[at];
  halves[1] = words[at + 1];
  return (halves[0] | halves[1]) === 0 ? NaN : double[0] + 0;
}

export function valueAt(
  field: PackedField,
  words: Int32Array,
  at: number,
  texts: Texts,
): number | string | undefined {
  if (field.type === 'degrees') {
    const degrees = degreesAt(words, at + field.word);
    return Number.isNaN(degrees) ? undefined : degrees;
  }
  const word = words[at + field.word];
  return word === 0 ? undefined : isText(field) ? texts.textOf(word) : wholeOfWord(word);
}
