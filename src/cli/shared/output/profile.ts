import { WEEKDAYS } from '../../../domain/time/calendar.js';
import { MEASURES, type MeasureName } from '../../../domain/totals/measures.js';
import { isSum, perDate, sampleOf } from '../../../domain/totals/sums.js';
import { profileColumns } from '../../../pipeline/query/api/csv.js';
import type { ProfileReply, ProfileRow } from '../../../pipeline/query/api/replies.js';
import { pickedMeasures, sortMeasureOf } from '../../../pipeline/query/columns.js';
import type { Question } from '../../../pipeline/query/question.js';
import { print, say } from '../terminal.js';
import { NO_TRIPS, caption, headingOf, measureColumn, sayIfOpenLeftOut } from './columns.js';
import { printRows, type Format } from './rows.js';
import { Table, figure, left, right, type TableColumn } from './table.js';

const SHADES = '·░▒▓█';

const hourText = (hour: number): string => `${String(hour).padStart(2, '0')}:00`;

/** A count or a total is followed by its mean for each date, by which it is sorted. */
function columnsOf(measure: MeasureName): TableColumn<ProfileRow>[] {
  const mean = right(`${headingOf(measure)}/date`, (row: ProfileRow) => figure(perDate(row, measure), 2));
  return isSum(measure) ? [measureColumn(measure), mean] : [measureColumn(measure)];
}

/** Days across and hours down. The darkest shade begins at the 95th percentile, so one outlier does not pale the rest. */
function heatMap(rows: readonly ProfileRow[], measure: MeasureName): string {
  const values = rows.flatMap((row) => perDate(row, measure) ?? []).sort((a, b) => a - b);
  const least = values[0];
  const most = values[Math.ceil((values.length - 1) * 0.95)];
  const decimals = most >= 100 ? 0 : most >= 10 || measure === 'rides' ? 1 : 2;
  const text = (day: string, hour: number): string => {
    const row = rows.find((each) => each.day === day && each.hour === hour);
    const value = row ? perDate(row, measure) : null;
    if (value === null) return '-  ';
    const shade = Math.floor(Math.min(1, (value - least) / (most - least) || 0) * (SHADES.length - 1));
    return `${figure(value, decimals)} ${SHADES[shade]}`;
  };
  const hours = [...new Set(rows.map(({ hour }) => hour))].sort((a, b) => a - b);
  const days = WEEKDAYS.map((day) => right(day, (hour: number) => text(day, hour)));
  return new Table([left('Hour', hourText), ...days]).lines(hours);
}

/** A table of one measure is a heat map, unless its rows are sorted or cut short. */
export async function printProfile(format: Format, reply: ProfileReply, question: Question): Promise<void> {
  const { rows, timeZone } = reply;
  const sorted = question.sort === undefined ? [] : [sortMeasureOf(question.sort)];
  const measures = pickedMeasures(question.columns) ?? [
    ...new Set(['rides' as const, ...sorted.map(sampleOf), ...sorted]),
  ];
  const captioned = format === 'table' && rows.length > 0;
  const place = question.neighborhood?.join(', ') ?? 'all neighborhoods';
  const isWhole = (question.sort ?? question.order ?? question.limit) === undefined;
  if (captioned && measures.length === 1 && isWhole) {
    const what = MEASURES[measures[0]].words + (isSum(measures[0]) ? ' in a mean hour' : '');
    await print(caption(`A week in ${place} (${timeZone}): ${what}`, reply, question));
    await print(heatMap(rows, measures[0]));
  } else {
    if (captioned) await print(caption(`Hours of the week in ${place} (${timeZone})`, reply, question));
    const table: TableColumn<ProfileRow>[] = [
      left('Day', (row) => row.day),
      left('Hour', (row) => hourText(row.hour)),
      right('Dates', (row) => figure(row.dates)),
      ...measures.flatMap(columnsOf),
    ];
    await printRows(format, { csv: profileColumns(question), table }, [reply]);
  }
  if (rows.length === 0) say(NO_TRIPS);
  if (question.by === 'dropoff') sayIfOpenLeftOut(reply);
}
