import { optionalId } from './numbers.js';

/** What must be done to a row before its columns hold its fields. Plain data. */
export interface Fills {
  /** How many columns the file itself has. The values from its folders come after them. */
  width: number;
  constants: string[];
  /**
   * For a table that unites two layouts, such as yellow and green trips: a field's column, and another
   * that has it in the rows with no time in the first pair's first column.
   */
  alternates: [column: number, other: number][];
}

const isBlank = (text: string): boolean => optionalId(text) === '' || text === 'NaT';

/** A row's cells with its folders' values after them, and with each field in its column. */
export function filledRow(fills: Fills | undefined, cells: readonly string[]): readonly string[] {
  if (!fills) return cells;
  const { width, constants, alternates } = fills;
  const row = cells.slice(0, width);
  while (row.length < width) row.push('');
  row.push(...constants);
  // Only such rows are mended: the others have keys that were stored without their alternates.
  if (alternates.length === 0 || !isBlank(row[alternates[0][0]])) return row;
  for (const [column, other] of alternates) if (isBlank(row[column])) row[column] = row[other];
  return row;
}
