import { deflateSync, inflateSync, strToU8 } from 'fflate';
import { chunksOf } from '../../../domain/time/spans.js';
import { CSV_ROWS, PAGE_ROWS, ParameterError, type Question } from '../question.js';
import { csvHeader, csvLines, type Column } from './csv.js';

export interface Page<Row> {
  rows: Row[];
  next?: string | null;
}

/** UTF-8 that is held deflated, since a million rows are over 100 MB. */
export interface PackedText {
  length: number;
  deflated: Uint8Array;
}

export const unpackText = ({ deflated, length }: PackedText): Uint8Array =>
  inflateSync(deflated, { out: new Uint8Array(length) });

function pack(text: string): PackedText {
  const bytes = strToU8(text);
  return { length: bytes.length, deflated: deflateSync(bytes, { level: 1 }) };
}

interface CsvAnswer {
  status: number;
  contentType: string;
  body: string;
  rest: PackedText[];
  next: string | undefined;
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
): Promise<CsvAnswer> {
  const limit = question.limit ?? pageRows;
  const rest: PackedText[] = [];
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
    for (const some of chunksOf(rows, PAGE_ROWS.most)) {
      if (count === 0) body += csvLines(columns, some);
      else rest.push(pack(csvLines(columns, some)));
      count += some.length;
    }
    cursor = next ?? undefined;
  } while (cursor !== undefined && question.limit === undefined);
  return { status: 200, contentType: 'text/csv; charset=utf-8', body, rest, next: cursor };
}
