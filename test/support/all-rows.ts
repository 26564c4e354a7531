import { ask, pagesOf } from '../../src/pipeline/query/api/questions.js';
import { NO_LIMITS } from '../../src/pipeline/query/question.js';

/** The rows of every page of an answer, as a replay gets them. */
export async function allRows(source, kind, question, pageRows = 10_000) {
  const rows = [];
  for await (const page of pagesOf(
    (asked) => ask({ ...source, limits: NO_LIMITS }, kind, asked),
    question,
    pageRows,
  ))
    rows.push(...page.rows);
  return rows;
}
