import type { Conventions } from '../../domain/trip/conventions.js';
import { FARE_MESSAGE, RIDE_MESSAGE } from '../../domain/trip/fields.js';
import type { Side } from '../../domain/trip/records.js';
import { quoted } from '../faults.js';
import type { Origin, SourceRecord } from '../source-record.js';
import { flagNameOf, isKeyedById, type Columns } from './columns.js';
import { orderShown } from './dates.js';
import { COUNTED, FIELDS, type Field } from './fields.js';
import type { Numbering } from './numbering.js';
import { currencyShown, isRoundedId, optionalId } from './numbers.js';
import { plainText, type Style } from './plain-text.js';
import { medallionOfTexts } from './row-identity.js';
import { NO_LICENSE } from '../../domain/trip/trip-key.js';

/** How the cells of rows become fields. Plain data, which can be sent to a worker thread. */
export interface RowFormat extends Style {
  sides: Side[];
  /** With no medallion column, each row is a trip of its own. */
  columns: Columns;
  undigested: readonly Field[];
  /** `--column` names a trip id. Otherwise a whole trip whose id is empty is read as one with no such column. */
  needsId: boolean;
}

type Texts = Record<Field, string>;

const LONGEST_KEPT_TEXT = 65_536;

const NO_TEXTS = Object.fromEntries(FIELDS.map((field) => [field, ''])) as Texts;
const MESSAGE_FIELDS = { ride: Object.keys(RIDE_MESSAGE), fare: Object.keys(FARE_MESSAGE) } as Record<
  Side,
  Field[]
>;

function keyProblem(byId: boolean, { medallion, hackLicense }: Texts): string | undefined {
  if (byId && optionalId(medallion) === '') return 'trip id is missing';
  if (isRoundedId(medallion) || isRoundedId(hackLicense)) {
    const id = quoted(isRoundedId(medallion) ? medallion : hackLicense);
    return `a spreadsheet has rounded the id ${id}; format its column as text and save the file again`;
  }
  return undefined;
}

function timeProblem(format: RowFormat, { pickupTime }: Texts): string | undefined {
  if (pickupTime[4] === '-' && pickupTime[7] === '-') return undefined;
  const shown = orderShown(pickupTime);
  if (shown === undefined || shown === 'same' || shown === format.dateOrder) return undefined;
  if (format.dateOrder === undefined) {
    if (shown !== 'either') return undefined;
    return `pickup time ${quoted(pickupTime)} does not settle whether the day or the month comes first; add --date-order, or set DATE_ORDER`;
  }
  if (shown === 'either') return undefined;
  return `pickup time ${quoted(pickupTime)} is not ${format.dateOrder}, as the file is read (see --date-order)`;
}

/** The conventions that one side of a row shows. Miles and a bare number show none. */
export function conventionsShown(
  { columns, distanceUnit }: Pick<RowFormat, 'columns' | 'distanceUnit'>,
  cells: readonly string[],
  side: Side,
): Conventions | undefined {
  if (side === 'ride') return distanceUnit === 'mi' ? undefined : { units: 'km' };
  const currency = currencyShown(cells[columns.fareAmount]);
  return currency === undefined ? undefined : { currency };
}

/** A row that counts as malformed on each of its sides. */
export const unreadable = (sides: Side[], origin: Origin, text: string, problem: string): SourceRecord[] =>
  sides.map((side) => ({
    side,
    file: origin.file,
    line: origin.line,
    text: text.slice(0, LONGEST_KEPT_TEXT),
    problem,
  }));

/** The ride, the fare or both that a row's cells hold. `numbering` is for rows with no medallions. */
export function recordsOfCells(
  format: RowFormat,
  cells: readonly string[],
  origin: Origin,
  text: string,
  numbering?: Numbering,
): SourceRecord[] {
  const { columns, sides } = format;
  const texts = { ...NO_TEXTS, revision: format.revision ?? '' };
  const readTwoWays: Field[] = [];
  for (const field of FIELDS) {
    const cell = columns[field] < 0 ? '' : cells[columns[field]];
    if (!cell) continue;
    const plain = plainText(format, field, cell);
    if (plain === undefined && COUNTED.includes(field)) readTwoWays.push(field);
    texts[field] = plain ?? cell;
  }
  const lacksId = !format.needsId && sides.length === 2 && optionalId(texts.medallion) === '';
  const byId = isKeyedById(columns) && !lacksId;
  if (byId) texts.hackLicense = NO_LICENSE;
  const badTime = timeProblem(format, texts);
  const problem = keyProblem(byId, texts) ?? (byId ? undefined : badTime);
  if (problem) return unreadable(sides, origin, text, problem);
  if (sides.length === 2 && (isKeyedById(columns) ? lacksId : columns.medallion < 0)) {
    const digested = readTwoWays.reduce((rest, field) => ({ ...rest, [field]: '' }), texts);
    texts.medallion = medallionOfTexts(format, digested, numbering);
    texts.hackLicense ||= NO_LICENSE;
  }
  return sides.map((side) => {
    // The time of a fare that has an id does not matter.
    if (badTime && side === 'ride') return unreadable([side], origin, text, badTime)[0];
    const field = readTwoWays.find((each) => MESSAGE_FIELDS[side].includes(each));
    if (field) {
      const advice = 'add --decimal point or --decimal comma, or set DECIMAL';
      const problem = `${flagNameOf(field)} ${quoted(texts[field])} reads two ways; ${advice}`;
      return unreadable([side], origin, text, problem)[0];
    }
    const fields: Partial<Texts> = byId ? { tripId: texts.medallion } : {};
    for (const each of MESSAGE_FIELDS[side]) fields[each] = texts[each];
    const shows = conventionsShown(format, cells, side);
    return { side, file: origin.file, line: origin.line, text, fields, ...(shows && { shows }) };
  });
}
