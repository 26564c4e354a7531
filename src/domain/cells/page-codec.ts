// A page is stored by columns, each named by an id, so a new field needs no new format version.
import { ByteReader, ByteWriter, type Format } from '../binary/bytes.js';
import { readColumn, writeColumn } from '../binary/columns.js';
import {
  CORE_WORDS,
  degreesAt,
  FIELD,
  isText,
  packDegrees,
  PACKED_FIELDS,
  wholeOfWord,
  wordOfWhole,
  type PackedField,
} from '../trip/packed-fields.js';
import { hasSide, keepsCab, PLACES, WORDS } from '../trip/packed-trip.js';
import { markCards } from '../trip/cards.js';
import { Texts } from '../trip/texts.js';
import type { Page } from './page.js';
import { TripSet } from './trip-set.js';

const FORMAT: Format = { letter: 'P', version: 2 };
const FIRST_VERSION_WORDS = 8;

/** What one Table Storage entity holds. */
export const MAX_PAGE_BYTES = 785_000;

/** Degrees with at most seven decimals take one word, and no bit is lost. */
const PER_DEGREE = 1e7;

/**
 * A field's columns are its first word, its second, and its degrees as whole numbers. Their ids begin at 15, and
 * a core word's id is its index.
 */
const FIRST = 0;
const SECOND = 1;
const SCALED = 2;
const columnId = (field: PackedField, form: number): number => 12 + field.id * 3 + form;

const COLUMNS = new Map<number, { word: number; scaled: boolean }>([
  ...Array.from({ length: CORE_WORDS }, (_, word) => [word, { word, scaled: false }] as const),
  ...PACKED_FIELDS.flatMap((field) =>
    (field.type === 'degrees' ? [FIRST, SECOND, SCALED] : [FIRST]).map(
      (form) =>
        [
          columnId(field, form),
          { word: field.word + (form === SECOND ? 1 : 0), scaled: form === SCALED },
        ] as const,
    ),
  ),
]);

/** False if some of the degrees have more decimals. */
function scaleDegrees({ words, size }: TripSet, word: number, out: Int32Array): boolean {
  for (let index = 0; index < size; index++) {
    const degrees = degreesAt(words, index * WORDS + word);
    const scaled = Math.round(degrees * PER_DEGREE);
    if (Number.isNaN(degrees)) out[index] = 0;
    else if (scaled / PER_DEGREE === degrees && Math.abs(degrees) <= 180) out[index] = wordOfWhole(scaled);
    else return false;
  }
  return true;
}

function writeTrips(out: ByteWriter, trips: TripSet): void {
  const { words, size } = trips;
  const column = new Int32Array(size);
  // Only the texts that are still in use are listed.
  const texts = new Texts();
  const write = (id: number, word: number): void => writeColumn(out, id, words, word, WORDS, size);
  for (let word = 0; word < CORE_WORDS; word++) write(word, word);
  for (const field of PACKED_FIELDS) {
    if (field.type === 'degrees' && scaleDegrees(trips, field.word, column)) {
      writeColumn(out, columnId(field, SCALED), column, 0, 1, size);
    } else if (isText(field) && trips.texts.listed.length > 0) {
      for (let index = 0; index < size; index++)
        column[index] = texts.adopt(words[index * WORDS + field.word], trips.texts);
      writeColumn(out, columnId(field, FIRST), column, 0, 1, size);
    } else {
      for (let word = field.word; word < field.end; word++) write(columnId(field, word - field.word), word);
    }
  }
  out.unsigned(0);
  out.unsigned(texts.listed.length);
  for (const text of texts.listed) out.text(text);
}

function readTrips(input: ByteReader, size: number): TripSet {
  const words = new Int32Array(size * WORDS);
  for (let next = input.unsigned(); next > 0; next = input.unsigned()) {
    const column = COLUMNS.get(next - 1);
    // To pass over it would lose the field when the page is next written.
    if (!column) throw input.newer('a field that this release does not know');
    readColumn(input, words, column.word, WORDS, size);
    if (!column.scaled) continue;
    for (let at = column.word; at < words.length; at += WORDS) {
      if (words[at] !== 0) packDegrees(wholeOfWord(words[at]) / PER_DEGREE, words, at);
    }
  }
  return new TripSet(words, new Texts(Array.from({ length: input.unsigned() }, () => input.text())));
}

function readFirstVersion(input: ByteReader, size: number): TripSet {
  const stored = new Int32Array(input.raw(size * FIRST_VERSION_WORDS * 4).slice().buffer);
  const words = new Int32Array(size * WORDS);
  for (let index = 0, at = 0; index < size; index++, at += WORDS) {
    for (let word = 0; word < FIRST_VERSION_WORDS; word++)
      words[at + word] = stored[index * FIRST_VERSION_WORDS + word];
    if (hasSide(words, at, 'ride')) words[at + FIELD.firstPlaces.word] = wordOfWhole(words[at + PLACES]);
  }
  return new TripSet(words);
}

export function encodePage({ version, id, sealed, boundaries, trips, cabs }: Page): Uint8Array {
  const out = new ByteWriter(FORMAT, trips.size * 96);
  out.unsigned(version);
  out.unsigned(sealed ? 1 : 0);
  out.unsigned(trips.size);
  out.unsigned(id);
  out.text(boundaries);
  writeTrips(out, trips);
  // A waiting half's cab is only for people, so it gives way when the entity is full.
  let room = MAX_PAGE_BYTES - out.finishedLength - trips.size * 2;
  for (let index = 0; index < trips.size; index++) {
    if (!keepsCab(trips.words, index * WORDS)) continue;
    const cab = cabs[index];
    const kept = cab && (room -= cab.length) >= 0 ? cab : undefined;
    out.unsigned(kept?.length ?? 0);
    if (kept) out.raw(kept);
  }
  return out.finish();
}

/** `name` is for the error, should the bytes be damaged. */
export function decodePage(bytes: Uint8Array, name: string): Page {
  const input = new ByteReader(bytes, FORMAT, name);
  const version = input.unsigned();
  const sealed = input.unsigned() === 1;
  const size = input.unsigned();
  const [id, boundaries] = input.version === 1 ? [0, ''] : [input.unsigned(), input.text()];
  const trips = input.version === 1 ? readFirstVersion(input, size) : readTrips(input, size);
  markCards(trips.words, WORDS, trips.texts);
  const cabs: Page['cabs'] = [];
  for (let index = 0; index < size; index++) {
    const length = keepsCab(trips.words, index * WORDS) ? input.unsigned() : 0;
    cabs.push(length > 0 ? input.raw(length) : undefined);
  }
  input.end();
  return { version, id, sealed, boundaries, trips, cabs };
}
