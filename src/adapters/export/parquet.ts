import { parquetWriteBuffer, type ColumnSource, type SchemaElement } from 'hyparquet-writer';
import { measureOf, type Totals } from '../../domain/totals/totals.js';
import type { MeasureName } from '../../domain/totals/measures.js';
import { EXPORT_FORMAT, type ExportedDate } from '../../pipeline/operations/export/export.js';
import type { WindowView } from '../../pipeline/query/window-source.js';
import { MEASURE_NAMES, measureNamed } from '../../domain/totals/sums.js';
import { spelledWith } from '../../pipeline/query/question.js';

export const SIGNATURE_KEY = 'tipstream_signature';

interface Row {
  window: WindowView;
  neighborhood: string;
  totals: Totals;
}

type Column = [name: string, kind: Omit<SchemaElement, 'name'>, value: (row: Row) => unknown];

export const UTF8 = { type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const;
export const INSTANT = {
  type: 'INT64',
  converted_type: 'TIMESTAMP_MILLIS',
  logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' },
} as const;

export const factsOf = (format: number, signature: string): { key: string; value: string }[] => [
  { key: 'tipstream_format', value: String(format) },
  { key: SIGNATURE_KEY, value: signature },
];

/** Sums are decimals, so that they stay exact in any engine. The writer takes a bigint as the unscaled value. */
function measureColumn(name: MeasureName): Column {
  const { formula, neverNull } = measureNamed(name);
  const repetition = { repetition_type: neverNull ? 'REQUIRED' : 'OPTIONAL' } as const;
  const heading = spelledWith('_', name);
  if (formula.kind === 'ratio')
    return [heading, { type: 'DOUBLE', ...repetition }, ({ totals }) => measureOf(totals, name)];
  const scale = formula.decimals;
  return [
    heading,
    { type: 'INT64', ...repetition, ...(scale > 0 && { converted_type: 'DECIMAL', precision: 18, scale }) },
    ({ totals }) => {
      const value = measureOf(totals, name);
      return value === null ? null : BigInt(Math.round(value * 10 ** scale));
    },
  ];
}

/** Version-1 files end with `revision`, and their columns keep their places. */
const BEFORE_REVISION = MEASURE_NAMES.indexOf('cardMiles') + 1;

const COLUMNS: readonly Column[] = [
  ['window_start', INSTANT, ({ window }) => BigInt(window.start * 1000)],
  ['window_end', INSTANT, ({ window }) => BigInt(window.end * 1000)],
  ['neighborhood', UTF8, ({ neighborhood }) => neighborhood],
  ...MEASURE_NAMES.slice(0, BEFORE_REVISION).map(measureColumn),
  ['revision', { type: 'INT64' }, ({ window }) => BigInt(window.revision)],
  ...MEASURE_NAMES.slice(BEFORE_REVISION).map(measureColumn),
];

/** One row for each window and neighborhood, in that order. */
export function toParquet({ windows, names, signature }: ExportedDate): Uint8Array {
  const rows = windows.flatMap((window) =>
    [...window.pickups]
      .sort(([a], [b]) => a - b)
      .map(([place, totals]): Row => ({ window, neighborhood: names[place], totals })),
  );
  const bytes = parquetWriteBuffer({
    schema: [
      { name: 'root', num_children: COLUMNS.length },
      ...COLUMNS.map(([name, kind]): SchemaElement => ({ name, repetition_type: 'REQUIRED', ...kind })),
    ],
    columnData: COLUMNS.map(([name, , value]): ColumnSource => ({ name, data: rows.map(value) })),
    rowGroupSize: 100_000,
    kvMetadata: factsOf(EXPORT_FORMAT, signature),
  });
  return new Uint8Array(bytes);
}
