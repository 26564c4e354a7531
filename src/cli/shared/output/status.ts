import { describeHolder } from '../../../domain/progress/hold-ups.js';
import { POSTED } from '../../../domain/progress/position.js';
import type { Units } from '../../../domain/trip/conventions.js';
import type { Side } from '../../../domain/trip/fields.js';
import { SIDES } from '../../../domain/trip/records.js';
import { capitalized, roughLength } from '../../../domain/words.js';
import type { StatusReport } from '../../../pipeline/query/api/status-reply.js';
import { counted, linesOf } from '../terminal.js';
import { Table, figure, left, right, type TableColumn } from './table.js';
import { latestText } from './unusual.js';

/** By the app's clock, which the caller's may not agree with. Seconds are rounded. */
const ago = (time: string | null, now: string): string =>
  time === null ? 'never' : `${roughLength(Math.max(0, Date.parse(now) - Date.parse(time) + 500))} ago`;

const table = <Row>(rows: readonly Row[], columns: TableColumn<Row>[]): string =>
  rows.length > 0 ? new Table(columns).lines(rows) : '';

function accounting({ summary }: StatusReport): string {
  const { trips, rides, fares } = summary;
  const occasional = (['voided', 'pruned', 'untallied'] as const).filter(
    (term) => (rides[term] ?? fares[term]) !== undefined,
  );
  const terms = ['unmatched', 'repeated', 'malformed', 'implausible', ...occasional] as const;
  return table(SIDES, [
    left('Records', (side) => `${side}s`),
    right('Read', (side) => figure(summary[`${side}s`].read)),
    right('Trips', () => figure(trips)),
    ...terms.map((term) => right(capitalized(term), (side: Side) => figure(summary[`${side}s`][term] ?? 0))),
  ]);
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
  table(partitions, [
    left('Hub', (row) => (row.partition === POSTED ? '-' : `${row.side}s`)),
    right('Partition', (row) => row.partition),
    right('Read', (row) => figure(row.read)),
    right('Lag', (row) => figure(row.lag)),
    left('Clock', (row) => row.clock ?? '-'),
    left('Last event', (row) => ago(row.lastEnqueuedAt, now)),
    left('State', (row) => (row.idle ? 'idle' : 'active')),
  ]);

const gaps = (report: StatusReport): string =>
  table(report.gaps, [
    left('Gap in hub', (gap) => `${gap.side}s`),
    right('Partition', (gap) => gap.partition),
    right('From', (gap) => String(gap.from)),
    right('To', (gap) => String(gap.to)),
  ]) +
  linesOf([
    report.gapCount > report.gaps.length &&
      `These are the last ${figure(report.gaps.length)} of ${counted(report.gapCount, 'gap')}.`,
  ]);

function waiting({ waiting: { oldest } }: StatusReport): string {
  const title = oldest.at(0)?.key ? 'Key, for `tipstream trip`' : 'Pickup (--waiting N gives the keys)';
  return table(oldest, [
    left('Oldest waiting', (half) => half.side),
    left(title, (half) => half.key ?? half.pickupTime),
  ]);
}

/** The report for people. Warnings come last, where the eye ends. */
export function statusText(report: StatusReport, url: string, units: Units = 'mi', tz?: string): string {
  const { settings, label, warnings } = report;
  const sections = [
    linesOf([
      `${url}: windows of ${settings.window}, ${tz ?? settings.timeZone}${label ? `, ${label} data` : ''}`,
      `Boundaries: ${settings.boundaries}`,
    ]),
    accounting(report),
    progress(report, units),
    partitions(report),
    gaps(report),
    waiting(report),
    linesOf(warnings.map(({ message }) => `Warning: ${message}`)),
  ];
  return sections.filter(Boolean).join('\n');
}
