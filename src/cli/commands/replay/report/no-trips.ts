import { shellLine } from '../../../../domain/shell.js';
import { problemAnswer, type Answer } from '../../../../pipeline/query/api/answer.js';

/** Of the parameters that the page asks with, those that `replay` needs. */
const FLAGS = ['from', 'to', 'days', 'hours', 'neighborhood', 'vendor', 'payment', 'by', 'sort', 'order'];

/** A report is passed around, so it holds single trips only on request. Asked for some, it gives the command that lists them. */
export function noTrips(kind: string, query: URLSearchParams, input: readonly string[] = []): Answer {
  const flags = FLAGS.flatMap((name) => query.getAll(name).flatMap((value) => [`--${name}`, value]));
  const command = shellLine(['tipstream', 'replay', ...input, `--${kind}`, ...flags]);
  return problemAnswer(
    404,
    `This report holds totals, not single trips; one made with \`--with-trips\` has them. ${kind === 'trips' ? 'To list them' : 'For this answer'}, run this in the folder of the files: \`${command}\``,
  );
}
