import { CSV_ROWS, PAGE_ROWS, ParameterError, type Question } from '../question.js';
import type { Answer } from './answer.js';
import { csvHeader, csvLines, type Column } from './csv.js';

export interface Page<Row> {
  rows: Row[];
  next?: string | null;
}

/**
 * A CSV reply. A spreadsheet follows no link to a next page, so with no `limit` it has the rows of every page, or is
 * refused. Each page is written before the next is read.
 */
export async function csvAnswer<Row>(
  columns: readonly Column<Row>[],
  question: Question,
  pageOf: (question: Question) => Promise<Page<Row>>,
  { pageRows = PAGE_ROWS.most, mostRows = CSV_ROWS } = {},
): Promise<Answer> {
  const limit = question.limit ?? pageRows;
  const encoder = new TextEncoder();
  const rest: Uint8Array[] = [];
  let body = csvHeader(columns);
  let count = 0;
  let { cursor } = question;
  do {
    const { rows, next } = await pageOf({ ...question, limit, cursor });
    if (count + rows.length > mostRows) {
      const problem = `the answer has more than ${mostRows.toLocaleString('en-US')} rows, which is the most in one CSV`;
      throw new ParameterError(
        'to',
        `${problem}; ask for a shorter range, or give a limit and follow the pages`,
      );
    }
    if (count === 0) body += csvLines(columns, rows);
    else rest.push(encoder.encode(csvLines(columns, rows)));
    count += rows.length;
    cursor = next ?? undefined;
  } while (cursor !== undefined && question.limit === undefined);
  return { status: 200, contentType: 'text/csv; charset=utf-8', body, rest, next: cursor };
}
