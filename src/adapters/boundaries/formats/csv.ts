import { filledWidth, splitLine } from '../../../domain/messages/csv.js';
import { FileProblem, KINDS, MAX_FEATURES, type Layer } from '../layer.js';
import { countOf, decodeText } from '../text.js';
import { isWkt, isWktArea, polygonsOfWkt, systemOfWkt } from './well-known.js';

/** The comma is last, since WKT is full of them. */
const DELIMITERS = ['\t', ';', '|', ','];

/** One of this many rows must have a polygon. */
const FIRST_ROWS = 200;

const NO_GEOMETRY = /^(|null|none|n\/?a|nan|\\N)$/i;

/** The first rows that hold anything. A quoted cell may span lines. */
function rowsOf(text: string, delimiter: string, most: number): string[][] {
  const rows: string[][] = [];
  let opened: number | undefined;
  for (const { 0: line, index } of text.matchAll(/[^\r\n]+/g)) {
    // A line that goes on inside a cell is tried alone, so that a long cell is split only once.
    const alone = splitLine(opened === undefined ? line : `"${line}`, delimiter);
    const cells =
      alone && opened !== undefined ? splitLine(text.slice(opened, index + line.length), delimiter) : alone;
    opened = cells ? undefined : (opened ?? index);
    if (cells && filledWidth(cells) > 0 && rows.push(cells.map((cell) => cell.trim())) === most) return rows;
  }
  if (opened === undefined) return rows;
  throw new Error(`a quote in row ${rows.length + 1} is never closed`);
}

const isWholeArea = (cell: string): boolean => isWktArea(cell) && cell.endsWith(')');

/** The delimiter that makes a cell of a whole polygon, and that cell's column. */
function findGeometry(text: string, layer: Layer): { delimiter: string; column: number } {
  for (const delimiter of /POLYGON/i.test(text) ? DELIMITERS : []) {
    const count = countOf(text, delimiter);
    // Each delimiter makes a cell, which takes room even if it is empty.
    layer.expect(0, count - 100 * MAX_FEATURES);
    if (count === 0) continue;
    try {
      const row = rowsOf(text, delimiter, FIRST_ROWS).find(
        (cells) => cells.length > 1 && cells.some(isWholeArea),
      );
      if (row) return { delimiter, column: row.findIndex(isWholeArea) };
    } catch (error) {
      // Quotes make no sense under a wrong delimiter, and the last is the likeliest to be right.
      if (delimiter === ',') throw error;
    }
  }
  throw new FileProblem(`is of another kind, or a table with no column of polygons; ${KINDS}`);
}

/** Reads a table with a column of WKT, whatever that is called. */
export function read(bytes: Buffer, layer: Layer): void {
  const text = decodeText(bytes);
  const { delimiter, column } = findGeometry(text, layer);
  const rows = rowsOf(text, delimiter, MAX_FEATURES + FIRST_ROWS + 1);
  const geometryOf = (cells: string[]): string => cells.at(column)?.replace(NO_GEOMETRY, '') ?? '';
  // Titles may stand above the header, and rows without a geometry below it.
  const firstAt = rows.findIndex((cells) => isWkt(geometryOf(cells)));
  const headerAt = rows.slice(0, firstAt).findLastIndex((cells) => geometryOf(cells) !== '');
  if (headerAt < 0) throw new FileProblem('has no header above its polygons, to name its columns');
  const header = rows[headerAt].with(column, '');
  layer.fields = [...new Set(header)].filter(Boolean);
  layer.system = systemOfWkt(geometryOf(rows[firstAt]));
  for (const cells of rows.slice(headerAt + 1)) {
    if (cells.slice(header.length).some(Boolean))
      throw new FileProblem(
        `has more cells in ${layer.current} than in its header; a cell with ${JSON.stringify(delimiter)} in it needs quotes`,
      );
    const wkt = geometryOf(cells);
    layer.add((field) => cells[header.indexOf(field)], wkt === '' ? [] : polygonsOfWkt(wkt, layer));
    if (wkt !== '' && systemOfWkt(wkt) !== layer.system)
      throw new FileProblem('has more than one SRID; save it in WGS 84 (EPSG:4326)');
  }
}
