import { shellLine } from '../../../../domain/shell.js';
import { problemAnswer, type Answer } from '../../../../pipeline/query/api/answer.js';

const FLAGS = ['from', 'to', 'last', 'days', 'hours', 'neighborhood', 'by', 'sort', 'order'];

/** A report is passed around, so it holds single trips only on request. Asked for some, it gives the command that lists them. */
export function noTrips(query: URLSearchParams, input: readonly string[] = []): Answer {
  const flags = FLAGS.flatMap((name) => query.getAll(name).flatMap((value) => [`--${name}`, value]));
  const command = shellLine(['tipstream', 'replay', ...input, '--trips', ...flags]);
  return problemAnswer(
    404,
    `This report holds totals, not single trips; one made with \`--with-trips\` has them. To list them, run this in the folder of the files: \`${command}\``,
  );
}
