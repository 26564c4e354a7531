import type { FareFields, RideFields, Side } from '../../domain/trip/records.js';
import type { Origin, SourceRecord } from '../source-record.js';
import type { ColumnMap } from './column-map.js';
import { isKeyedById, type Columns } from './columns.js';
import type { Field } from '../options.js';
import { orderShown, plainTime, type DateStyle } from './dates.js';
import { quoted } from '../faults.js';
import { isRoundedId, milesOf, optionalId, plainDegrees, plainId, plainNumber } from './numbers.js';
import type { DecimalMark, DistanceUnit } from '../options.js';
import type { Numbering } from './numbering.js';
import { medallionOf, NO_LICENSE } from './row-identity.js';
import { parseTime } from '../../domain/time/time.js';

/** How the cells of a file's rows become fields. Plain data, which can be sent to a worker thread. */
export interface RowFormat extends DateStyle, Pick<ColumnMap, 'undigested'> {
  sides: Side[];
  /** With no medallion column, each row is a trip of its own. */
  columns: Columns;
  /** The decimal mark of each number's column, where it is known. */
  decimals: Partial<Record<Field, DecimalMark>>;
  distanceUnit: DistanceUnit;
  /** Of the rows that have none. */
  revision?: string;
}

type Cells = readonly string[];

const LONGEST_KEPT_TEXT = 65_536;

const cell = (cells: Cells, column: number): string => (column < 0 ? '' : (cells[column] ?? ''));

/** A number that no statistic uses. */
const aside = (cells: Cells, column: number, mark: DecimalMark | undefined): string =>
  plainNumber(cell(cells, column), mark) ?? cells[column];

function rideFields(format: RowFormat, cells: Cells, key: RideFields): RideFields {
  const { columns, decimals } = format;
  const distance = plainNumber(cell(cells, columns.tripDistanceInMiles), decimals.tripDistanceInMiles);
  return {
    medallion: key.medallion,
    hackLicense: key.hackLicense,
    vendorId: key.vendorId,
    pickupTime: key.pickupTime,
    dropoffTime: plainTime(cell(cells, columns.dropoffTime), format),
    rateCode: optionalId(cell(cells, columns.rateCode)),
    storeAndForwardFlag: cell(cells, columns.storeAndForwardFlag).trim(),
    passengerCount: optionalId(cell(cells, columns.passengerCount)),
    tripTimeInSeconds: aside(cells, columns.tripTimeInSeconds, decimals.tripTimeInSeconds),
    tripDistanceInMiles:
      distance && format.distanceUnit !== 'mi' ? milesOf(distance, format.distanceUnit) : distance,
    pickupLon: plainDegrees(cell(cells, columns.pickupLon)),
    pickupLat: plainDegrees(cell(cells, columns.pickupLat)),
    dropoffLon: plainDegrees(cell(cells, columns.dropoffLon)),
    dropoffLat: plainDegrees(cell(cells, columns.dropoffLat)),
    pickupLocationId: optionalId(cell(cells, columns.pickupLocationId)),
    dropoffLocationId: optionalId(cell(cells, columns.dropoffLocationId)),
  };
}

function fareFields({ columns, decimals }: RowFormat, cells: Cells, key: FareFields): FareFields {
  return {
    medallion: key.medallion,
    hackLicense: key.hackLicense,
    vendorId: key.vendorId,
    pickupTime: key.pickupTime,
    paymentType: optionalId(cell(cells, columns.paymentType)),
    fareAmount: plainNumber(cell(cells, columns.fareAmount), decimals.fareAmount),
    surcharge: aside(cells, columns.surcharge, decimals.surcharge),
    mtaTax: aside(cells, columns.mtaTax, decimals.mtaTax),
    tipAmount: plainNumber(cell(cells, columns.tipAmount), decimals.tipAmount),
    tollsAmount: aside(cells, columns.tollsAmount, decimals.tollsAmount),
    totalAmount: aside(cells, columns.totalAmount, decimals.totalAmount),
  };
}

/** A number stays a number, and an ISO time keeps its milliseconds. */
function revisionText(format: RowFormat, text: string): string {
  const revision = optionalId(text);
  return /^\d*$/.test(revision) || parseTime(revision) ? revision : plainTime(revision, format);
}

function keyProblem(format: RowFormat, key: Required<Pick<RideFields, KeyField>>): string | undefined {
  const { medallion, hackLicense, pickupTime } = key;
  if (isKeyedById(format.columns) && optionalId(medallion) === '') return 'trip id is missing';
  if (isRoundedId(medallion) || isRoundedId(hackLicense)) {
    const id = quoted(isRoundedId(medallion) ? medallion : hackLicense);
    return `a spreadsheet has rounded the id ${id}; format its column as text and save the file again`;
  }
  if (pickupTime[4] === '-' && pickupTime[7] === '-') return undefined;
  const shown = orderShown(pickupTime);
  if (shown === undefined || shown === 'same' || shown === format.dateOrder) return undefined;
  if (format.dateOrder === undefined) {
    return `pickup time ${quoted(pickupTime)} is not written like those above it; add --date-order to read it`;
  }
  if (shown === 'either') return undefined;
  return `pickup time ${quoted(pickupTime)} is not ${format.dateOrder}, as the file is read (see --date-order)`;
}

type KeyField = 'medallion' | 'hackLicense' | 'vendorId' | 'pickupTime';

const twoWays = (name: string, text: string): string =>
  `${name} ${quoted(text)} reads two ways; add --decimal point or --decimal comma`;

/** A row that counts as malformed on each of its sides. */
export const unreadable = (sides: Side[], origin: Origin, text: string, problem: string): SourceRecord[] =>
  sides.map((side) => ({
    side,
    file: origin.file,
    line: origin.line,
    text: text.slice(0, LONGEST_KEPT_TEXT),
    problem,
  }));

/** The ride, the fare or both that a row's cells hold. `numbering` is for a file with no medallions. */
export function recordsOfCells(
  format: RowFormat,
  cells: Cells,
  origin: Origin,
  text: string,
  numbering?: Numbering,
): SourceRecord[] {
  const { columns, sides } = format;
  const key = {
    medallion: plainId(cell(cells, columns.medallion)),
    hackLicense: isKeyedById(columns) ? NO_LICENSE : plainId(cell(cells, columns.hackLicense)),
    vendorId: optionalId(cell(cells, columns.vendorId)),
    pickupTime: plainTime(cell(cells, columns.pickupTime), format),
  };
  const problem = keyProblem(format, key);
  if (problem) return unreadable(sides, origin, text, problem);
  const ride = sides[0] === 'ride' ? rideFields(format, cells, key) : undefined;
  const fare = sides[sides.length - 1] === 'fare' ? fareFields(format, cells, key) : undefined;
  if (ride && fare && columns.medallion < 0) {
    const { undigested } = format;
    const id = columns.tripId < 0 ? undefined : optionalId(cell(cells, columns.tripId));
    ride.medallion = fare.medallion = undigested
      ? medallionOf({ ...ride, ...undigested }, { ...fare, ...undigested }, id, numbering)
      : medallionOf(ride, fare, id, numbering);
    ride.hackLicense = fare.hackLicense = key.hackLicense || NO_LICENSE;
  }
  if (Math.max(columns.revision, columns.void) >= 0 || format.revision) {
    const version = {
      revision: revisionText(format, cell(cells, columns.revision)) || format.revision,
      void: optionalId(cell(cells, columns.void)),
    };
    for (const half of [ride, fare]) if (half) Object.assign(half, version);
  }
  const { file, line } = origin;
  const records: SourceRecord[] = [];
  if (ride?.tripDistanceInMiles !== undefined) {
    records.push({ side: 'ride', file, line, text, fields: ride });
  } else if (ride) {
    records.push(
      ...unreadable(['ride'], origin, text, twoWays('distance', cells[columns.tripDistanceInMiles])),
    );
  }
  if (fare?.fareAmount !== undefined && fare.tipAmount !== undefined) {
    records.push({ side: 'fare', file, line, text, fields: fare });
  } else if (fare) {
    const [name, at] =
      fare.fareAmount === undefined ? ['fare', columns.fareAmount] : ['tip', columns.tipAmount];
    records.push(...unreadable(['fare'], origin, text, twoWays(name, cells[at])));
  }
  return records;
}
