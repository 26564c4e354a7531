import { deflateSync, inflateSync, strToU8 } from 'fflate';
import { chunksOf } from '../../../domain/time/spans.js';
import { CSV_ROWS, PAGE_ROWS, ParameterError } from '../question.js';
import { csvHeader, csvLines, type Column } from './csv.js';
import type { Page } from './questions.js';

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

/** Is given the first of an answer's `parts` as soon as they are whole, in their order. */
export type OnPart = (part: Uint8Array) => Promise<void>;

/** It repeats what its page says beside the rows, for which a CSV has no place. */
export interface Answer extends Pick<Page, 'next' | 'prunedBefore' | 'note'> {
  status: number;
  contentType: string;
  body: string;
  /** The body in UTF-8, where it was written as that. */
  parts?: Uint8Array[];
  /** Lets the memory of `parts` be used again. The body is empty afterwards. */
  release?(): void;
  /** What follows the body of a long CSV. */
  rest?: PackedText[];
}

/** A CSV reply with the rows of every page, or a refusal. Each page is written before the next is read. */
export async function csvAnswer(
  columns: readonly Column<never>[],
  pages: AsyncIterable<Page> | Iterable<Page>,
  mostRows = CSV_ROWS,
): Promise<Answer> {
  const rest: PackedText[] = [];
  const answer: Answer = {
    status: 200,
    contentType: 'text/csv; charset=utf-8',
    body: csvHeader(columns),
    rest,
  };
  let count = 0;
  for await (const { rows, next, prunedBefore, note } of pages) {
    if (count + rows.length > mostRows) {
      const problem = `the answer has more than ${mostRows.toLocaleString('en-US')} rows, which is the most in one CSV`;
      const advice = 'ask for a shorter range, or give a limit and follow the pages';
      throw new ParameterError('to', `${problem}; ${advice}`);
    }
    for (const some of chunksOf(rows as never[], PAGE_ROWS.most)) {
      if (count === 0) answer.body += csvLines(columns, some);
      else rest.push(pack(csvLines(columns, some)));
      count += some.length;
    }
    Object.assign(answer, { next, prunedBefore, note: answer.note ?? note });
  }
  return answer;
}
