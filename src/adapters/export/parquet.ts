import type { Span } from '../../domain/time/time.js';
import { measureOf, type Totals } from '../../domain/totals/totals.js';
import type { MeasureName } from '../../domain/totals/measures.js';
import {
  EXPORT_FORMAT,
  type ExportedDate,
  type ExportStore,
} from '../../pipeline/operations/export/export.js';
import type { WindowView } from '../../pipeline/query/window-source.js';
import { MEASURE_NAMES, measureNamed } from '../../domain/totals/sums.js';
import { spelledWith } from '../../pipeline/query/question.js';
import type { ExportFiles } from './export-files.js';
import { INSTANT, ParquetFile, rowsIn, UTF8, type Column } from './parquet-file.js';

interface Row {
  window: WindowView;
  neighborhood: string;
  totals: Totals;
}

/** Sums are decimals, so that they stay exact in any engine. The writer takes a bigint as the unscaled value. */
function measureColumn(name: MeasureName): Column<Row> {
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

const COLUMNS: readonly Column<Row>[] = [
  ['window_start', INSTANT, ({ window }) => BigInt(window.start * 1000)],
  ['window_end', INSTANT, ({ window }) => BigInt(window.end * 1000)],
  ['neighborhood', UTF8, ({ neighborhood }) => neighborhood],
  ...MEASURE_NAMES.slice(0, BEFORE_REVISION).map(measureColumn),
  ['revision', { type: 'INT64' }, ({ window }) => BigInt(window.revision)],
  ...MEASURE_NAMES.slice(BEFORE_REVISION).map(measureColumn),
];

/** One row for each window and neighborhood, in that order. */
export function toParquet({ windows, names, signature }: ExportedDate): Uint8Array {
  const file = new ParquetFile(COLUMNS);
  for (const window of windows)
    for (const [place, totals] of [...window.pickups].sort(([a], [b]) => a - b))
      file.add({ window, neighborhood: names[place], totals });
  return file.finish(EXPORT_FORMAT, signature);
}

/** The windows that an exported file has rows of, oldest first. Every format has had these two columns. */
export async function windowsIn(file: ArrayBuffer): Promise<Span[]> {
  const ends = new Map<number, number>();
  for await (const rows of rowsIn(file, ['window_start', 'window_end']))
    for (const row of rows) ends.set(Number(row.window_start) / 1000, Number(row.window_end) / 1000);
  return [...ends].map(([start, end]) => ({ start, end }));
}

export const statsIn = (files: ExportFiles): ExportStore => ({
  ...files,
  put: (exported) => files.put(exported.date, toParquet(exported), exported.signature),
  windowsOf: async (date) => windowsIn(await files.read(date)),
});
