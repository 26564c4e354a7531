import { createHash } from 'node:crypto';
import { dirname, sep } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Boundaries } from '../../../adapters/boundaries/load-boundaries.js';
import { PAGE, contentSecurityPolicy, readWebFile } from '../../../adapters/web-assets.js';
import { TipstreamError, messageOf } from '../../../domain/errors.js';
import type { InputNotes } from '../../../domain/progress/input-notes.js';
import type { LeftOut } from '../../../domain/progress/left-out.js';
import type { Summary } from '../../../domain/progress/summary.js';
import { HOUR } from '../../../domain/time/calendar.js';
import { formatDuration } from '../../../domain/time/time.js';
import type { Display } from '../../../domain/trip/conventions.js';
import { OWNER_ONLY, replaceFile } from '../../../files/draft.js';
import type { SavedStatus } from '../../../pipeline/query/api/status-reply.js';
import type { WindowSource } from '../../../pipeline/query/window-source.js';
import { inputArguments } from '../../shared/input-arguments.js';
import { say } from '../../shared/terminal.js';
import { encodeContents } from './report/contents.js';
import { MOST_TRIPS, packTrips } from './report/pack-trips.js';
import { packWindows } from './report/pack-windows.js';
import { narrowed, scopeWords, type Scope } from './report/scope.js';

export interface ReportInput {
  /** Without `trips`, the report holds totals alone. */
  source: WindowSource;
  scope: Scope;
  /** The zone of times that had no offset. */
  timeZone: string;
  boundaries: Pick<Boundaries, 'description' | 'geojson' | 'locator'>;
  leftOut: LeftOut;
  cardPayments: readonly string[];
  display: Display;
  notes: InputNotes;
  /** The files and folders that were read. */
  paths: readonly string[];
  summary: Summary;
}

const allowed = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** esbuild escapes `</script`. A `<!--` would change where the parser takes the script to end, too. */
const inlinable = (script: string): string => script.replaceAll('<!--', '\\x3c!--');

/** The dashboard with all of its files inside. `base64` holds every name, so that none can end a script. */
async function singlePage(base64: string): Promise<string> {
  const [page, style, icon, app, offlineApi] = await Promise.all(
    [PAGE, 'app.css', 'icon.svg', 'app.js', 'offline-api.js'].map(readWebFile),
  );
  const opening = `globalThis.tipstreamReport=tipstreamOffline.openReport("${base64}");`;
  const scripts = [inlinable(offlineApi), opening, inlinable(app)];
  const policy = contentSecurityPolicy({
    'script-src': scripts.map(allowed).join(' '),
    'style-src': allowed(style),
    'img-src': 'data:',
  });
  // The replacements are functions, because `$` has a meaning in a replacing string.
  return page
    .replace(
      '<title>',
      () => `<meta http-equiv="Content-Security-Policy" content="${policy}" />\n    <title>`,
    )
    .replace('"icon.svg"', () => `"data:image/svg+xml;base64,${Buffer.from(icon).toString('base64')}"`)
    .replace('<link rel="stylesheet" href="app.css" />', () => `<style>${style}</style>`)
    .replace('<script src="app.js"></script>', () =>
      scripts.map((text) => `<script>${text}</script>`).join('\n'),
    );
}

const withoutFolders = (message: string, paths: readonly string[]): string =>
  paths
    .map((path) => dirname(path) + sep)
    .sort((a, b) => b.length - a.length)
    .reduce((text, folder) => text.replaceAll(folder, ''), message);

/** Writes the dashboard, with its data, as one file that opens with no server and makes no request. */
export async function writeReport(path: string, input: ReportInput): Promise<void> {
  const { source, scope, boundaries, summary, leftOut, notes, paths } = input;
  const kept = await narrowed(source, scope);
  const { seconds, windows } = await packWindows(kept);
  const trips = source.trips && (await packTrips(kept, source.trips, scope));
  const settings = {
    windowSeconds: seconds,
    timeZone: input.timeZone,
    tz: source.windowing.zone.label,
    windowZone: source.windowing.clock.label,
    // A report is passed around, so it names the file and not the folder that held it.
    boundaries: boundaries.description.replace(/^.*[\\/](?=.* \(names from )/, ''),
    cardPayments: [...input.cardPayments],
    ...input.display,
    boundariesFingerprint: boundaries.locator.fingerprint,
  };
  const told = notes.toStatus(summary, leftOut);
  const status: SavedStatus = {
    now: new Date().toISOString(),
    label: source.label ?? null,
    settings,
    summary,
    leftOut,
    input: {
      ...told,
      ended: true,
      warnings: told.warnings.map((message) => withoutFolders(message, paths)),
      local: { files: true, arguments: inputArguments(paths, 'beside'), dataDir: null },
    },
    scope: scopeWords(scope),
  };
  const head = { status, names: source.names, neighborhoods: await boundaries.geojson() };
  const page = await singlePage(gzipSync(encodeContents({ head, windows, trips })).toString('base64'));
  try {
    replaceFile(path, page, trips && OWNER_ONLY);
  } catch (cause) {
    throw new TipstreamError(`The report cannot be written to ${path}: ${messageOf(cause)}`, { cause });
  }
  if (source.trips && !trips) {
    say(
      `The report holds no single trips, since they number over ${MOST_TRIPS.toLocaleString('en-US')}. --from, --to or --neighborhood narrows it.`,
    );
  }
  if (seconds !== source.windowing.seconds) {
    say(`The report sums the windows into ones of ${formatDuration(seconds)}, to keep it small.`);
    if (seconds > HOUR)
      say('Its week by hour needs windows of 1h or less: --from and --to make room for them.');
  }
}
