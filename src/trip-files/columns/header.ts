import { findColumns, foundFields } from '../../records/mapping/columns.js';
import { looksLikeTime } from '../../records/mapping/dates.js';
import { isBrokenRow, publishedNames } from './headerless.js';
import type { ReadOptions } from '../../records/options.js';
import { filledWidth, splitLine } from '../../domain/messages/csv.js';

export interface Header {
  delimiter: string;
  /** The names of the columns: the file's own, or those of the published layout that it has. */
  names: string[];
  /** How many lines come before the rows. */
  linesAbove: number;
}

const DELIMITERS = [',', ';', '\t', '|'];
const MOST_LINES_ABOVE = 100;
const LONGEST_HEADER = 65_536;
const MOST_TITLE_CELLS = 3;

interface Candidate {
  delimiter: string;
  at: number;
  cells: string[];
}

const isName = (cell: string): boolean => /\p{L}/u.test(cell) && !looksLikeTime(cell);
const isHeaderLike = (cells: string[]): boolean => cells.every((cell) => cell.trim() === '' || isName(cell));

/** R writes row names before each row, and no header for them. */
function withRowNames({ cells, delimiter, at }: Candidate, head: string[], options: ReadOptions): string[] {
  const time = findColumns(cells, options.columns).pickupTime;
  const rows = head.slice(at + 1, at + 21).filter((text) => text.trim() !== '');
  const shifted = rows.filter((text) => {
    const row = splitLine(text, delimiter) ?? [];
    return row.length === cells.length + 1 && row.findIndex(looksLikeTime) === time + 1;
  });
  return time >= 0 && shifted.length > 1 && shifted.length * 2 > rows.length ? ['', ...cells] : cells;
}

function candidatesOf(head: string[]): Candidate[] {
  const lines = head.map((text, at) => ({ text, at })).filter(({ text }) => text.trim() !== '');
  const declared = /^"?sep=(.)/i.exec(lines[0].text)?.[1];
  return lines.slice(declared ? 1 : 0, MOST_LINES_ABOVE).flatMap(({ text, at }) =>
    [...new Set([declared ?? ',', ...DELIMITERS])].map((delimiter) => ({
      delimiter,
      at,
      cells: (text.length <= LONGEST_HEADER && splitLine(text, delimiter)) || [text.slice(0, 200)],
    })),
  );
}

function best(candidates: Candidate[], score: (candidate: Candidate) => number): Candidate | undefined {
  const scores = candidates.map(score);
  return candidates.at(scores.indexOf(Math.max(...scores)));
}

/**
 * Finds the header among the first lines of a text that is not blank, below any title. If it names no
 * known column, the likeliest line is returned all the same, so that an error can list what it has.
 */
export function findHeader(head: string[], options: ReadOptions): Header {
  const candidates = candidatesOf(head);
  const firstRow = candidates.find(
    ({ cells }) => filledWidth(cells) > MOST_TITLE_CELLS && cells.some(looksLikeTime),
  );
  const named = Object.entries(options.columns ?? {}).filter(([, name]) => !/^\d+$/.test(name));
  const known = ({ cells }: Candidate): number =>
    foundFields(findColumns(cells, Object.fromEntries(named))).length;
  const published = candidates.find(({ cells }) => publishedNames(cells));
  const layout = published && { ...published, names: publishedNames(published.cells) ?? [] };
  const above = candidates.filter(({ at }) => at < (layout?.at ?? Infinity));
  const mostTitleCells = layout ? filledWidth(layout.cells) / 2 : MOST_TITLE_CELLS;
  const wide = (candidate: Candidate): boolean => filledWidth(candidate.cells) > mostTitleCells;
  const header =
    best(
      above.filter((candidate) => known(candidate) >= 2),
      known,
    ) ??
    best(
      above.filter((c) => c.at < (firstRow?.at ?? Infinity) && wide(c) && isHeaderLike(c.cells)),
      ({ cells }) => filledWidth(cells),
    );
  if (header) {
    return {
      delimiter: header.delimiter,
      names: withRowNames(header, head, options),
      linesAbove: header.at + 1,
    };
  }
  if (layout) {
    const { delimiter, names, cells } = layout;
    const start = above.find((line) => line.delimiter === delimiter && isBrokenRow(line.cells, cells));
    return { delimiter, names, linesAbove: (start ?? layout).at };
  }
  const widest = firstRow ?? best(candidates.slice(0, DELIMITERS.length), ({ cells }) => cells.length);
  return { delimiter: widest?.delimiter ?? ',', names: widest?.cells ?? [], linesAbove: widest?.at ?? 0 };
}
