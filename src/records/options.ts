import type { DateOrder } from './mapping/dates.js';
import type { Field } from './mapping/fields.js';

export type { Field };
export type DecimalMark = 'point' | 'comma';
export type DistanceUnit = 'mi' | 'km' | 'm';

/** What the user has said of how their records are written. It serves files and messages alike. */
export interface Mapping {
  /** A field's column, by its name, its path or its number from 1. A record without it uses the usual names. */
  columns?: Partial<Record<Field, string>>;
  /** Of a distance whose name states none. */
  distanceUnit?: DistanceUnit;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  /** For the records that have none, as a record would have it. */
  revision?: string;
}

export interface ReadOptions extends Mapping {
  /** The unit was given for just these files, and so holds whatever their headers state. */
  overridesUnit?: boolean;
  /** A pipe may stay open for good, so its layout is told from the lines that come at once. */
  isLive?: boolean;
  /** Told of files that were skipped, and of what was assumed. */
  warn?: (message: string) => void;
  /**
   * Told once of each file that breaks off, after the rows before the break; the other files are
   * still read. Without it, such a file ends the reading with an `InputError`.
   */
  onFault?: (message: string) => void;
}
