// What the tables of statistics, rankings and profiles share.
import { MEASURES, type MeasureName, type Measures } from '../../../domain/totals/measures.js';
import type { Change } from '../../../domain/totals/noise.js';
import { capitalized } from '../../../domain/words.js';
import { nameColumnOf } from '../../../pipeline/query/columns.js';
import type { Question } from '../../../pipeline/query/question.js';
import type { Coverage } from '../../../pipeline/query/sum-range.js';
import { counted, printable, say } from '../terminal.js';
import { figure, left, right, type TableColumn } from './table.js';

export const NO_TRIPS = 'No trips match.';

/** Money that is not for a distance reads best with two decimals. */
export const measureText = (measure: MeasureName, value: number | null): string =>
  figure(
    value,
    /^average|PerHour$|^median(Fare|Seconds)/.test(measure) ? 2 : MEASURES[measure].formula.decimals,
  );

export const measureColumn = (measure: MeasureName): TableColumn<Measures> =>
  right(headingOf(measure), (row) => measureText(measure, row[measure]));

export const headingOf = (measure: MeasureName): string => MEASURES[measure].heading;

export const markOf = (change: Change | undefined): string =>
  change === 'up' ? '▲' : change === 'down' ? '▼' : ' ';

/** A table's title, with the range and the hours that it covers. */
export function caption(
  title: string,
  { from, to, label }: Coverage & { label?: string },
  { days, hours, vendor, payment }: Question,
): string {
  const codes = [vendor && `vendor ${vendor.join(' or ')}`, payment && `payment ${payment.join(' or ')}`];
  const parts = [title, `${from} to ${to}`, days, hours && `hours ${hours}`, ...codes].filter(Boolean);
  return `${printable(parts.join(', ') + (label ? ` (${label} data)` : ''))}\n\n`;
}

export function sayIfOpenLeftOut({ openWindows }: Coverage): void {
  if (openWindows > 0)
    say(`Left out: ${counted(openWindows, 'open window')}. Drop-offs count once a window closes.`);
}

type Named = { neighborhood?: string; vendor?: string; payment?: string };

export const nameOf = ({ neighborhood, vendor, payment }: Named): string =>
  neighborhood ?? vendor ?? payment ?? 'The whole fleet';

const NOUNS = { neighborhood: 'neighborhood', vendor: 'vendor', payment: 'payment type' };

/** What a row stands for, in a sentence. */
export const nounOf = (question: Pick<Question, 'by'>): string =>
  NOUNS[nameColumnOf(question) ?? 'neighborhood'];

/** The column that names a row, unless the only row is the whole fleet. */
export const nameColumns = (question: Pick<Question, 'by'>): TableColumn<Named>[] =>
  question.by === 'all' ? [] : [left(capitalized(nounOf(question)), nameOf)];
