import { filledWidth, splitLine } from '../../../domain/messages/csv.js';
import {
  counter,
  damaged,
  FileProblem,
  MAX_FEATURES,
  MAX_VERTICES,
  textOf,
  tooMany,
  type Layer,
  type LayerFeature,
} from '../layer.js';
import { countOf, decodeText } from '../text.js';
import { isWkt, isWktArea, polygonsOfWkt, systemOfWkt } from './well-known.js';

/** The comma is last, since WKT is full of them. */
const DELIMITERS = ['\t', ';', '|', ','];

/** One of this many rows must have a polygon. */
const FIRST_ROWS = 200;

/** Each delimiter makes a cell, which takes room even if it is empty. */
const MAX_DELIMITERS = MAX_VERTICES + 100 * MAX_FEATURES;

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
function findGeometry(text: string): { delimiter: string; column: number } | undefined {
  for (const delimiter of DELIMITERS) {
    const count = countOf(text, delimiter);
    if (count > MAX_DELIMITERS) throw tooMany('vertices', MAX_VERTICES);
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
  return undefined;
}

function read(text: string): Layer | undefined {
  const found = /POLYGON/i.test(text) ? findGeometry(text) : undefined;
  if (!found) return undefined;
  const { delimiter, column } = found;
  const rows = rowsOf(text, delimiter, MAX_FEATURES + FIRST_ROWS + 1);
  const geometryOf = (cells: string[]): string => cells.at(column)?.replace(NO_GEOMETRY, '') ?? '';
  // Titles may stand above the header, and rows without a geometry below it.
  const above = rows.slice(
    0,
    rows.findIndex((cells) => isWkt(geometryOf(cells))),
  );
  const headerAt = above.findLastIndex((cells) => geometryOf(cells) !== '');
  if (headerAt < 0) throw new FileProblem('has no header above its polygons, to name its columns');
  const header = rows[headerAt];
  const columns = new Map(
    header
      .map((name, at) => [name, at] as const)
      .filter(([name, at]) => name && at !== column)
      .reverse(),
  );
  const addFeature = counter('features');
  const addVertices = counter('vertices');
  const systems = new Set<string | undefined>();
  const features = rows.slice(headerAt + 1).map((cells, index): LayerFeature => {
    addFeature();
    if (cells.slice(header.length).some(Boolean))
      throw new FileProblem(
        `has more cells in feature ${index + 1} than in its header; a cell with ${JSON.stringify(delimiter)} in it needs quotes`,
      );
    const wkt = geometryOf(cells);
    if (wkt !== '') systems.add(systemOfWkt(wkt));
    return {
      value: (field) => textOf(cells[columns.get(field) ?? -1]),
      polygons: wkt === '' ? [] : polygonsOfWkt(wkt, index + 1, addVertices),
    };
  });
  if (systems.size > 1) throw new FileProblem('has more than one SRID; save it in WGS 84 (EPSG:4326)');
  return { fields: [...columns.keys()].reverse(), features, system: [...systems].at(0) };
}

/** A table with a column of WKT, whatever that is called. Undefined if the file is no such table. */
export function readCsv(bytes: Buffer): Layer | undefined {
  try {
    return read(decodeText(bytes));
  } catch (error) {
    throw damaged('a CSV file', error);
  }
}
