import { WEEK } from '../../../domain/time/calendar.js';
import { formatTime, type EpochSecond, type Span } from '../../../domain/time/time.js';
import type { Windowing } from '../../../domain/time/windowing.js';
import type { Place } from '../../../domain/trip/records.js';
import { WEEKS, type Finding } from '../../../domain/unusual/detect.js';
import { CITY } from '../../../domain/unusual/figures.js';
import type { UnusualLatest, UnusualRow } from '../api/replies.js';
import { edgesOf, type WindowSource } from '../window-source.js';
import { detectInWindows, SETTLING_SECONDS, type Reach } from './detections.js';

/** How far back the last unusual window is looked for. */
const SEARCHED = { seconds: 4 * WEEK, windows: 1_000 };

export const rowOf = (window: Span, { place, ...found }: Finding, names: readonly string[]): UnusualRow => ({
  ...edgesOf(window),
  neighborhood: place === CITY ? null : names[place],
  ...found,
});

const weightier = (a: Finding, b: Finding): number =>
  Number(b.place === CITY) - Number(a.place === CITY) || Math.abs(b.score) - Math.abs(a.score);

/** The start of the newest settled window. A fall shows no sooner, so that window is still part of the present. */
export const presentOf = (windowing: Windowing, { time }: Reach): EpochSecond =>
  windowing.at(windowing.at(time - SETTLING_SECONDS).start - 1).start;

interface Search {
  places?: readonly Place[];
  /** No earlier window is searched. */
  notBefore?: EpochSecond;
  /** Is given each row that is unusual now, newest first. */
  onRowNow?: (row: UnusualRow) => void;
}

/** Whether anything is unusual now, and when something last was. */
export async function latestUnusual(
  source: WindowSource,
  reach: Reach,
  { places, notBefore = -Infinity, onRowNow }: Search = {},
): Promise<UnusualLatest> {
  const { windowing, names } = source;
  const rowsNow = { city: 0, neighborhoods: 0 };
  const latest: UnusualLatest = { state: 'usual', asOf: null, weeks: 0, rowsNow, last: null, since: null };
  const present = presentOf(windowing, reach);
  const searched = Math.min(SEARCHED.seconds, SEARCHED.windows * windowing.seconds);
  const span = { start: Math.min(present, Math.max(notBefore, reach.time - searched)), end: reach.end };
  for await (const window of detectInWindows(source, span, reach, 'newest')) {
    if (window.start < present && latest.last) break;
    if (latest.asOf === null) {
      latest.asOf = formatTime(window.end);
      latest.weeks = window.weeks;
    }
    const findings = window.findings.filter(({ place }) => places?.includes(place) ?? true);
    for (const finding of window.start >= present ? findings : []) {
      rowsNow[finding.place === CITY ? 'city' : 'neighborhoods']++;
      onRowNow?.(rowOf(window, finding, names));
    }
    if (findings.length > 0) latest.last ??= rowOf(window, findings.sort(weightier)[0], names);
    if (window.weeks >= WEEKS.least) latest.since = formatTime(window.start);
  }
  if (latest.last) latest.since = null;
  if (rowsNow.city + rowsNow.neighborhoods > 0) latest.state = 'unusual';
  else if (latest.weeks < WEEKS.least) latest.state = 'too-little-history';
  return latest;
}
