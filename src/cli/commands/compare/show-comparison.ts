import { formatTime } from '../../../domain/time/time.js';
import { VERDICTS, type Compared, type Comparison } from '../../../pipeline/operations/compare.js';
import { chunksOf } from '../../../domain/time/spans.js';
import { printRows, type Format, type Shape } from '../../shared/output/rows.js';
import { figure, left, right } from '../../shared/output/table.js';
import { counted } from '../../shared/terminal.js';

interface Row {
  windowStart: string;
  windowEnd: string;
  neighborhood: string | undefined;
  rides: number;
  referenceRides: number;
  totalFare: number;
  referenceTotalFare: number;
  totalTip: number | null;
  referenceTotalTip: number | null;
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

const SHAPE: Shape<Row> = {
  csv: [
    ['windowStart', 'time'],
    ['windowEnd', 'time'],
    ['neighborhood', 'name'],
    ['rides', 0],
    ['referenceRides', 0],
    ['totalFare', 2],
    ['referenceTotalFare', 2],
    ['totalTip', 2],
    ['referenceTotalTip', 2],
    ['verdict', 'name'],
  ],
  table: [
    [left('Window end'), (row) => row.windowEnd],
    [left('Neighborhood'), (row) => row.neighborhood ?? ''],
    [right('Rides'), (row) => figure(row.rides)],
    [right('Ref. rides'), (row) => figure(row.referenceRides)],
    [right('Fares'), (row) => figure(row.totalFare, 2)],
    [right('Ref. fares'), (row) => figure(row.referenceTotalFare, 2)],
    [right('Tips'), (row) => figure(row.totalTip, 2)],
    [right('Ref. tips'), (row) => figure(row.referenceTotalTip, 2)],
    [left('Verdict'), (row) => row.verdict],
  ],
};

export async function printComparison(
  rows: readonly Comparison[],
  format: Format,
  byNeighborhood: boolean,
): Promise<void> {
  function* batches(): Generator<Row[]> {
    for (const some of chunksOf(rows, 2000)) yield some.map(rowOf);
  }
  const csv = SHAPE.csv.filter(([field]) => byNeighborhood || field !== 'neighborhood');
  const table = SHAPE.table.filter(([{ title }]) => byNeighborhood || title !== 'Neighborhood');
  await printRows(format, { csv, table }, batches());
}

const WORDS: Record<Comparison['verdict'], string> = {
  equal: 'equal',
  'more-rides': 'with more rides here',
  'fewer-rides': 'with fewer rides here',
  'other-amounts': 'with the same rides but other amounts',
};

const LENGTH_NOTES: Record<Compared['referenceWindows'], string[]> = {
  same: [],
  shorter: [
    "The reference's windows end between ours, so they were added up into ours. To share its table, " +
      'WINDOW_INTERVAL must be its --window-interval.',
  ],
  longer: [
    "The reference's windows seem to be longer than ours. Set WINDOW_INTERVAL to its --window-interval.",
  ],
};

/** The totals in a sentence, and what would explain a mismatch. */
export function comparisonNotes({ rows, strangeNames, referenceWindows }: Compared, unit: string): string[] {
  const counts = VERDICTS.map(
    (verdict) => [rows.filter((row) => row.verdict === verdict).length, verdict] as const,
  )
    .filter(([count]) => count > 0)
    .map(([count, verdict]) => `${figure(count)} ${WORDS[verdict]}`);
  const rides = (side: 'ours' | 'reference'): number => rows.reduce((sum, row) => sum + row[side].rides, 0);
  const notes = [
    `${counted(rows.length, unit)}${counts.length > 0 ? `: ${counts.join(', ')}` : ''}. ` +
      `${counted(rides('ours'), 'ride')} here, and ${figure(rides('reference'))} in the reference.`,
    ...LENGTH_NOTES[referenceWindows],
  ];
  if (rides('reference') === 0) {
    notes.push(
      'The reference has no row in these windows. Check --reference-keyspace, and that both read the same hubs.',
    );
  }
  if (strangeNames.length > 0) {
    notes.push(
      `The reference has ${counted(strangeNames.length, 'name')} that our boundaries lack, such as ` +
        `${JSON.stringify(strangeNames[0])}. Set NEIGHBORHOOD_FILE to the file that it reads.`,
    );
  }
  return notes;
}
