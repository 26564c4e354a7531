// Files are written by the API's own CSV code, so their columns and their guard against formulas are its own.
import { sum, utcFormat } from 'd3';
import { distanceIn } from '../../src/domain/totals/metric.js';
import {
  TRIP_CSV,
  ROUTE_COLUMNS,
  csvHeader,
  csvLines,
  measureColumns,
  rankingColumns,
  statsColumns,
  type Column,
} from '../../src/pipeline/query/api/csv.js';
import { INTERVALS, hasInterval } from '../../src/domain/totals/noise.js';
import { questionOf } from '../data/answers.js';
import { getPages } from '../data/api.js';
import type { RankingRow, StatsReply, TripsReply } from '../data/replies.js';
import type { Scene } from '../data/scene.js';
import { onToggle, setText } from '../dom.js';
import { whyLeftOut } from '../details/trips.js';
import { MEASURES, count, display, local, type MeasureName } from '../measures.js';
import type { Calendar } from '../time/calendar.js';
import { listedRows } from './ranking.js';

/** Times are written on the calendar's clock, with their offset. */
function csvOf<Row>(columns: readonly Column<Row>[], rows: readonly Row[], calendar: Calendar): string {
  const times = columns.filter(([, form]) => form === 'time').map(([field]) => field as keyof Row);
  const withLocalTimes = (row: Row): Row => ({
    ...row,
    ...Object.fromEntries(times.map((field) => [field, calendar.iso(Date.parse(row[field] as string))])),
  });
  return csvHeader(columns) + csvLines(columns, rows.map(withLocalTimes));
}

/** The usual measures, and some more. */
const columnsWith = (...more: MeasureName[]): string =>
  [...new Set([...measureColumns().map(([name]) => local(name)), ...more])].join();

/** The usual columns, and then what else the table shows: the measure, its sample, its interval and its change. */
function shownColumns({ view: { measure, compare } }: Scene): Column<RankingRow>[] {
  const interval = hasInterval(measure) ? INTERVALS[measure] : [];
  return rankingColumns({ columns: columnsWith(measure, MEASURES[measure].sample, ...interval), compare });
}

/** A file's text. One that was read after the figures on the page says by how many rides the two differ. */
interface File {
  csv: string;
  newer?: number;
}

async function tripsFile(scene: Scene): Promise<File> {
  const { detail, figures, calendar } = scene;
  const { rows } = detail?.trips ? await getPages<TripsReply>('trips', detail.trips.question) : { rows: [] };
  const marked = rows.map((trip) => ({
    ...trip,
    km: distanceIn(trip.miles, 'km'),
    leftOut: whyLeftOut(trip, scene),
  }));
  const columns = TRIP_CSV.map((column) =>
    column[0] === 'miles' && display.units === 'km' ? ['km', 2] : column,
  );
  return {
    csv: csvOf([...columns, ['leftOut', 'name']] as Column<(typeof marked)[number]>[], marked, calendar),
    newer: detail?.trips?.isPruned ? 0 : rows.length - (figures?.rides ?? 0) - (figures?.refunds ?? 0),
  };
}

/** The chosen place, or else the places that the table lists. */
async function windowsFile(scene: Scene): Promise<File> {
  const { range, view, calendar } = scene;
  const chosen = scene.rows.filter((row) => row.neighborhood === view.place);
  const listed = view.place === undefined ? listedRows(scene) : chosen;
  const names = new Set(listed.map((row) => row.neighborhood));
  const reply = await getPages<StatsReply>('stats', questionOf(range, view));
  const rows = reply.rows.filter((row) => names.has(row.neighborhood));
  return {
    csv: csvOf([...statsColumns({ columns: columnsWith(view.measure) }), ['state', 'name']], rows, calendar),
    newer: sum(rows, ({ rides }) => rides) - sum(listed, ({ rides }) => rides),
  };
}

const FILES: Record<string, (scene: Scene) => File | Promise<File>> = {
  ranking: (scene) => ({ csv: csvOf(shownColumns(scene), listedRows(scene), scene.calendar) }),
  destinations: ({ subject, calendar }) => ({
    csv: csvOf(ROUTE_COLUMNS, subject?.routes.rows ?? [], calendar),
  }),
  trips: tripsFile,
  windows: windowsFile,
};

/** It names all that the file's contents depend on, so that different files have different names. */
function nameOf(file: string, { view, range, calendar, subject }: Scene): string {
  const listsPlaces = file === 'ranking' || (file === 'windows' && view.place === undefined);
  const parts = [
    file,
    file === 'destinations' ? subject?.name : file !== 'ranking' && view.place,
    file !== 'destinations' && view.measure,
    ...[range.from, range.to].map((time) => utcFormat('%Y%m%dT%H%M')(new Date(calendar.wall(time)))),
    view.vendor && `vendor-${view.vendor}`,
    view.payment && `payment-${view.payment}`,
    view.days,
    view.hours && `h${view.hours}`,
    listsPlaces && view.compare && `against-${view.compare}`,
    listsPlaces && view.minRides && `least-${view.minRides}`,
    listsPlaces && view.search && `search-${view.search}`,
    file === 'trips' && view.sort && `by-${view.sort}-${view.order ?? 'desc'}`,
  ];
  const words = parts.filter(Boolean).map((part) => `${part}`.replace(/[^\p{L}\p{N}]+/gu, '-').slice(0, 50));
  return `tipstream-${words.join('_')}.csv`;
}

function save(name: string, csv: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([csv], { type: 'text/csv' }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** What downloads need of the dashboard. */
interface Page {
  /** The scene of the reader's last choice, once it is on the page. */
  shown(): Promise<Scene>;
  /** Brings the page up to the app's newest figures. */
  refresh(): Promise<void>;
  explain(error: unknown): string;
}

const MOST_TRIES = 3;
/** A failure stays at least this long, so that it can be read. */
const READING_MS = 4000;

const running = new Set<string>();
let toldAt = 0;

function tell(text: string): void {
  toldAt = Date.now();
  setText('download-fault', text);
}

/** Takes down the word of a failure, once the app has `recovered` or the word has been there a while. */
export function clearDownloadNote(recovered: boolean): void {
  if (running.size === 0 && (recovered || Date.now() - toldAt > READING_MS)) tell('');
}

/** When trips have come since the page was drawn, the page catches up and the file is read again. */
async function saveAsShown(page: Page, file: string, tries = MOST_TRIES): Promise<void> {
  const scene = await page.shown();
  const { csv, newer = 0 } = await FILES[file](scene);
  if (newer !== 0 && tries > 1) return page.refresh().then(() => saveAsShown(page, file, tries - 1));
  save(nameOf(file, scene), csv);
  tell(newer ? `Trips keep arriving, so the file differs from the page by ${count(Math.abs(newer))}.` : '');
}

async function download(page: Page, file: string): Promise<void> {
  if (running.has(file)) return;
  running.add(file);
  tell('');
  const waiting = setTimeout(() => tell('Preparing the download…'), 1000);
  await saveAsShown(page, file).catch((error: unknown) => {
    tell(`The download failed. ${page.explain(error)} Press it again to retry.`);
  });
  clearTimeout(waiting);
  running.delete(file);
}

/** Has each download button save a file of the figures that are on the page. */
export function offerDownloads(page: Page): void {
  for (const file of Object.keys(FILES)) onToggle(`download-${file}`, () => void download(page, file));
}
