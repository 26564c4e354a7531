import { formatDuration, parseDuration } from '../../src/domain/time/time.js';
import { parseDays, parseHours } from '../../src/domain/time/week-hours.js';
import { COMPARISONS, type Comparison } from '../changes.js';
import { MEASURE_NAMES, type MeasureName } from '../measures.js';
import { isoOf, type Range } from '../time/calendar.js';
import type { Filter } from '../time/week.js';

/** What can be opened from the row of controls. */
export const PANELS = ['week', 'months', 'groups', 'trips', 'unusual', 'forecast'] as const;
export type PanelName = (typeof PANELS)[number];

const TRIP_SORTS = ['pickupTime', 'tipPerMile', 'tip', 'fare', 'miles', 'seconds'] as const;
export type TripSort = (typeof TRIP_SORTS)[number];
export type Order = 'asc' | 'desc';

/** The map's middle in degrees, and its scale as a web map's zoom level. */
export type Camera = [lon: number, lat: number, zoom: number];

/** All that the reader chose. It lives in the URL's fragment, which a report on disk has too. */
export interface View extends Filter {
  /** Without one, the view takes the measure that the API ranks by. */
  measure?: MeasureName;
  /** Without one, the view follows the newest data. */
  range?: Range;
  /** How much of the newest data is followed. Without it, enough for a telling map, or all once the input has ended. */
  span?: number;
  /** Whether following takes in the windows that are still open. */
  withOpen?: boolean;
  /** How much time the timeline shows. */
  timeline?: number;
  compare?: Comparison;
  panel?: PanelName;
  /** Of the list of trips. */
  sort?: TripSort;
  order?: Order;
  /** The range of the list that an unusual finding was chosen from. */
  findings?: Range;
  place?: string;
  minRides?: number;
  search?: string;
  camera?: Camera;
}

const parseSpan = (text: string): number | undefined => (parseDuration(text) ?? 0) * 1000 || undefined;

/** As the API takes a length, such as `90m`. */
export const formatSpan = (span: number): string => formatDuration(span / 1000);

const parseTime = (text: string): number =>
  /^\d{4}-.+(Z|[+-]\d\d:\d\d)$/.test(text) ? Date.parse(text) : NaN;

function parseRange(start = '', end = ''): Range | undefined {
  const range = { from: parseTime(start), to: parseTime(end) };
  return range.from < range.to ? range : undefined;
}

/** Whatever cannot be read takes its default, so that a mangled link still opens. */
export function parseView(fragment: string): View {
  const parameters = new URLSearchParams(fragment.replace(/^#/, ''));
  const text = (name: string): string => parameters.get(name) ?? '';
  const [lon, lat, zoom] = text('map').split(',').map(Number);
  const oneOf = <Value extends string>(name: string, values: readonly Value[]): Value | undefined =>
    values.find((value) => value === text(name));
  return {
    measure: oneOf('measure', MEASURE_NAMES),
    range: parseRange(text('from'), text('to')),
    span: parseSpan(text('last')),
    withOpen: text('open') === '1' || undefined,
    timeline: parseSpan(text('timeline')),
    days: parseDays(text('days')) ? text('days') : undefined,
    hours: parseHours(text('hours')) ? text('hours') : undefined,
    vendor: text('vendor') || undefined,
    payment: text('payment') || undefined,
    compare: oneOf('compare', Object.keys(COMPARISONS) as Comparison[]),
    panel: oneOf('show', PANELS),
    sort: oneOf('sort', TRIP_SORTS),
    order: oneOf<Order>('order', ['asc', 'desc']),
    findings: parseRange(...text('findings').split(',')),
    place: text('place') || undefined,
    minRides: /^[1-9]\d{0,8}$/.test(text('minRides')) ? Number(text('minRides')) : undefined,
    search: text('search') || undefined,
    camera:
      Math.abs(lon) <= 180 && Math.abs(lat) <= 85 && zoom >= 0 && zoom <= 22 ? [lon, lat, zoom] : undefined,
  };
}

export function formatView(view: View): string {
  const values = {
    measure: view.measure,
    from: view.range && isoOf(view.range.from),
    to: view.range && isoOf(view.range.to),
    last: view.span && !view.range ? formatSpan(view.span) : undefined,
    open: view.withOpen && !view.range ? '1' : undefined,
    timeline: view.timeline && formatSpan(view.timeline),
    days: view.days,
    hours: view.hours,
    vendor: view.vendor,
    payment: view.payment,
    compare: view.compare,
    show: view.panel,
    sort: view.sort,
    order: view.order,
    findings: view.findings && [view.findings.from, view.findings.to].map(isoOf).join(),
    place: view.place,
    minRides: view.minRides?.toString(),
    search: view.search,
    map: view.camera?.map((value, i) => value.toFixed(i < 2 ? 4 : 2)).join(','),
  };
  const given = Object.entries(values).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return new URLSearchParams(given).toString().replaceAll('%3A', ':').replaceAll('%2C', ',');
}

/** Whether two views differ only in what needs no answer from the API. */
export function sameQuestions(...views: [View, View]): boolean {
  const [first, second] = views.map((view) => formatView({ ...view, search: undefined, camera: undefined }));
  return first === second;
}
