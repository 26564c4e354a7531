import { UsageError } from '../../domain/errors.js';

/** The parameters of the HTTP API. Times, lengths and names are as typed, since their meaning depends on the source. */
export interface Question {
  from?: string;
  to?: string;
  /** A number of windows, or a length of time. */
  last?: number | string;
  tz?: string;
  days?: string;
  hours?: string;
  compare?: string;
  ahead?: string;
  neighborhood?: readonly string[];
  vendor?: readonly string[];
  payment?: readonly string[];
  window?: string;
  hop?: string;
  state?: 'open' | 'closed';
  by?: 'pickup' | 'dropoff' | 'vendor' | 'payment' | 'all';
  /** Measures, with commas between them. */
  columns?: string;
  sort?: string;
  order?: 'asc' | 'desc';
  minRides?: number;
  limit?: number;
  cursor?: string;
  format?: string;
}

/** An array is a repeated parameter, and `undefined` is none. */
export const queryOf = (parameters: object): URLSearchParams =>
  new URLSearchParams(
    Object.entries(parameters as Record<string, string | number | string[] | undefined>).flatMap(
      ([name, value]) => [value ?? []].flat().map((each): [string, string] => [name, String(each)]),
    ),
  );

/** The most stored windows or trips that one piece of work may take in. */
export const REQUEST_LIMITS = {
  /** In a ranking or a profile: more than a year of quarter hours. */
  summed: 50_000,
  /** In a list of routes or one roll-up. A page ends early once it has read as many. */
  windows: 10_000,
  /** In one hopping window, all of which are held in memory. */
  hopping: 1_500,
  /** The trips that are read for one page of a list. */
  listed: 1_000_000,
  /** The trips in a range that is answered from its trips: the busiest week of New York's taxis, with room to spare. */
  folded: 5_000_000,
  /** The vendors or payment types in such a range. */
  groups: 1_000,
};
export type Limits = typeof REQUEST_LIMITS;
export const NO_LIMITS = Object.fromEntries(
  Object.keys(REQUEST_LIMITS).map((name) => [name, Infinity]),
) as Limits;

export const PAGE_ROWS = { usual: 1_000, most: 10_000 };
/** `most` is above every pair of New York's 265 taxi zones. */
export const ROUTE_ROWS = { usual: 1_000, most: 100_000 };
/** A CSV reply with no `limit` has every row, up to so many. A spreadsheet holds few more. */
export const CSV_ROWS = 1_000_000;
/** Each page of trips in an order other than time reads its whole range, so a reader of all takes few and long ones. */
export const SORTED_ROWS = { csv: 100_000, replay: 250_000 };
export const MOST_WAITING = 1_000;

/** `problem` reads well after the name of either the parameter or its flag. */
export class ParameterError extends UsageError {
  constructor(
    readonly parameter: string,
    readonly problem: string,
    readonly suggestions?: string[],
  ) {
    super(`${parameter}: ${problem}`);
  }
}

/** The trips of a range are too many to read, or are gone. Its stored totals still answer. */
export class OutOfReachError extends ParameterError {}

/** A user's text for a message, quoted and kept short. */
export const quoted = (text: string): string =>
  JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);

/** Refuses the text of a parameter, which is not what is `wanted`. */
export function refuse(parameter: string, text: string, wanted: string): never {
  throw new ParameterError(parameter, `${quoted(text)} is not ${wanted}`);
}

/** `tip_per_mile` for `tipPerMile`. */
export const spelledWith = (separator: '_' | '-', name: string): string =>
  name.replace(/[A-Z]/g, (letter) => separator + letter.toLowerCase());
