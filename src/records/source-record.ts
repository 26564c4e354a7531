import type { Conventions } from '../domain/trip/conventions.js';
import type { FareFields, RideFields, Side } from '../domain/trip/records.js';

export interface Origin {
  /** The path as the user gave it, then any member of an archive: `trips.zip:trip_data_1.csv`. */
  file: string;
  /** The line, or the row of a Parquet file, from 1. */
  line: number;
}

interface Read extends Origin {
  /** The row as it stands in the file, for a dead letter. */
  text: string;
  /** Its distance was metric, or its fare had a sign, which the fields no longer tell. */
  shows?: Conventions;
}

/** A row that has the right shape. Whether its values are good is for the validator to say. */
export type RideRecord = Read & { side: 'ride'; fields: RideFields };
export type FareRecord = Read & { side: 'fare'; fields: FareFields };

/** A row that could not be cut into fields. It counts as malformed. */
export type UnreadableRecord = Read & { side: Side; fields?: undefined; problem: string };

/** A row of a joined file gives a ride and then a fare, whether it is readable or not. */
export type SourceRecord = RideRecord | FareRecord | UnreadableRecord;

/** The problems of a last record that is not whole, which show that its file was cut short. */
export const ENDS_MID_ROW = 'the file ends in the middle of this row';
export const ENDS_MID_LINE = 'the file ends in the middle of this line';

export const endsMidRecord = (record: SourceRecord): boolean =>
  !record.fields && [ENDS_MID_ROW, ENDS_MID_LINE].includes(record.problem);

/** That side of a row which a fast reader has taken, and which has now been read again as text. */
export function recordOfSide(records: readonly SourceRecord[] | undefined, side: Side): SourceRecord {
  const record = records?.find((each) => each.side === side);
  if (!record) throw new Error(`A row that was read as a ${side} has none as text.`);
  return record;
}
