// The key of a row that has no medallion is a digest of what its fields mean, not of how they are written, and then
// `-2`, `-3` and so on for the later of identical rows. Stored trips are keyed by this: a change counts them twice.
import { COLUMN, ORDINAL, STRIDE, type Batch } from '../batch.js';
import type { Columns } from './columns.js';
import type { Field } from './fields.js';
import type { Numbering } from './numbering.js';
import { RowDigest, secondsOf, valueOf } from './row-digest.js';
import { NO_LICENSE } from '../../domain/trip/trip-key.js';

/** Stored keys were made with `CRD` for these payments. It is no rule of what a card is. */
const DIGESTED_AS_CRD = /^(?:(?:credit[ _-]?)?card\.?|(?:crd|cre|credit)\.)$/i;

const digit = (word: number, shift: number): number => '0123456789ABCDEF'.charCodeAt((word >>> shift) & 15);

/** `R` and 16 hex digits, made in one piece: a joined text is copied again when it is first read. */
// prettier-ignore
const nameOf = ({ high: h, low: l }: RowDigest): string =>
  String.fromCharCode(
    82,
    digit(h, 28), digit(h, 24), digit(h, 20), digit(h, 16), digit(h, 12), digit(h, 8), digit(h, 4), digit(h, 0),
    digit(l, 28), digit(l, 24), digit(l, 20), digit(l, 16), digit(l, 12), digit(l, 8), digit(l, 4), digit(l, 0),
  );

const NAME_BYTES = 17;

const withColumns = (fields: Field[]): { field: Field; column: number }[] =>
  fields.map((field) => ({ field, column: COLUMN[field] }));

const TIMES = withColumns(['pickupTime', 'dropoffTime']);
const TEXTS = withColumns(['vendorId', 'pickupLocationId', 'dropoffLocationId', 'paymentType']);
// prettier-ignore
const NUMBERS = withColumns([
  'rateCode', 'passengerCount', 'tripDistanceInMiles', 'pickupLon', 'pickupLat', 'dropoffLon', 'dropoffLat',
  'fareAmount', 'surcharge', 'mtaTax', 'tipAmount', 'tollsAmount', 'totalAmount',
]);

interface Keyless {
  columns: Columns;
  undigested: readonly Field[];
}

/** How to read a row's fields, from its text or from a batch. */
interface Values {
  time(field: Field, column: number): number;
  text(field: Field, column: number): string;
  number(field: Field, column: number): number;
}

function medallionOf(
  { columns, undigested }: Keyless,
  row: Values,
  numbering: Numbering | undefined,
): string {
  const digest = new RowDigest();
  const has = (field: Field): boolean => undigested.length === 0 || !undigested.includes(field);
  for (const { field, column } of TIMES) digest.time(has(field) ? row.time(field, column) : NaN);
  for (const { field, column } of TEXTS) {
    const text = has(field) ? row.text(field, column) : '';
    digest.text(field === 'paymentType' && text.length > 3 && DIGESTED_AS_CRD.test(text) ? 'CRD' : text);
  }
  for (const { field, column } of NUMBERS) digest.number(has(field) ? row.number(field, column) : NaN);
  digest.word(0);
  const ordinal =
    numbering?.next(digest, columns.tripId < 0 ? undefined : row.text('tripId', COLUMN.tripId)) ?? 1;
  return ordinal > 1 ? `${nameOf(digest)}-${ordinal}` : nameOf(digest);
}

/** Without `numbering`, every row is taken for the first of its kind. */
export function medallionOfTexts(
  format: Keyless,
  texts: Partial<Record<Field, string>>,
  numbering?: Numbering,
): string {
  const text = (field: Field): string => texts[field] ?? '';
  const row: Values = {
    text,
    time: (field) => secondsOf(text(field)),
    number: (field) => valueOf(text(field)),
  };
  return medallionOf(format, row, numbering);
}

/** Marks a row of a batch as one that has no key yet, and would have one of the usual length. */
export function setUnnamed({ values }: Batch, at: number): void {
  values[at + COLUMN.medallion] = NAME_BYTES;
  values[at + COLUMN.hackLicense] = NO_LICENSE.length;
}

/** Numbers a row of a batch once, whether it is named first or read again as text. */
export const numberingOfRow = (
  { values }: Batch,
  row: number,
  numbering: Numbering | undefined,
): Numbering => ({
  next: (digest, tripId) => (values[row * STRIDE + ORDINAL] ||= numbering?.next(digest, tripId) ?? 1),
});

/** Whether the row that begins at `values[at]` needs its key. */
export type NeedsKey = (values: Float64Array, at: number) => boolean;

/** Gives keys to the rows of a batch from `first` up to `end`, unless their format has keys of its own. */
export function nameRows(
  batch: Batch,
  first: number,
  end: number,
  format: Keyless,
  numbering: Numbering,
  needsKey?: NeedsKey,
): void {
  if (format.columns.medallion >= 0) return;
  const { values, texts } = batch;
  let at = 0;
  const current: Values = {
    time: (_, column) => values[at + column] - (values[at + column + 1] || 0),
    text: (_, column) => texts[values[at + column] || 0],
    number: (_, column) => values[at + column],
  };
  for (let row = first; row < end; row++) {
    at = row * STRIDE;
    if (needsKey && !needsKey(values, at)) continue;
    const medallion = medallionOf(format, current, numberingOfRow(batch, row, numbering));
    batch.setCab(at, {
      medallion,
      hackLicense: NO_LICENSE,
      vendorId: current.text('vendorId', COLUMN.vendorId),
    });
  }
}
