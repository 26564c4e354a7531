// The parameters of each route. The API, the command line and a report are all checked by these tables.
import { SORT_COLUMNS } from '../columns.js';
import { nearestNames } from '../groups/names.js';
import { PROFILE_WEEKS } from '../profile.js';
import {
  CSV_ROWS,
  MOST_WAITING,
  PAGE_ROWS,
  ParameterError,
  ROUTE_ROWS,
  refuse,
  type Question,
} from '../question.js';
import { RECENT_WINDOWS } from '../range.js';
import { TRIP_SORTS } from '../trips/trip-columns.js';
import type { Route } from './route-names.js';

const MOST_NAMES = 300;

/** In the words of JSON Schema, so that OpenAPI can show it as it is. */
type Parameter = { description: string } & (
  | { type: 'string'; enum?: readonly string[] }
  | { type: 'integer'; minimum: number; maximum: number }
  | { type: 'array'; items: { type: 'string' }; maxItems: number }
);

type Request = Readonly<Record<string, Parameter>>;

const text = (description: string): Parameter => ({ type: 'string', description });

const whole = (minimum: number, maximum: number, description: string): Parameter => ({
  type: 'integer',
  minimum,
  maximum,
  description,
});

const choice = (choices: readonly string[], description: string): Parameter => ({
  type: 'string',
  enum: choices,
  description,
});

const names = (description: string): Parameter => ({
  type: 'array',
  items: { type: 'string' },
  maxItems: MOST_NAMES,
  description,
});

const range = {
  from: text(
    'Windows from this date, ISO time or count of milliseconds since 1970. It must not split a stored window.',
  ),
  to: text('Windows up to this time, which must not split one either.'),
  last: text(
    `Instead of a range: so many of the newest windows with trips, or a length of time such as \`3h\`. Default ${RECENT_WINDOWS}, or ${PROFILE_WEEKS} weeks of them for a profile.`,
  ),
  tz: text("The calendar: the time zone of dates, days, hours, weeks and months. By default the app's."),
  days: text('Only windows on these days of the calendar, such as `fri,sat` or `mon-fri`.'),
  hours: text(
    'Only windows from one hour up to another, such as `18-22`. The night `22-2` belongs to the day on which it begins.',
  ),
};

const paged = {
  window: text(
    'The length of a roll-up, such as `1d`: a multiple of the stored window. `week` is from Monday, and `1mo` is a calendar month.',
  ),
  hop: text(
    'The time between the starts of hopping windows: a multiple of the stored window, at most `window`.',
  ),
  state: choice(['open', 'closed'], 'Only windows in this state.'),
  limit: whole(
    1,
    PAGE_ROWS.most,
    `The most rows in a page. Default ${PAGE_ROWS.usual}, but CSV then has every row, up to ${CSV_ROWS}.`,
  ),
  cursor: text('The `next` of the page before. It holds the range and the filters.'),
};

const neighborhood = names('Only these neighborhoods. Repeat it for each.');
const filters = {
  neighborhood,
  vendor: names('Only the trips of these vendors, in any case. `Unknown` keeps those with none.'),
  payment: names('Only the trips with these payment types, as the records spell them, in any case.'),
};
const GROUPS = ['vendor', 'payment', 'all'];
const BY_GROUP =
  '`vendor` or `payment` gives a row for each, under that name in place of `neighborhood`, and `all` one for the whole fleet.';
const format = choice(['json', 'csv'], 'Default `json`.');
const columns = text(
  'The measures to give, with commas between them, as JSON or CSV names them. By default JSON has all but the medians.',
);
const MOST_RIDES = 1_000_000_000;
const limit = whole(1, PAGE_ROWS.most, 'The most rows. Default all.');
const BY_END =
  'The end of a trip that it counts for. Default `pickup`; `dropoff` covers closed windows only.';

export const REQUESTS: Record<Route, Request> = {
  stats: { ...range, ...filters, by: choice(GROUPS, BY_GROUP), ...paged, columns, format },
  windows: { ...range, ...paged },
  ranking: {
    ...range,
    compare: text(
      'Gives each row `previous` and `change`, against the range this much earlier: `7d` or `1mo`.',
    ),
    by: choice(['pickup', 'dropoff', ...GROUPS], `${BY_END} ${BY_GROUP}`),
    sort: text(
      `One of ${SORT_COLUMNS.join(', ')}, or its name in CSV. Default cardTipPerMile, or tipPerMile where the range has no rated card trip.`,
    ),
    order: choice(['desc', 'asc'], 'Default `desc`, but `asc` for names.'),
    minRides: whole(
      0,
      MOST_RIDES,
      'Leaves out neighborhoods with fewer rides, and ranks only those with as many behind the sorted measure. Without it, those with few are listed last, unranked.',
    ),
    ...filters,
    limit,
    columns,
    format,
  },
  profile: {
    ...range,
    ...filters,
    by: choice(['pickup', 'dropoff'], BY_END),
    sort: text(
      'A measure to sort by: a count or a total by its mean for each date. By default the rows are in the order of the week.',
    ),
    order: choice(['desc', 'asc'], 'Default `desc` for a measure.'),
    limit,
    columns,
    format,
  },
  routes: {
    ...range,
    ...filters,
    by: choice(['pickup', 'dropoff'], 'The end of a route that `neighborhood` filters. Default `pickup`.'),
    minRides: whole(0, MOST_RIDES, 'Leaves out pairs with fewer rides.'),
    limit: whole(
      1,
      ROUTE_ROWS.most,
      `The most rows. Default ${ROUTE_ROWS.usual}, but CSV then has every row, up to ${CSV_ROWS}.`,
    ),
    format,
  },
  trips: {
    ...range,
    from: text('Pickups at or after this date, ISO time or count of milliseconds since 1970.'),
    to: text('Pickups before this time.'),
    days: text('Only pickups on these days of the calendar, such as `fri,sat` or `mon-fri`.'),
    hours: text('Only pickups from one hour up to another in the calendar, such as `18-22`.'),
    ...filters,
    by: choice(['pickup', 'dropoff'], 'The end of a trip that `neighborhood` filters. Default `pickup`.'),
    sort: text(`One of ${TRIP_SORTS.join(', ')}, or its name in CSV. Default pickupTime.`),
    order: choice(['desc', 'asc'], 'Default `desc` for numbers, and `asc` for times and names.'),
    limit: paged.limit,
    cursor: paged.cursor,
    format,
  },
  unusual: { ...range, neighborhood, limit: paged.limit, cursor: paged.cursor, format },
  forecast: {
    to: text(
      'The forecast starts at this time, and uses nothing later. By default, where the settled data ends.',
    ),
    ahead: text('How far it reaches, such as `3h`. Default `24h`, and at most `7d`.'),
    tz: range.tz,
    neighborhood,
    limit,
    format,
  },
  status: {
    waiting: whole(0, MOST_WAITING, 'Lists so many of the oldest halves that wait for a partner. Default 0.'),
  },
  neighborhoods: {},
  health: {},
  'openapi.json': {},
};

/** The Functions host reads a key from this parameter. */
export const KEY_PARAMETER = 'code';

function unknownParameter(name: string, known: string[]): ParameterError {
  if (known.length === 0) return new ParameterError(name, 'this route takes no parameters');
  const nearestFirst = nearestNames(name, known, known.length);
  return new ParameterError(name, `there is no such parameter; this route takes ${nearestFirst.join(', ')}`);
}

function valueOf(name: string, parameter: Parameter, values: string[]): string | number | string[] {
  if (values.includes('')) throw new ParameterError(name, 'it is empty; give it a value, or leave it out');
  if (parameter.type === 'array')
    return values.length > parameter.maxItems
      ? refuse(name, values.join(), `a list of at most ${parameter.maxItems} names`)
      : values;
  if (values.length > 1) throw new ParameterError(name, 'it is given more than once');
  const [value] = values;
  if (parameter.type === 'string')
    return parameter.enum?.includes(value) === false
      ? refuse(name, value, parameter.enum.join(' or '))
      : value;
  const { minimum, maximum } = parameter;
  const number = /^\d+$/.test(value) ? Number(value) : NaN;
  return number >= minimum && number <= maximum
    ? number
    : refuse(name, value, `a whole number from ${minimum} to ${maximum}`);
}

/** Checks a query string against a route's parameters, and throws a `ParameterError` for the first fault. */
export function parseRequest<Parsed = Question>(route: Route, query: URLSearchParams): Parsed {
  const request = REQUESTS[route];
  const given: Record<string, unknown> = {};
  for (const name of new Set(query.keys())) {
    if (name === KEY_PARAMETER) continue;
    if (!Object.hasOwn(request, name)) throw unknownParameter(name.slice(0, 80), Object.keys(request));
    given[name] = valueOf(name, request[name], query.getAll(name));
  }
  return given as Parsed;
}
