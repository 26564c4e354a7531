import { firstConventions, type Conventions } from '../../domain/trip/conventions.js';
import { UsageError } from '../../domain/errors.js';
import type { Source } from '../containers/source.js';
import { areInstants, TIMES_SAMPLED } from '../../domain/time/instants.js';
import type { ColumnMap } from './column-map.js';
import { orderShown, plainTime, timeOfNumber, type DateOrder } from '../../records/mapping/dates.js';
import { beforeBreak, quoted } from '../faults.js';
import { HalfConverted, type DateCell } from './half-converted.js';
import { markShown } from '../../records/mapping/numbers.js';
import type { DecimalMark, Field, ReadOptions } from '../../records/options.js';
import { conventionsShown, type RowFormat } from '../../records/mapping/row.js';
import { COUNTED, fieldsOfKind } from '../../records/mapping/fields.js';

export interface Row {
  line: number;
  cells: readonly string[];
}

/** What a reader has learned of a file, from which the way that it writes dates and numbers is worked out. */
export interface Survey extends ColumnMap {
  file: string;
  /** The first rows. */
  sample: Row[];
  /** Every row from the start. It is read only for as long as something about the dates is open. */
  rows: () => AsyncIterable<Row[]>;
  /** Whether the format itself makes a point the decimal mark, when the numbers do not say otherwise. */
  pointIsUsual: boolean;
  /** A sheet of a workbook, or a pipe, which is not read ahead without need. */
  medium?: 'workbook' | 'pipe';
}

export const mediumOf = ({ isSheet, storedBytes }: Source): Survey['medium'] =>
  isSheet ? 'workbook' : storedBytes === 0 ? 'pipe' : undefined;

export const AMOUNTS = fieldsOfKind('amount');
export const DEGREES = fieldsOfKind('degrees');

const valueOf = (row: Row, column: number): string => row.cells[column]?.trim() ?? '';

function findDecimals(survey: Survey, given: DecimalMark | undefined): RowFormat['decimals'] {
  const { file, columns, sample } = survey;
  const margins = new Map<Field, number>();
  for (const field of given ? [] : [...AMOUNTS, ...DEGREES]) {
    const marks = columns[field] < 0 ? [] : sample.map((row) => markShown(valueOf(row, columns[field])));
    margins.set(field, marks.filter((m) => m === 'point').length - marks.filter((m) => m === 'comma').length);
  }
  const commonest = (fields: Field[]): DecimalMark | undefined => {
    const margin = fields.reduce((sum, field) => sum + (margins.get(field) ?? 0), 0);
    return margin === 0 ? undefined : margin > 0 ? 'point' : 'comma';
  };
  const ofFile = given ?? commonest(AMOUNTS) ?? commonest(DEGREES);
  for (const row of ofFile ? [] : sample) {
    const value = COUNTED.map((field) => valueOf(row, columns[field])).find(
      (text) => markShown(text) === 'either' && (text.includes(',') || !survey.pointIsUsual),
    );
    if (value === undefined) continue;
    throw new UsageError(
      `${file}, line ${row.line}: the mark in ${quoted(value)} may be a decimal mark or a thousands mark, ` +
        'and no other number settles it. Add --decimal point or --decimal comma',
    );
  }
  const otherwise = ofFile ?? (survey.pointIsUsual ? 'point' : undefined);
  return Object.fromEntries(AMOUNTS.map((field) => [field, commonest([field]) ?? otherwise]));
}

/** The rows from the start, for as long as something is open. */
async function* readAhead(survey: Survey, isDone: () => boolean): AsyncGenerator<Row[]> {
  for await (const rows of isDone() ? [] : beforeBreak(survey.rows())) {
    yield rows;
    if (isDone()) break;
  }
}

const ORDER_FLAGS = '--date-order month-first or --date-order day-first';

async function findDateOrder(survey: Survey, warn: ReadOptions['warn']): Promise<DateOrder | undefined> {
  /** The dates that the file has shown so far, by what each says of the order. */
  const seen = new Map<ReturnType<typeof orderShown>, { count: number; text: string; line: number }>();
  function see(row: Row): void {
    for (const column of [survey.columns.pickupTime, survey.columns.dropoffTime]) {
      const text = valueOf(row, column);
      const shown = orderShown(text);
      if (shown === undefined) continue;
      const first = seen.get(shown);
      if (first) first.count++;
      else seen.set(shown, { count: 1, text, line: row.line });
    }
  }
  survey.sample.forEach(see);
  if (seen.size === 0) return undefined;
  const isSettled = (): boolean => seen.has('month-first') || seen.has('day-first');
  for await (const rows of readAhead(survey, isSettled)) rows.forEach(see);
  const [month, day, either] = (['month-first', 'day-first', 'either'] as const).map((k) => seen.get(k));
  if (month && day) {
    const both =
      `${survey.file} has dates with the month first (${quoted(month.text)}, line ${month.line}) ` +
      `and with the day first (${quoted(day.text)}, line ${day.line})`;
    if (month.count === day.count) throw new UsageError(`${both}. Add ${ORDER_FLAGS}`);
    const order = month.count > day.count ? 'month-first' : 'day-first';
    warn?.(`${both}. Most are ${order}, so all are read that way; --date-order changes that.`);
    return order;
  }
  if (month ?? day) return month ? 'month-first' : 'day-first';
  if (!either) return undefined;
  if (survey.isPortal && /[AP]M$/i.test(either.text)) return 'month-first';
  if (/^\d+\./.test(either.text)) {
    warn?.(
      `${survey.file}: dates such as ${quoted(either.text)} are read with the day first, ` +
        'as is usual with dots; --date-order month-first changes that.',
    );
    return 'day-first';
  }
  throw new UsageError(
    `${survey.file}, line ${either.line}: ${quoted(either.text)} is ambiguous. The day or the month may ` +
      `come first, and no date in the file settles it. Add ${ORDER_FLAGS}`,
  );
}

/** Works out how a file writes dates and numbers. Throws a `UsageError` that names a flag if it cannot. */
export async function findRowFormat(survey: Survey, options: ReadOptions): Promise<RowFormat> {
  const { sides, columns, sample, distanceUnit, undigested } = survey;
  const textsOf = (rows: Row[]): DateCell[] =>
    rows.map((row) => ({ line: row.line, text: valueOf(row, columns.pickupTime) }));
  const dates = new HalfConverted(textsOf(sample));
  // In any other file a later date as text is rejected, with the advice to give the order, which leads here.
  const mayMix = options.dateOrder !== undefined || (dates.hasTexts && !survey.isPortal);
  if (survey.medium === 'workbook' || (mayMix && survey.medium !== 'pipe'))
    for await (const rows of readAhead(survey, () => dates.isRuledOut)) dates.add(textsOf(rows));
  dates.check(survey.file);
  const numeric = sample.filter((row) => timeOfNumber(valueOf(row, columns.pickupTime)) !== undefined);
  return {
    sides,
    columns,
    decimals: findDecimals(survey, options.decimal),
    distanceUnit,
    undigested,
    needsId: options.columns?.tripId !== undefined,
    revision: options.revision,
    dateOrder: options.dateOrder ?? (await findDateOrder(survey, options.warn)),
    numericTimes: numeric.length * 2 > sample.length,
  };
}

/** How the trips of a file can be placed, on the map and in time. */
export interface Placing {
  /** Some have a zone id and no coordinates. */
  needsZoneIds: boolean;
  /** Some have coordinates and no zone id. */
  needsCoordinates: boolean;
  /** Its pickup times have an offset, or are counts since 1970. Undefined if it has none to tell by. */
  statesInstants: boolean | undefined;
  /** The units and the currency that its first rows show. */
  conventions?: Conventions;
}

export function placingOf(survey: Survey): Placing {
  const { columns, sample, hasAreaIds, sides } = survey;
  const { pickupLocationId: id, pickupLon: lon, pickupTime } = columns;
  const onlyBy = (one: number, other: number): boolean =>
    one >= 0 && (other < 0 || sample.some((row) => valueOf(row, one) !== '' && valueOf(row, other) === ''));
  const times = (['month-first', 'day-first'] as const).flatMap((dateOrder) =>
    sample
      .slice(0, TIMES_SAMPLED)
      .map((row) => plainTime(valueOf(row, pickupTime), { dateOrder, numericTimes: true })),
  );
  return {
    needsZoneIds: !hasAreaIds && onlyBy(id, lon),
    needsCoordinates: onlyBy(lon, id),
    statesInstants: areInstants(times),
    conventions: firstConventions(
      sample.flatMap(({ cells }) => sides.map((side) => conventionsShown(survey, cells, side))),
    ),
  };
}
