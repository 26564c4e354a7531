import type { Units } from '../../../domain/trip/conventions.js';
import type { SideSummary } from '../../../domain/progress/summary.js';
import type { StatusReport } from '../../../pipeline/query/api/status-report.js';
import { counted } from '../terminal.js';
import { linesOf } from '../operation-flags.js';
import { capitalized } from './columns.js';
import { figure, left, right, Table, type Heading } from './table.js';
import { describeHolder } from '../../../domain/progress/hold-ups.js';
import { POSTED } from '../../../domain/progress/position.js';
import { latestText } from './unusual.js';

const AGES = [
  ['day', 86_400],
  ['hour', 3_600],
  ['minute', 60],
] as const;

/** By the app's clock, which the caller's may not agree with. */
function ago(time: string | null, now: string): string {
  if (time === null) return 'never';
  const seconds = Math.max(0, Math.round((Date.parse(now) - Date.parse(time)) / 1000));
  const [unit, length] = AGES.find(([, each]) => seconds >= 2 * each) ?? ['second', 1];
  return `${counted(Math.floor(seconds / length), unit)} ago`;
}

const table = (headings: Heading[], rows: string[][]): string =>
  rows.length > 0 ? new Table(headings).lines(rows) : '';

function heading({ settings, label }: StatusReport, url: string, tz = settings.timeZone): string {
  return linesOf([
    `${url}: windows of ${settings.window}, ${tz}${label ? `, ${label} data` : ''}`,
    `Boundaries: ${settings.boundaries}`,
  ]);
}

function accounting({ summary }: StatusReport): string {
  const { trips, rides, fares } = summary;
  const occasional = (['voided', 'pruned', 'untallied'] as const).filter(
    (term) => (rides[term] ?? fares[term]) !== undefined,
  );
  const terms = ['unmatched', 'repeated', 'malformed', 'implausible', ...occasional] as const;
  const row = (name: string, side: SideSummary): string[] => [
    name,
    ...[side.read, trips, ...terms.map((term) => side[term] ?? 0)].map((count) => figure(count)),
  ];
  const titles = ['Read', 'Trips', ...terms.map(capitalized)];
  return table([left('Records'), ...titles.map(right)], [row('rides', rides), row('fares', fares)]);
}

function progress(report: StatusReport, units: Units): string {
  const { watermarks, openWindowCount, oldestOpenWindow, now } = report;
  const streams = `rides ${watermarks.rides ?? 'none'}, fares ${watermarks.fares ?? 'none'}`;
  const watermark = watermarks.idle
    ? 'every partition is idle, so every window closes'
    : `${watermarks.pipeline ?? 'held'} (${streams})`;
  const oldestOpen = oldestOpenWindow ? `, from ${oldestOpenWindow}` : '';
  const letters = Object.entries(report.deadLetters).filter(([, count]) => count > 0);
  return linesOf([
    `Watermark     ${watermarks.at === null ? 'none yet' : watermark}`,
    watermarks.heldBy && `Held because  ${describeHolder(watermarks.heldBy)}`,
    `Timer         ${watermarks.at === null ? 'has not run' : `ran ${ago(watermarks.at, now)}`}`,
    `Events        ${figure(report.eventsPerSecond, 1)} a second; ${report.lastEventAt === null ? 'none has come' : `the last came ${ago(report.lastEventAt, now)}`}`,
    `Open windows  ${figure(openWindowCount)}${oldestOpen}`,
    `Waiting       ${counted(report.waiting.rides, 'ride')} and ${counted(report.waiting.fares, 'fare')}`,
    `Dead letters  ${letters.map(([reason, count]) => `${figure(count)} ${reason}`).join(', ') || 'none'}`,
    report.unusual && `Unusual       ${latestText(report.unusual, units)}`,
    report.backup &&
      `Backup        ${report.backup.takenAt === null ? 'none yet' : `taken ${ago(report.backup.takenAt, now)}`}${report.backup.running ? '; one is under way' : ''}`,
    report.prunedBefore && `Pruned        before ${report.prunedBefore}`,
  ]);
}

const partitions = ({ partitions, now }: StatusReport): string =>
  table(
    [
      left('Hub'),
      right('Partition'),
      right('Read'),
      right('Lag'),
      left('Clock'),
      left('Last event'),
      left('State'),
    ],
    partitions.map((each) => [
      each.partition === POSTED ? '-' : `${each.side}s`,
      each.partition,
      figure(each.read),
      figure(each.lag),
      each.clock ?? '-',
      ago(each.lastEnqueuedAt, now),
      each.idle ? 'idle' : 'active',
    ]),
  );

const gaps = (report: StatusReport): string =>
  table(
    [left('Gap in hub'), right('Partition'), right('From'), right('To')],
    report.gaps.map(({ side, partition, from, to }) => [`${side}s`, partition, String(from), String(to)]),
  ) +
  linesOf([
    report.gapCount > report.gaps.length &&
      `These are the last ${figure(report.gaps.length)} of ${counted(report.gapCount, 'gap')}.`,
  ]);

function waiting({ waiting: { oldest } }: StatusReport): string {
  const title = oldest.at(0)?.key ? 'Key, for `tipstream trip`' : 'Pickup (--waiting N gives the keys)';
  return table(
    [left('Oldest waiting'), left(title)],
    oldest.map(({ side, key, pickupTime }) => [side, key ?? pickupTime]),
  );
}

/** The report for people. Warnings come last, where the eye ends. */
export function statusText(report: StatusReport, url: string, units: Units = 'mi', tz?: string): string {
  const warnings = linesOf(report.warnings.map(({ message }) => `Warning: ${message}`));
  const sections = [
    accounting(report),
    progress(report, units),
    partitions(report),
    gaps(report),
    waiting(report),
  ];
  return [heading(report, url, tz), ...sections, warnings].filter((section) => section !== '').join('\n');
}
