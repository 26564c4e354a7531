import { formatTime } from '../../../domain/time/time.js';
import { VERDICTS, type Compared, type Comparison } from '../../../pipeline/operations/compare.js';
import { chunksOf } from '../../../domain/time/spans.js';
import type { Column } from '../../../pipeline/query/api/csv.js';
import { printRows, type Format } from '../../shared/output/rows.js';
import { figure, left, right, type TableColumn } from '../../shared/output/table.js';
import { counted } from '../../shared/terminal.js';

/** The field, the heading and the decimals of each amount. */
const AMOUNTS = [
  ['rides', 'Rides', 0],
  ['referenceRides', 'Ref. rides', 0],
  ['totalFare', 'Fares', 2],
  ['referenceTotalFare', 'Ref. fares', 2],
  ['totalTip', 'Tips', 2],
  ['referenceTotalTip', 'Ref. tips', 2],
] as const;

interface Row extends Record<(typeof AMOUNTS)[number][0], number | null> {
  windowStart: string;
  windowEnd: string;
  neighborhood: string | undefined;
  verdict: Comparison['verdict'];
}

const dollars = (cents: number | null): number | null => (cents === null ? null : cents / 100);

const rowOf = ({ start, end, neighborhood, ours, reference, verdict }: Comparison): Row => ({
  windowStart: formatTime(start),
  windowEnd: formatTime(end),
  neighborhood,
  rides: ours.rides,
  referenceRides: reference.rides,
  totalFare: ours.fareCents / 100,
  referenceTotalFare: reference.fareCents / 100,
  totalTip: dollars(ours.tipCents),
  referenceTotalTip: dollars(reference.tipCents),
  verdict,
});

export async function printComparison(rows: Comparison[], format: Format, byPlace: boolean): Promise<void> {
  const csv: Column<Row>[] = [
    ['windowStart', 'time'],
    ['windowEnd', 'time'],
    ...(byPlace ? [['neighborhood', 'name'] as const] : []),
    ...AMOUNTS.map(([field, , decimals]) => [field, decimals] as const),
    ['verdict', 'name'],
  ];
  const table: TableColumn<Row>[] = [
    left('Window end', (row) => row.windowEnd),
    ...(byPlace ? [left('Neighborhood', (row: Row) => row.neighborhood ?? '')] : []),
    ...AMOUNTS.map(([field, title, decimals]) => right(title, (row: Row) => figure(row[field], decimals))),
    left('Verdict', (row) => row.verdict),
  ];
  await printRows(
    format,
    { csv, table },
    chunksOf(rows, 2000).map((some) => ({ rows: some.map(rowOf) })),
  );
}

const WORDS: Record<Comparison['verdict'], string> = {
  equal: 'equal',
  'more-rides': 'with more rides here',
  'fewer-rides': 'with fewer rides here',
  'other-amounts': 'with the same rides but other amounts',
};

/** The totals in a sentence, and what would explain a mismatch. */
export function comparisonNotes({ rows, strangeNames, referenceWindows }: Compared, unit: string): string[] {
  const counts = VERDICTS.flatMap((verdict) => {
    const { length } = rows.filter((row) => row.verdict === verdict);
    return length > 0 ? `${figure(length)} ${WORDS[verdict]}` : [];
  });
  const rides = (side: 'ours' | 'reference'): number => rows.reduce((sum, row) => sum + row[side].rides, 0);
  return [
    `${counted(rows.length, unit)}${counts.length > 0 ? `: ${counts.join(', ')}` : ''}. ` +
      `${counted(rides('ours'), 'ride')} here, and ${figure(rides('reference'))} in the reference.`,
    referenceWindows === 'shorter' &&
      "The reference's windows end between ours, so they were added up into ours. To share its table, " +
        'WINDOW_INTERVAL must be its --window-interval.',
    referenceWindows === 'longer' &&
      "The reference's windows seem to be longer than ours. Set WINDOW_INTERVAL to its --window-interval.",
    rides('reference') === 0 &&
      'The reference has no row in these windows. Check --reference-keyspace, and that both read the same hubs.',
    strangeNames.length > 0 &&
      `The reference has ${counted(strangeNames.length, 'name')} that our boundaries lack, such as ` +
        `${JSON.stringify(strangeNames[0])}. Set NEIGHBORHOOD_FILE to the file that it reads.`,
  ].filter((note) => note !== false);
}
